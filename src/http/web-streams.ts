/** Bodies that are web streams: their producers run in the scope, and the scope waits while they are stopped. */
import { type Exchange, type Release, nextTurn } from './exchange.js';

export type Bytes = ReadableStream<Uint8Array>;

export function isWebStream(value: unknown): value is Bytes {
  return typeof (value as Partial<ReadableStream> | null | undefined)?.getReader === 'function';
}

/** Servers, libraries and test runners bring their own standard classes, so `instanceof` would miss some. */
export function isA(value: unknown, ...classes: string[]): boolean {
  const tag = (value as Record<symbol, string> | null | undefined)?.[Symbol.toStringTag];
  return tag !== undefined && classes.includes(tag);
}

export const isResponse = (value: unknown): value is Response => isA(value, 'Response');
export const isBlob = (value: unknown): value is Blob => isA(value, 'Blob', 'File');

/** A stream passes through each middleware of its request, and is patched once. */
const followed = new WeakSet<Bytes>();

/** The stream itself stays in the response, so whoever sends it cannot tell the difference. */
export function followWebStream(exchange: Exchange, source: Bytes): void {
  if (followed.has(source)) return;
  followed.add(source);
  const followCancel = (target: Pick<Bytes, 'cancel'>): void => {
    const cancel = target.cancel.bind(target);
    target.cancel = (reason) => exchange.runExpecting(() => cancel(reason));
  };
  const getReader = source.getReader.bind(source) as (options?: unknown) => ReadableStreamDefaultReader<Uint8Array>;
  followCancel(source);
  source.getReader = ((options?: unknown) => {
    const reader = getReader(options);
    const read = reader.read.bind(reader);
    reader.read = (...args) => exchange.enter(() => read(...args));
    followCancel(reader);
    return reader;
  }) as typeof source.getReader;

  // A pipe uses none of those methods. Its promise settles once the source has ended or has been cancelled.
  const [pipeTo, pipeThrough] = [source.pipeTo?.bind(source), source.pipeThrough?.bind(source)];
  source.pipeTo = (...args) => exchange.runExpecting(() => pipeTo(...args));
  source.pipeThrough = (transform, options) => {
    if (source.locked || transform.writable.locked) return pipeThrough(transform, options);
    // The reader of `readable` hears of a failure.
    source.pipeTo(transform.writable, options).catch(() => {});
    return transform.readable;
  };
}

/** Stops a stream that nobody will read. A failure has nobody to hear it, as when a server cancels a body. */
export function discard(exchange: Exchange, stream: Bytes, reason?: unknown): void {
  exchange.runExpecting(() => stream.cancel(reason)).catch(() => {});
}

/** The same bytes, keeping the scope open until they have been read to their end, have failed or are cancelled. */
export function holding(exchange: Exchange, source: Bytes, hangUp: AbortSignal | undefined): Bytes {
  const reader = source.getReader();
  // Nothing promises that the body will be read at all, until someone starts to.
  const releaseBody = exchange.expect();
  let releaseReader: Release | undefined;
  let isOver = false;
  // Workers call `pull` before the constructor has returned.
  let isRead = (): boolean => false;
  const body: Bytes = new ReadableStream(
    {
      async pull(controller) {
        if (isRead() && !isOver && !hangUp?.aborted) releaseReader ??= exchange.hold();
        const { done, value } = await exchange.run(() => reader.read());
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel(reason) {
        // A stream that is piped into this one hears of the cancel a little later.
        exchange.linger();
        return exchange.runExpecting(() => reader.cancel(reason));
      },
    },
    // Reading ahead finds the end of a short body even if nobody ever reads it.
    { highWaterMark: 2 },
  );
  isRead = () => body.locked;

  // A server whose client has gone may drop the body, or its reader, and cancel neither.
  const abandon = (): void =>
    nextTurn(() => {
      releaseReader?.();
      if (!isOver && !body.locked) discard(exchange, body, hangUp?.reason);
    });
  if (hangUp?.aborted) abandon();
  else hangUp?.addEventListener('abort', abandon);

  const end = (): void => {
    isOver = true;
    hangUp?.removeEventListener('abort', abandon);
    releaseBody();
    releaseReader?.();
  };
  reader.closed.then(end, end);
  return body;
}
