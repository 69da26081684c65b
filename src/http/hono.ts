import type { ServerResponse } from 'node:http';
import type { Context, HonoRequest, MiddlewareHandler } from 'hono';
import type { Container } from '../container/container.js';
import type { MethodTarget } from '../container/types.js';
import { type Callable, type Key, type Token } from '../keys.js';
import { token } from '../metadata/token.js';
import { type Exchange, type RequestScopeOptions, exchanges, forAction } from './exchange.js';

export type { RequestScopeOptions };

/** The request, which each request's scope supplies. */
export const HttpRequest: Token<HonoRequest> = token('HttpRequest');
/** Hono's context, through which a handler shapes the response. Each request's scope supplies it. */
export const HttpContext: Token<Context> = token('HttpContext');

const open = new WeakMap<object, Exchange>();

/** The same body, holding the scope open until it has been read to its end, has failed or is cancelled. */
function holding(exchange: Exchange, body: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  let cancelling: Promise<void> | undefined;
  const release = (): void => void Promise.allSettled([cancelling]).then(() => exchange.release());
  exchange.hold();
  reader.closed.then(release, release);
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await exchange.enter(() => reader.read());
        if (cancelling) return;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => (cancelling = exchange.enter(() => reader.cancel(reason))),
    },
    // Reading ahead finds the end of a short body even if nobody ever reads it.
    { highWaterMark: 2 },
  );
}

/**
 * Middleware that gives each request an ambient scope, and disposes it once the handler has settled and the response
 * has ended. Add it ahead of the routes.
 *
 * @example
 * server.use(requestScope(container));
 */
export function requestScope(container: Container, options: RequestScopeOptions = {}): MiddlewareHandler {
  const begin = exchanges(container, options, [HttpRequest, HttpContext]);
  return async (context, next) => {
    const exchange = begin();
    // On Node the response itself says when it has ended. Elsewhere only its body can.
    const outgoing = (context.env as { outgoing?: ServerResponse } | undefined)?.outgoing;
    exchange.scope.instance(HttpRequest, context.req);
    exchange.scope.instance(HttpContext, context);
    open.set(context, exchange);
    exchange.hold();
    try {
      if (outgoing?.on) exchange.holdFor(outgoing);
      await exchange.handle(next);
      const body = outgoing?.on || context.req.method === 'HEAD' || !context.finalized ? null : context.res.body;
      if (body) context.res = new Response(holding(exchange, body as ReadableStream<Uint8Array>), context.res);
    } finally {
      exchange.release();
    }
  };
}

/**
 * A route handler that resolves a controller from the request's scope and calls a method with injection. A `Response`
 * or bytes are sent as they are, a string as text, `undefined` as 204, and anything else as JSON.
 *
 * @example
 * server.get('/orders', action([OrderController, 'list']));
 */
export function action<const H extends object | Key, const N extends string | symbol>(
  target: MethodTarget<H, N> | Callable,
): (context: Context) => Promise<Response> {
  const required = forAction(target);
  return async (context) => {
    const result = await required(open.get(context)).scope.callAsync(target as Callable);
    // Hono's Node server replaces the global Response, so `instanceof` would miss those that `fetch` gives.
    if (Object.prototype.toString.call(result) === '[object Response]' || result instanceof Response) {
      return result as Response;
    }
    if (result === undefined) return context.finalized ? context.res : context.body(null, 204);
    if (result instanceof Uint8Array) return context.body(result as Uint8Array<ArrayBuffer>);
    return typeof result === 'string' ? context.text(result) : context.json(result as object);
  };
}
