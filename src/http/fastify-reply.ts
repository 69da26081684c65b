/** Brings `reply.send()` into the scope from any context, and notices code that waits for a reply in vain. */
import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { exchangeOf } from './adapter.js';
import type { Exchange, Release } from './exchange.js';
import { breakOffWithError, whenClosed } from './response.js';
import { bodyOf, bytesOf, followStream, hasNoBody, isChunks, isGenerated, isNodeStream } from './streams.js';
import { followWebStream, isResponse, isWebStream } from './web-streams.js';

const WAITING = Symbol('keelson.waiting');
const IS_ACTION = Symbol('keelson.isAction');
const IS_AWAITED = Symbol('keelson.isAwaited');

/** A reply knows the holds of the hooks and handlers that may be waiting for it, and whether one is. */
type Reply = FastifyReply & { [WAITING]?: Release[]; [IS_AWAITED]?: boolean; [IS_ACTION]?: boolean };

/** Holds the scope until a step that can reply has settled, or is left waiting for a reply that cannot be sent. */
export function holdFor(
  exchange: Exchange,
  reply: Reply,
  work: PromiseLike<unknown>,
  step: 'hook' | 'handler',
): Promise<unknown> {
  const release = exchange.hold();
  (reply[WAITING] ??= []).push(release);
  if (step === 'hook') return exchange.holdUntil(work, release);
  // A handler that waits for the reply has left the answer to a callback, which may still be to come.
  return exchange.holdUntil(work, release, () => reply[IS_AWAITED] || exchange.answered());
}

/** Has a reply take all that an action may give. That is done as it is sent, since another promise shows in throughput. */
export function markAsAction(reply: Reply): void {
  reply[IS_ACTION] = true;
}

/** What to send for an action's result. Fastify knows streams, and hooks may expect the very one that was given. */
function payloadOf(exchange: Exchange, reply: Reply, result: unknown): unknown {
  const body = bodyOf(result, reply);
  if (isChunks(body)) breakOffWithError(reply.raw);
  if (!isGenerated(body)) return body;
  return bytesOf(exchange, hasNoBody(reply.request.method, reply.statusCode) ? Readable.from([]) : body);
}

function followPayload(exchange: Exchange, reply: Reply, payload: unknown): void {
  const body = isResponse(payload) ? payload.body : payload;
  if (isWebStream(body)) followWebStream(exchange, body);
  if (isNodeStream(body)) {
    // A hook may send another stream in its place, as compression does.
    followStream(exchange, body);
    // Where a response has no body, Fastify may read the stream to its end without piping it.
    if (hasNoBody(reply.request.method, reply.statusCode)) body.once('close', exchange.expect());
  }
  // A stream learns that the client has gone only on a later tick.
  if (reply.raw.destroyed) exchange.linger();
}

const followed = new WeakSet<object>();

/** Follows every reply of this one's class, which belongs to one server. */
export function followReplies(sample: FastifyReply): void {
  const prototype = Object.getPrototypeOf(sample) as Reply;
  // eslint-disable-next-line @typescript-eslint/unbound-method
  const { send, then } = prototype;
  if (followed.has(send)) return;

  prototype.send = function (this: Reply, payload?: unknown) {
    const exchange = exchangeOf(this.request);
    if (exchange === undefined) return send.call(this, payload);
    return exchange.enter(() => {
      if (this[IS_ACTION]) payload = payloadOf(exchange, this, payload);
      followPayload(exchange, this, payload);
      exchange.answered();
      return send.call(this, payload);
    });
  };
  // eslint-disable-next-line @typescript-eslint/unbound-method
  followed.add(prototype.send);

  // Once the client has gone, an unsent reply never settles, and so neither does a handler that awaits or returns it.
  // It must stay so: if it were settled, a hook that had refused the request would let the handler run.
  prototype.then = function (this: Reply, fulfilled, rejected) {
    if (this.sent || exchangeOf(this.request) === undefined) return then.call(this, fulfilled, rejected);
    this[IS_AWAITED] = true;
    let isSettled = false;
    then.call(
      this,
      () => ((isSettled = true), fulfilled()),
      rejected && ((error) => ((isSettled = true), rejected(error))),
    );
    const giveUp = (): void => {
      if (!isSettled) for (const release of this[WAITING] ?? []) release();
    };
    whenClosed(this.raw, () => isSettled || setImmediate(giveUp));
  };
}
