/** Bodies that are Node streams: their producers run in the scope, and the scope waits while they are stopped. */
import { Buffer } from 'node:buffer';
import { Readable, Transform, pipeline } from 'node:stream';
import type { Exchange } from './exchange.js';
import { isA, isBlob, isWebStream } from './web-streams.js';

export function isNodeStream(value: unknown): value is Readable {
  const stream = value as Partial<Readable> | null | undefined;
  return typeof stream?.pipe === 'function' && typeof stream.on === 'function';
}

/** What an action's result can be sent from, a chunk at a time. */
export type Chunks = Readable | ReadableStream<Uint8Array> | AsyncIterable<unknown> | Generator;

/**
 * Whether a value gives chunks only by being iterated, as a generator does, and would be `{}` as JSON. A page of results
 * that can also be iterated has data of its own, and is not one.
 */
export function isGenerated(value: unknown): value is AsyncIterable<unknown> | Generator {
  if (typeof value !== 'object' || value === null) return false;
  if (!(Symbol.asyncIterator in value)) return isA(value, 'Generator');
  if (isNodeStream(value) || isWebStream(value) || 'toJSON' in value) return false;
  return ('next' in value && 'return' in value) || Object.keys(value).length === 0;
}

export function isChunks(value: unknown): value is Chunks {
  return isNodeStream(value) || isWebStream(value) || isGenerated(value);
}

/** A server drops what is written to such a response, so a stream would run to its end, which may never come. */
export function hasNoBody(method: string | undefined, status: number): boolean {
  return method === 'HEAD' || status === 204 || status === 205 || status === 304;
}

/** Frameworks would send some kinds of bytes as JSON, and all know a `Buffer`. Any other value is left as it is. */
export function bufferIfBytes(value: unknown): unknown {
  const view = isA(value, 'ArrayBuffer', 'SharedArrayBuffer') ? Buffer.from(value as ArrayBuffer) : value;
  if (!ArrayBuffer.isView(view)) return value;
  const bytes = Buffer.isBuffer(view) ? view : Buffer.from(view.buffer, view.byteOffset, view.byteLength);
  // Fastify and `Response` refuse memory that is shared, or is of another realm.
  return bytes.buffer instanceof ArrayBuffer ? bytes : Buffer.from(bytes);
}

interface Head {
  hasHeader(name: string): boolean;
  header(name: string, value: string): unknown;
}

/** What a framework can send for an action's result. A blob may be a large file, so it is streamed. */
export function bodyOf(result: unknown, head: Head): unknown {
  if (!isBlob(result)) return bufferIfBytes(result);
  if (!head.hasHeader('Content-Type')) head.header('Content-Type', result.type || 'application/octet-stream');
  head.header('Content-Length', String(result.size));
  return result.stream();
}

/** One stream may feed many responses. It is patched once, and belongs to the latest. */
const readers = new WeakMap<Readable, Exchange>();

export function followStream(exchange: Exchange, source: Readable): void {
  const isPatched = readers.has(source);
  readers.set(source, exchange);
  if (!isPatched && typeof source._read === 'function' && typeof source._destroy === 'function') patch(source);
}

function patch(source: Readable): void {
  const [read, destroy] = [source._read.bind(source), source._destroy.bind(source)];
  source._read = (size) => readers.get(source)!.enter(() => read(size));
  source._destroy = (reason, done) => {
    const exchange = readers.get(source)!;
    const release = exchange.expect();
    const destroyed = (error?: Error | null): void => {
      exchange.enter(() => done(error));
      exchange.linger();
      release();
    };
    exchange.enter(() => destroy(reason, destroyed));
  };
}

function nodeStreamOf(chunks: Chunks): Readable {
  if (isNodeStream(chunks)) return chunks;
  const options = { objectMode: true, highWaterMark: 1 };
  return isWebStream(chunks) ? Readable.fromWeb(chunks as never, options) : Readable.from(chunks, options);
}

/**
 * Chunks of any kind, as a Node stream of bytes. A chunk that is neither text nor bytes is an error of that stream, where
 * writing it to a response would throw out of an event listener.
 */
export function bytesOf(exchange: Exchange, chunks: Chunks): Readable {
  const source = nodeStreamOf(chunks);
  const bytes = new Transform({
    writableObjectMode: true,
    writableHighWaterMark: 1,
    transform(chunk, _, done) {
      if (isBlob(chunk)) chunk.arrayBuffer().then((whole) => done(null, Buffer.from(whole)), done);
      else done(null, bufferIfBytes(chunk));
    },
  });
  followStream(exchange, source);
  // A failure destroys `bytes`, which is how its reader hears of it. The source hears of an early end a tick later.
  return pipeline(source, bytes, exchange.expect());
}

/** A Node stream as a web stream. `Readable.toWeb` can throw out of an event listener if it is cancelled mid-chunk. */
export function webStreamOf(source: Readable): ReadableStream<Uint8Array> {
  const chunks: AsyncIterator<Uint8Array, undefined> = source[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void source.destroy(),
  });
}
