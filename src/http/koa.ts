import type { Context, Middleware, ParameterizedContext, Request, Response } from 'koa';
import { checkTarget } from '../container/calls.js';
import type { Container } from '../container/container.js';
import type { MethodTarget } from '../container/types.js';
import type { Callable, Key, Token } from '../keys.js';
import { suppliedToken } from '../metadata/token.js';
import { type RequestScopeOptions, exchanges, requireExchange, unsupported } from './adapter.js';
import { type Step, interceptAll } from './intercept.js';
import { nextInScope } from './middleware.js';
import { followResponse, followSocket } from './response.js';
import { bufferOf, bytesOf, followStream, isNodeStream, isWebStream } from './streams.js';

export type { RequestScopeOptions };

/** Koa's request, which each request's scope supplies. */
export const HttpRequest: Token<Request> = suppliedToken('HttpRequest');
/** Koa's response, which each request's scope supplies. */
export const HttpResponse: Token<Response> = suppliedToken('HttpResponse');
/** Koa's context, which each request's scope supplies. */
export const HttpContext: Token<Context> = suppliedToken('HttpContext');

/** The middleware of @koa/router names its router, whose routes each have a list of their own. */
type Routed = Step & { router?: { stack?: { stack: Step[] }[] } };

const inScope = nextInScope('request');
/** How long each list of middleware or routes was when it was last followed. */
const followed = new WeakMap<unknown[], number>();

function hasGrown(list: unknown[]): boolean {
  return followed.get(list) !== list.length && Boolean(followed.set(list, list.length));
}

/** Koa has no hook around middleware, so each is intercepted, once, in the list that holds it. */
function followMiddleware(middleware: Routed[]): void {
  if (hasGrown(middleware)) interceptAll(middleware, inScope);
  for (const { router } of middleware) {
    if (router?.stack && hasGrown(router.stack)) for (const route of router.stack) interceptAll(route.stack, inScope);
  }
}

/**
 * Middleware that gives each request an ambient scope, and disposes it once the request's code has settled and the
 * response has ended. Add it ahead of other middleware and the routes.
 *
 * @example
 * server.use(requestScope(container));
 */
export function requestScope(container: Container, options: RequestScopeOptions = {}): Middleware {
  const open = exchanges(container, options);
  return (context, next) => {
    if (!Array.isArray(context?.app?.middleware)) throw unsupported('koa', 'Koa 2 or 3');
    followMiddleware(context.app.middleware);
    const exchange = open(context.request);
    exchange.scope.instance(HttpRequest, context.request);
    exchange.scope.instance(HttpResponse, context.response);
    exchange.scope.instance(HttpContext, context);
    if (!context.res) {
      // koa-websocket runs its middleware with no response.
      followSocket(exchange, context.req.socket);
      return exchange.run(next);
    }
    followResponse(exchange, context.res);
    // Koa reports an error from outside all middleware.
    const onerror = context.onerror.bind(context);
    context.onerror = (error) => exchange.enter(() => onerror(error));
    return exchange.run(async () => {
      try {
        await next();
      } finally {
        // Koa may destroy a body without piping it: for HEAD, or if the client has gone.
        if (isNodeStream(context.body)) followStream(exchange, context.body);
        // Koa answers, or reports the error, once this has returned. With `respond` off, other code does so.
        if (!context.writable) exchange.linger();
        if (context.respond !== false) exchange.answered();
      }
    });
  };
}

/**
 * The scope of a request, whatever the ambient scope is.
 *
 * @example
 * scopeOf(context).waitUntil(sendReceipt(order));
 */
export function scopeOf(context: ParameterizedContext | Request): Container {
  return requireExchange('scopeOf', (context as ParameterizedContext | undefined)?.request ?? context).scope;
}

/**
 * Middleware that resolves a controller from the request's scope and calls a method with injection. What the method
 * returns becomes `context.body`, unless it is `undefined`.
 *
 * @example
 * router.get('/orders', action([OrderController, 'list']));
 */
export function action<const H extends object | Key, const N extends string | symbol>(
  target: MethodTarget<H, N> | Callable,
): Middleware {
  checkTarget('action', target);
  return async (context) => {
    const exchange = requireExchange('action', context.request);
    const result = await exchange.run(() => exchange.scope.callAsync(target as Callable));
    if (result === undefined) return;
    if (isNodeStream(result) || isWebStream(result)) context.body = bytesOf(exchange, result);
    else if (result instanceof Uint8Array) context.body = bufferOf(result);
    else context.body = result;
  };
}
