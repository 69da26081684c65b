/**
 * Ties an exchange to the body of a `Response`. A server takes the length, type and ranges of text, bytes and files from
 * the body itself, so those are left alone where the runtime lets them be told from a stream. Any other is taken for one.
 */
import type { Exchange } from './exchange.js';
import { symbolOf } from './intercept.js';
import { type Bytes, discard, followWebStream, holding, isWebStream } from './web-streams.js';

declare const Bun: { inspect(value: unknown): string } | undefined;
declare const FixedLengthStream: (new (length: bigint) => TransformStream<Uint8Array, Uint8Array>) | undefined;

/** On Bun, reading `body` turns a blob into a stream. Only the description of a clone tells them apart. */
function isBlobOnBun(response: Response): boolean {
  if (typeof Bun === 'undefined') return false;
  const clone = response.clone();
  if (/^ {2}(Blob|File|FileRef|S3Ref) \(/m.test(Bun.inspect(clone))) return true;
  // This settles as the cancelling of the original does, which reports any failure.
  clone.body?.cancel().catch(() => {});
  return false;
}

/** The length that Workers will send for a body, if it knows one. */
function lengthOnWorkers(body: Bytes): bigint | undefined {
  if (typeof FixedLengthStream === 'undefined') return undefined;
  const key = symbolOf(Object.getPrototypeOf(body) as object, 'length');
  return key && (Reflect.get(body, key) as bigint | undefined);
}

/**
 * Workers refuse to pipe one `FixedLengthStream` into another, and nothing tells it from their other native streams. So
 * the bytes of each pass through here, in large chunks, since a default reader's small ones make a download far slower.
 */
function pipeableOnWorkers(body: Bytes, length: bigint): Bytes {
  let reader: ReadableStreamBYOBReader;
  try {
    reader = body.getReader({ mode: 'byob' });
  } catch {
    // Every native stream has such a reader.
    return body;
  }
  const size = Math.min(Number(length) + 1, 65_536);
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await reader.read(new Uint8Array(size));
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: (reason) => reader.cancel(reason),
  });
}

/** The body, if it may still have to be produced and nobody has begun to read it. */
function streamOf(response: Response): Bytes | undefined {
  // The Response of Hono's Node server keeps `[status, body, headers]`, and is sent a slower way once `body` has been read.
  const key = symbolOf(response, 'cache');
  const cache: unknown = key && Reflect.get(response, key);
  const body: unknown = Array.isArray(cache) ? cache[1] : !response.bodyUsed && !isBlobOnBun(response) && response.body;
  return isWebStream(body) && !body.locked ? body : undefined;
}

/** Where Node's response says when it has ended, the body only has to be produced in the scope. */
export function followBody(exchange: Exchange, response: Response): void {
  const body = streamOf(response);
  if (body) followWebStream(exchange, body);
}

/** Follows the body if middleware takes it out of this response, as compression does, and leaves it alone until then. */
export function followBodyIfTaken(exchange: Exchange, response: Response): void {
  const get = (): unknown => {
    const body: unknown = Reflect.get(Object.getPrototypeOf(response) as Response, 'body', response);
    if (isWebStream(body)) followWebStream(exchange, body);
    return body;
  };
  if (!Object.hasOwn(response, 'body')) Reflect.defineProperty(response, 'body', { get, configurable: true });
}

/** The same response with another body. */
function withBody(response: Response, body: Bytes | null): Response {
  // Workers copy options that no property shows, such as `encodeBody`.
  if (response.headers instanceof Headers) return new Response(body, response);
  // A library such as GraphQL Yoga brings its own `Headers`, which Hono's Node server would take for a plain object.
  const { status, statusText, headers } = response;
  return new Response(body, { status, statusText, headers: new Headers(headers) });
}

/** Anywhere else, only the body can say when the response has ended. Gives the response to send in this one's place. */
export function holdForBody(exchange: Exchange, request: Request, response: Response): Response {
  // Only `fetch` can give such a status, so the response cannot be copied, and its body is not the request's work.
  const body = response.status > 599 ? undefined : streamOf(response);
  if (body === undefined) return response;
  const length = lengthOnWorkers(body);
  if (request.method === 'HEAD') {
    if (length !== undefined) return response;
    // A server may drop this body without cancelling it, or read an endless one for ever.
    discard(exchange, body);
    return withBody(response, null);
  }
  if (length === undefined) return withBody(response, holding(exchange, body, request.signal));
  const { readable, writable } = new FixedLengthStream!(length);
  void exchange.holdUntil(pipeableOnWorkers(body, length).pipeTo(writable));
  return withBody(response, readable);
}
