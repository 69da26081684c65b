import type { NextFunction, Request, RequestHandler, Response } from 'express';
import type { Container } from '../container/container.js';
import type { MethodTarget } from '../container/types.js';
import { type Callable, type Key, type Token } from '../keys.js';
import { token } from '../metadata/token.js';
import { type Exchange, type RequestScopeOptions, exchanges, forAction } from './exchange.js';

export type { RequestScopeOptions };

/** The request, which each request's scope supplies. */
export const HttpRequest: Token<Request> = token('HttpRequest');
/** The response, which each request's scope supplies. */
export const HttpResponse: Token<Response> = token('HttpResponse');

/** A route or a router. */
interface Stack {
  stack?: { method?: string; route?: Stack; handle: RequestHandler & Stack }[];
}

const open = new WeakMap<Request, Exchange>();
/** How many of each stack's layers have been wrapped. */
const watched = new WeakMap<object, number>();

/** Express tells middleware nothing of when a handler settles. So handlers are wrapped, once, to say so. */
function watch(holder: Stack | undefined, isRoute: boolean): void {
  const stack = holder?.stack ?? [];
  for (let at = watched.get(stack) ?? 0; at < stack.length; watched.set(stack, ++at)) {
    const layer = stack[at]!;
    const { handle } = layer;
    if (handle.stack) watch(handle, false);
    if (handle.stack ?? layer.route ?? handle.length > 3) continue;
    const isFinal = isRoute && !stack.slice(at + 1).some(({ method }) => method === layer.method);
    layer.handle = (request, response, next) => {
      const exchange = open.get(request);
      if (exchange === undefined) return handle(request, response, next);
      let passedOn = false;
      const passOn: NextFunction = (signal?: unknown) => {
        passedOn = true;
        next(signal);
      };
      return exchange.handle(
        () => handle(request, response, passOn),
        () => isFinal && !passedOn,
      );
    };
  }
}

/**
 * Middleware that gives each request an ambient scope, and disposes it once the handler has settled and the response
 * has ended. Add it ahead of the routes.
 *
 * @example
 * server.use(requestScope(container));
 */
export function requestScope(container: Container, options: RequestScopeOptions = {}): RequestHandler {
  const begin = exchanges(container, options, [HttpRequest, HttpResponse]);
  return (request, response, next) => {
    const exchange = begin();
    const { scope } = exchange;
    scope.instance(HttpRequest, request);
    scope.instance(HttpResponse, response);
    open.set(request, exchange);
    exchange.holdFor(response);

    let route = request.route as Stack | undefined;
    watch(route, true);
    watch(request.app.router as Stack, false);
    Object.defineProperty(request, 'route', {
      configurable: true,
      enumerable: true,
      get: () => route,
      set: (value?: Stack) => watch((route = value), true),
    });
    // The request's events come from the socket, outside the scope, and body parsers go on from them.
    const emit = request.emit.bind(request) as (...args: unknown[]) => boolean;
    request.emit = (...args: unknown[]) => exchange.enter(() => emit(...args));
    exchange.enter(next);
  };
}

/**
 * A route handler that resolves a controller from the request's scope and calls a method with injection. What the method
 * returns is sent, unless it is `undefined` or the response has begun.
 *
 * @example
 * server.get('/orders', action([OrderController, 'list']));
 */
export function action<const H extends object | Key, const N extends string | symbol>(
  target: MethodTarget<H, N> | Callable,
): RequestHandler {
  const required = forAction(target);
  return async (request, response) => {
    const exchange = required(open.get(request));
    const result = await exchange.handle(
      () => exchange.scope.callAsync(target as Callable),
      () => false,
    );
    if (result === undefined || result === response || response.headersSent) return;
    if (typeof result === 'string' || result instanceof Uint8Array) response.send(result);
    else response.json(result);
  };
}
