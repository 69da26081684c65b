/** Follows the body of a Hono response, without changing what is sent. */
import type { Context } from 'hono';
import { isStreamedOnBun } from './bun.js';
import type { Exchange, Release } from './exchange.js';
import { symbolOf } from './intercept.js';
import { followWebStream, isWebStream } from './streams.js';

/** With Node's server the response says when it has ended, so the body only has to be produced in the scope. */
export function followBody(exchange: Exchange, response: Response): void {
  // That server's own Response keeps `[status, body, headers]`, and is sent another way once its `body` has been read.
  const key = symbolOf(response, 'cache');
  const body = key ? (Reflect.get(response, key) as unknown[])[1] : response.body;
  if (isWebStream(body)) followWebStream(exchange, body);
}

/** The same bytes, keeping the scope open until they have been read to their end, have failed or are cancelled. */
function holding(exchange: Exchange, source: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
  followWebStream(exchange, source);
  const reader = source.getReader();
  // Nothing promises that the body will be read at all, until someone starts to.
  const releases: Release[] = [exchange.expect()];
  let isOver = false;
  const end = (): void => {
    isOver = true;
    for (const release of releases) release();
  };
  reader.closed.then(end, end);
  const body: ReadableStream<Uint8Array> = new ReadableStream(
    {
      async pull(controller) {
        if (body.locked && !isOver && releases.length === 1) releases.push(exchange.hold());
        const { done, value } = await exchange.run(() => reader.read());
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    // Reading ahead finds the end of a short body even if nobody ever reads it.
    { highWaterMark: 2 },
  );
  return body;
}

/** Anywhere else, only the body can say when the response has ended. */
export function holdForBody(exchange: Exchange, context: Context): void {
  if (context.req.method === 'HEAD' || context.res.bodyUsed || isStreamedOnBun(context.res) === false) return;
  const { body } = context.res;
  if (body) context.res = new Response(holding(exchange, body as ReadableStream<Uint8Array>), context.res);
}
