import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Context, HonoRequest, MiddlewareHandler } from 'hono';
import { checkTarget } from '../container/calls.js';
import type { Container } from '../container/container.js';
import type { MethodTarget } from '../container/types.js';
import type { Callable, Key, Token } from '../keys.js';
import { suppliedToken } from '../metadata/token.js';
import { type Host, type RequestScopeOptions, exchanges, handOver, requireExchange, unsupported } from './adapter.js';
import { followBunWebSocket } from './bun-websocket.js';
import { type Step, intercept } from './intercept.js';
import { nextInScope } from './middleware.js';
import { followResponse, followSocket, isWebSocket } from './response.js';
import { bytesOf, isNodeStream, webStreamOf } from './streams.js';
import { followBody, holdForBody } from './web-response.js';
import { isResponse, isWebStream } from './web-streams.js';

export type { RequestScopeOptions };

/** The request, which each request's scope supplies. */
export const HttpRequest: Token<HonoRequest> = suppliedToken('HttpRequest');
/** Hono's context, through which a handler shapes the response. Each request's scope supplies it. */
export const HttpContext: Token<Context> = suppliedToken('HttpContext');

/** What the router matched. Hono reads each handler from here when its turn comes. */
type Matches = [matches: [entry: [handler: Step]][]];

const inScope = nextInScope('req');
let hasWarned = false;

/** Hono has no hook around a handler, so those that match a request are intercepted, once each. */
function followHandlers(request: HonoRequest): void {
  // Since Hono 4.8, the matches are behind the request's one getter that is named by a symbol.
  const [key] = Object.getOwnPropertySymbols(Object.getPrototypeOf(request));
  if (key !== undefined) {
    for (const [entry] of (Reflect.get(request, key) as Matches)[0]) entry[0] = intercept(entry[0], inScope);
  } else if (!('matchedRoutes' in request)) {
    throw unsupported('hono', 'Hono 4');
  } else if (!hasWarned) {
    hasWarned = true;
    console.warn(
      'keelson/hono cannot follow middleware that calls next() from a callback, or that stops waiting for it, in this version of Hono. Upgrade to Hono 4.8 or later.',
    );
  }
}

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
export function requestScope(container: Container, options: RequestScopeOptions = {}): MiddlewareHandler {
  const open = exchanges(container, options);
  return (context, next) => {
    followHandlers(context.req);
    const exchange = open(context.req);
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
      await next();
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
 * bytes or a stream are sent as they are, a string as text, `undefined` as 204, and anything else as JSON.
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
    const result = await exchange.run(() => exchange.scope.callAsync(target as Callable));
    if (isResponse(result)) return result;
    if (result === undefined) return context.finalized ? context.res : context.body(null, 204);
    if (result instanceof Uint8Array) return context.body(result as Uint8Array<ArrayBuffer>);
    if (isNodeStream(result) || isWebStream(result)) {
      const bytes = bytesOf(exchange, result);
      if (context.req.method !== 'HEAD') return context.body(webStreamOf(bytes));
      // Hono drops the body of a HEAD response without closing it.
      bytes.destroy();
      return context.body(null);
    }
    return typeof result === 'string' ? context.text(result) : context.json(result as object);
  };
}
