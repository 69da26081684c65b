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

/** Anywhere else, only the body can say when the response has ended. Gives the response to send in this one's place. */
export function holdForBody(exchange: Exchange, request: Request, response: Response): Response {
  const body = streamOf(response);
  if (body === undefined) return response;
  const length = lengthOnWorkers(body);
  if (request.method === 'HEAD') {
    if (length !== undefined) return response;
    // A server may drop this body without cancelling it, or read an endless one for ever.
    discard(exchange, body);
    return new Response(null, response);
  }
  if (length === undefined) return new Response(holding(exchange, body, request.signal), response);
  const { readable, writable } = new FixedLengthStream!(length);
  void exchange.holdUntil(body.pipeTo(writable));
  return new Response(readable, response);
}
