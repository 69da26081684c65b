import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Container } from '../container/container.js';
import { type ContainerError, check, checkFunction } from '../errors.js';
import { type Token, isObject } from '../keys.js';
import { suppliedToken } from '../metadata/token.js';
import { type CommonOptions, type OptionsFor, WRAP_HANDLER, exchangesOn, requireExchange } from './adapter.js';
import { type Exchange, isThenable } from './exchange.js';
import { breakOffWithError, followResponse } from './response.js';

export type { CommonOptions, OptionsFor };

/** Options of `requestScope`. */
export type RequestScopeOptions = OptionsFor<IncomingMessage>;

/** The request, which each request's scope supplies. On an HTTP/2 server it is Node's `Http2ServerRequest`. */
export const HttpRequest: Token<IncomingMessage> = suppliedToken('HttpRequest');
/** The type of what that token gives. */
export type HttpRequest = IncomingMessage;
/** The response, which each request's scope supplies. On an HTTP/2 server it is Node's `Http2ServerResponse`. */
export const HttpResponse: Token<ServerResponse> = suppliedToken('HttpResponse');
/** The type of what that token gives. */
export type HttpResponse = ServerResponse;

/** Runs a handler in a new scope for a request, and gives a promise of what the handler returns or throws. */
export type InScope = <Result>(
  request: IncomingMessage | Http2ServerRequest,
  response: ServerResponse | Http2ServerResponse,
  handler: (scope: Container) => Result,
) => Promise<Awaited<Result>>;

type Handler = (scope: Container) => unknown;

/**
 * A request that comes during shutdown is no fault of the program's, so its rejection need not be caught. Unless the caller
 * answers at once, the connection is closed. After a 503, a caller that was slow to answer would get an error from Node.
 */
function refuse(response: ServerResponse, error: ContainerError): Promise<never> {
  const rejection = Promise.reject(error);
  if (error.code !== 'DISPOSED') return rejection;
  breakOffWithError(response);
  rejection.catch(() => setImmediate(() => response.headersSent || response.destroy()));
  return rejection;
}

/**
 * Gives a function that runs a request listener in an ambient scope, and disposes the scope once the listener has settled
 * and the response has ended.
 *
 * @example
 * const inScope = requestScope(container);
 * createServer((request, response) => inScope(request, response, () => listener(request, response)));
 */
export function requestScope(container: Container, options: RequestScopeOptions | CommonOptions = {}): InScope {
  const exchanges = exchangesOn<IncomingMessage>(container, options);
  const serve = async (
    exchange: Exchange,
    request: IncomingMessage,
    response: ServerResponse,
    handler: Handler,
  ): Promise<unknown> => {
    const release = exchange.hold();
    // Only a promise or an error says that a handler is done, if its client has gone before any answer.
    let mayAnswerLater = false;
    try {
      exchange.scope.instance(HttpRequest, request);
      exchange.scope.instance(HttpResponse, response);
      followResponse(exchange, request, response);
      const result = exchanges.start(exchange, request, () => {
        const result = handler(exchange.scope);
        mayAnswerLater = !isThenable(result);
        return result;
      });
      return mayAnswerLater ? result : await result;
    } finally {
      if (!mayAnswerLater) exchange.answered();
      release();
    }
  };
  const inScope = (request: IncomingMessage, response: ServerResponse, handler: Handler): Promise<unknown> => {
    try {
      check(isObject(request) && isObject(request.headers), 'inScope', "Node's request", request);
      check(typeof response?.writeHead === 'function', 'inScope', "Node's response", response);
      checkFunction('inScope', handler);
      return serve(exchanges.open(request), request, response, handler);
    } catch (error) {
      return refuse(response, error as ContainerError);
    }
  };
  return inScope as InScope;
}

/**
 * The scope of a request that was given to `inScope`, whatever the ambient scope is.
 *
 * @example
 * pool.query(sql, (error, rows) => scopeOf(request).make(Audit).record(rows));
 */
export function scopeOf(request: IncomingMessage | Http2ServerRequest): Container {
  return requireExchange('scopeOf', request, WRAP_HANDLER).scope;
}
