import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Context, HonoRequest, MiddlewareHandler } from 'hono';
import { checkTarget } from '../container/calls.js';
import type { Container } from '../container/container.js';
import type { MethodTarget } from '../container/types.js';
import type { Callable, Key, Token } from '../keys.js';
import { suppliedToken } from '../metadata/token.js';
import { type CommonOptions, type Host, type OptionsFor, exchangesOn, handOver, requireExchange } from './adapter.js';
import { followBunWebSocket } from './bun-websocket.js';
import { failNext, followHandlers } from './hono-handlers.js';
import { followResponse, followSocket, isWebSocket } from './response.js';
import { bufferIfBytes, bytesOf, hasNoBody, isChunks, webStreamOf } from './streams.js';
import { followBody, holdForBody } from './web-response.js';
import { isBlob, isResponse } from './web-streams.js';

export type { CommonOptions, OptionsFor };

/** Options of `requestScope`. */
export type RequestScopeOptions = OptionsFor<Context>;

/** The request, which each request's scope supplies. */
export const HttpRequest: Token<HonoRequest> = suppliedToken('HttpRequest');
/** The type of what that token gives. */
export type HttpRequest = HonoRequest;
/** Hono's context, through which a handler shapes the response. Each request's scope supplies it. */
export const HttpContext: Token<Context> = suppliedToken('HttpContext');
/** The type of what that token gives. */
export type HttpContext = Context;

/** Hono has no way to ask whether there is one, and throws if there is not. */
function hostOf(context: Context): Host | undefined {
  try {
    return context.executionCtx;
  } catch {
    return undefined;
  }
}

/**
 * Middleware that gives each request an ambient scope, and disposes it once the request's code has settled and the
 * response or WebSocket has ended. Add it ahead of other middleware and the routes.
 *
 * @example
 * server.use(requestScope(container));
 */
export function requestScope(
  container: Container,
  options: RequestScopeOptions | CommonOptions = {},
): MiddlewareHandler {
  const exchanges = exchangesOn<Context>(container, options);
  return (context, next) => {
    followHandlers(context.req, container);
    const exchange = exchanges.open(context.req);
    exchange.scope.instance(HttpRequest, context.req);
    exchange.scope.instance(HttpContext, context);
    return exchange.run(async () => {
      const { incoming, outgoing } = (context.env ?? {}) as { incoming?: IncomingMessage; outgoing?: ServerResponse };
      if (outgoing?.on) followResponse(exchange, incoming ?? outgoing.req, outgoing);
      else {
        handOver(exchange, hostOf(context));
        if (incoming?.socket && isWebSocket(incoming)) followSocket(exchange, incoming.socket);
        else followBunWebSocket(exchange, context);
      }
      try {
        await exchanges.start(exchange, context, next, (error) => failNext(context.req, error, next));
      } finally {
        // Hono calls its error handler for a missing response, or for an error, once this has returned.
        if (!context.finalized) exchange.linger();
      }
      if (!context.finalized) return;
      if (outgoing?.on) return followBody(exchange, context.res);
      const response = holdForBody(exchange, context.req.raw, context.res);
      if (response !== context.res) context.res = response;
    });
  };
}

/**
 * The scope of a request, whatever the ambient scope is.
 *
 * @example
 * scopeOf(context).waitUntil(sendReceipt(order));
 */
export function scopeOf(context: Context | HonoRequest): Container {
  return requireExchange('scopeOf', (context as Context | undefined)?.req ?? context).scope;
}

/**
 * A route handler that resolves a controller from the request's scope and calls a method with injection. A `Response`,
 * bytes, a stream or a generator's chunks are sent as they are, a string as text, `undefined` as 204, and anything else
 * as JSON.
 *
 * @example
 * server.get('/orders', action([OrderController, 'list']));
 */
export function action<const H extends object | Key, const N extends string | symbol>(
  target: MethodTarget<H, N> | Callable,
): (context: Context) => Promise<Response> {
  checkTarget('action', target);
  return async (context) => {
    const exchange = requireExchange('action', context.req);
    const result = bufferIfBytes(await exchange.run(() => exchange.scope.callAsync(target as Callable)));
    if (isResponse(result)) return result;
    if (result === undefined) return context.finalized ? context.res : context.body(null, 204);
    if (ArrayBuffer.isView(result) || isBlob(result)) return context.body(result as Uint8Array<ArrayBuffer>);
    if (isChunks(result)) {
      const bytes = bytesOf(exchange, result);
      // A context tells the status that it was given only by making a response.
      const empty = context.body(null);
      if (!hasNoBody(context.req.method, empty.status)) return context.body(webStreamOf(bytes));
      bytes.destroy();
      return empty;
    }
    return typeof result === 'string' ? context.text(result) : context.json(result as object);
  };
}
