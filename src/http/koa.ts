import type { ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { Context, Middleware, ParameterizedContext, Request, Response } from 'koa';
import { checkTarget } from '../container/calls.js';
import type { Container } from '../container/container.js';
import type { MethodTarget } from '../container/types.js';
import type { Callable, Key, Token } from '../keys.js';
import { suppliedToken } from '../metadata/token.js';
import {
  type CommonOptions,
  type OptionsFor,
  exchangesOn,
  requireExchange,
  requireMember,
  unsupported,
} from './adapter.js';
import type { Exchange } from './exchange.js';
import { type Around, type Step, interceptAll, watch } from './intercept.js';
import { nextInScope } from './middleware.js';
import { breakOffWithError, followResponse, followSocket, whenClosed } from './response.js';
import { bodyOf, bytesOf, followStream, isChunks, isNodeStream } from './streams.js';

export type { CommonOptions, OptionsFor };

/** Options of `requestScope`. */
export type RequestScopeOptions = OptionsFor<Context>;

/** Koa's request, which each request's scope supplies. */
export const HttpRequest: Token<Request> = suppliedToken('HttpRequest');
/** The type of what that token gives. */
export type HttpRequest = Request;
/** Koa's response, which each request's scope supplies. */
export const HttpResponse: Token<Response> = suppliedToken('HttpResponse');
/** The type of what that token gives. */
export type HttpResponse = Response;
/** Koa's context, which each request's scope supplies. */
export const HttpContext: Token<Context> = suppliedToken('HttpContext');
/** The type of what that token gives. */
export type HttpContext = Context;

/** A router of @koa/router, whose routes each have a list of middleware. */
interface Router {
  stack?: { stack?: Step[] }[];
  allowedMethods?: unknown;
  param?: unknown;
}

const withNext = nextInScope('request');
const inScope: Around = (call, args, step) => {
  followRouter((step as { router?: unknown }).router);
  return withNext(call, args, step);
};

/** How long each list of middleware or routes was when it was last followed. */
const followed = new WeakMap<unknown[], number>();

/** Koa has no hook around middleware, so each is intercepted, once, in the list that holds it. */
function followMiddleware(middleware: Step[]): void {
  if (followed.get(middleware) === middleware.length) return;
  interceptAll(middleware, inScope);
  followed.set(middleware, middleware.length);
}

function followRouter(value: unknown): void {
  const { stack: routes, allowedMethods, param } = (value ?? {}) as Router;
  if (!allowedMethods || !param) return;
  requireMember(Array.isArray(routes), 'koa', "a router's stack");
  if (followed.get(routes) === routes.length) return;
  for (const { stack } of routes) {
    requireMember(Array.isArray(stack), 'koa', "a route's stack");
    followMiddleware(stack);
  }
  followed.set(routes, routes.length);
}

/** Koa destroys every stream that was ever the body, also one that it never pipes or that middleware has replaced. */
function followBodies(exchange: Exchange, response: Response): void {
  const inherited = Object.getPrototypeOf(response) as Response;
  const follow = (body: unknown): unknown => isNodeStream(body) && followStream(exchange, body);
  Object.defineProperty(response, 'body', {
    get: (): unknown => Reflect.get(inherited, 'body', response),
    set: (body: unknown) => void (follow(body), Reflect.set(inherited, 'body', body, response)),
    configurable: true,
  });
  follow(response.body);
}

/** Ends a response if its body fails, and the body if its response ends. */
function tiedTo(response: ServerResponse, body: Readable): Readable {
  breakOffWithError(response);
  // On HTTP/2, Koa does not notice a client that went before there was a body.
  whenClosed(response, () => body.destroy());
  // Koa 2, and middleware that pipes the body on, would leave the client waiting for the rest of a failed stream.
  return body.once('error', () => response.headersSent && response.destroy());
}

/**
 * Middleware that gives each request an ambient scope, and disposes it once the request's code has settled and the
 * response has ended. Add it ahead of other middleware and the routes.
 *
 * @example
 * server.use(requestScope(container));
 */
export function requestScope(container: Container, options: RequestScopeOptions | CommonOptions = {}): Middleware {
  const exchanges = exchangesOn<Context>(container, options);
  return (context, next) => {
    if (!Array.isArray(context?.app?.middleware)) throw unsupported('koa', 'Koa 2 or 3');
    followMiddleware(context.app.middleware);
    requireMember(typeof context.onerror === 'function', 'koa', "a context's onerror");
    // Wherever a router is mounted, it names itself here before it runs a route.
    watch(context, 'router', followRouter);
    const exchange = exchanges.open(context.request);
    exchange.scope.instance(HttpRequest, context.request);
    exchange.scope.instance(HttpResponse, context.response);
    exchange.scope.instance(HttpContext, context);
    if (!context.res) {
      // koa-websocket runs its middleware with no response.
      followSocket(exchange, context.req.socket);
      return exchange.run(() => exchanges.start(exchange, context, next));
    }
    followResponse(exchange, context.req, context.res);
    followBodies(exchange, context.response);
    // Koa reports an error from outside all middleware.
    const onerror = context.onerror.bind(context);
    context.onerror = (error) => exchange.enter(() => onerror(error));
    return exchange.run(async () => {
      try {
        await exchanges.start(exchange, context, next);
      } finally {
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
 * returns becomes `context.body`, unless it is `undefined`. A generator becomes a stream of its chunks.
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
    const body = bodyOf(result, {
      hasHeader: (name) => context.res.hasHeader(name),
      header: context.set.bind(context),
    });
    context.body = isChunks(body) ? tiedTo(context.res, bytesOf(exchange, body)) : body;
  };
}
