import type { Readable } from 'node:stream';
import type { Request, RequestHandler, Response } from 'express';
import { checkTarget } from '../container/calls.js';
import type { Container } from '../container/container.js';
import { callSoon } from '../container/extension.js';
import type { MethodTarget } from '../container/types.js';
import type { Callable, Key, Token } from '../keys.js';
import { suppliedToken } from '../metadata/token.js';
import { type CommonOptions, type OptionsFor, exchangeOf, exchangesOn, requireExchange } from './adapter.js';
import type { Exchange } from './exchange.js';
import { followApp } from './express-router.js';
import { followResponse, whenClosed } from './response.js';
import { bodyOf, bytesOf, hasNoBody, isChunks } from './streams.js';

export type { CommonOptions, OptionsFor };

/** Options of `requestScope`. */
export type RequestScopeOptions = OptionsFor<Request>;

/** The request, which each request's scope supplies. */
export const HttpRequest: Token<Request> = suppliedToken('HttpRequest');
/** The type of what that token gives. */
export type HttpRequest = Request;
/** The response, which each request's scope supplies. */
export const HttpResponse: Token<Response> = suppliedToken('HttpResponse');
/** The type of what that token gives. */
export type HttpResponse = Response;

/**
 * Middleware that gives each request an ambient scope, and disposes it once the request's code has settled and the
 * response has ended. Add it ahead of other middleware and the routes.
 *
 * @example
 * server.use(requestScope(container));
 */
export function requestScope(container: Container, options: RequestScopeOptions | CommonOptions = {}): RequestHandler {
  const exchanges = exchangesOn<Request>(container, options);
  const opened = new WeakSet<Exchange>();
  return (request, response, next) => {
    followApp(request.app);
    // A request comes by again if it is rewritten and handled anew, or if a sub-app has this middleware too.
    const known = exchangeOf(request);
    if (known && opened.has(known)) return known.enter(next);
    const exchange = exchanges.open(request);
    opened.add(exchange);
    exchange.scope.instance(HttpRequest, request);
    exchange.scope.instance(HttpResponse, response);
    followResponse(exchange, request, response);
    void exchanges.start(exchange, request, next, next);
  };
}

/**
 * The scope of a request, whatever the ambient scope is.
 *
 * @example
 * pool.query(sql, (error, rows) => scopeOf(request).make(Audit).record(rows));
 */
export function scopeOf(request: Request): Container {
  return requireExchange('scopeOf', request).scope;
}

/** Rejects if the stream fails. `pipeline` would destroy the response even where an error page can still be sent. */
function sendStream(body: Readable, response: Response): Promise<void> {
  const hadType = response.hasHeader('Content-Type');
  if (!hadType) response.type('bin');
  return new Promise((resolve, reject) => {
    body.on('error', (error) => {
      if (response.headersSent) response.destroy();
      else if (!hadType) response.removeHeader('Content-Type');
      reject(error);
    });
    whenClosed(response, () => {
      resolve();
      body.destroy();
    });
    if (hasNoBody(response.req.method, response.statusCode)) response.end();
    else body.pipe(response);
  });
}

/**
 * A route handler that resolves a controller from the request's scope and calls a method with injection. A string, bytes,
 * a stream or a generator's chunks are sent as they are, and other values as JSON. With `undefined`, the method answers for
 * itself.
 *
 * @example
 * server.get('/orders', action([OrderController, 'list']));
 */
export function action<const H extends object | Key, const N extends string | symbol>(
  target: MethodTarget<H, N> | Callable,
): RequestHandler {
  checkTarget('action', target);
  // Not async itself, so that Express 4 too catches the error of a request that has no scope. It declares `next` since
  // its promise does not say whether there will be an answer.
  return (request, response, _next) => {
    const exchange = requireExchange('action', request);
    return exchange.run(async () => {
      const result = await callSoon(exchange.scope, target, response);
      // A method that gives no promise may answer from a callback, even after the client has gone.
      if (result === response) return;
      exchange.answered();
      if (result === undefined || response.headersSent) return;
      const body = bodyOf(result, response);
      if (isChunks(body)) await sendStream(bytesOf(exchange, body), response);
      else if (typeof body === 'string' || Buffer.isBuffer(body)) response.send(body);
      else response.json(body);
    });
  };
}
