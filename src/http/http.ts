import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Container } from '../container/container.js';
import { check, checkFunction } from '../errors.js';
import { type Token, isObject } from '../keys.js';
import { suppliedToken } from '../metadata/token.js';
import { type RequestScopeOptions, WRAP_HANDLER, exchanges, requireExchange } from './adapter.js';
import { isThenable } from './exchange.js';
import { followResponse } from './response.js';

export type { RequestScopeOptions };

/** The request, which each request's scope supplies. On an HTTP/2 server it is Node's `Http2ServerRequest`. */
export const HttpRequest: Token<IncomingMessage> = suppliedToken('HttpRequest');
/** The response, which each request's scope supplies. On an HTTP/2 server it is Node's `Http2ServerResponse`. */
export const HttpResponse: Token<ServerResponse> = suppliedToken('HttpResponse');

/** Runs a handler in a new scope for a request, and gives a promise of what the handler returns or throws. */
export type InScope = <Result>(
  request: IncomingMessage | Http2ServerRequest,
  response: ServerResponse | Http2ServerResponse,
  handler: (scope: Container) => Result,
) => Promise<Awaited<Result>>;

/**
 * Gives a function that runs a request listener in an ambient scope, and disposes the scope once the listener has settled
 * and the response has ended.
 *
 * @example
 * const inScope = requestScope(container);
 * createServer((request, response) => inScope(request, response, () => listener(request, response)));
 */
export function requestScope(container: Container, options: RequestScopeOptions = {}): InScope {
  const open = exchanges(container, options);
  const inScope = async (
    request: IncomingMessage,
    response: ServerResponse,
    handler: (scope: Container) => unknown,
  ): Promise<unknown> => {
    check(isObject(request) && isObject(request.headers), 'inScope', "Node's request", request);
    check(typeof response?.writeHead === 'function', 'inScope', "Node's response", response);
    checkFunction('inScope', handler);
    const exchange = open(request);
    const release = exchange.hold();
    // Only a promise or an error says that a handler is done, if its client has gone before any answer.
    let mayAnswerLater = false;
    try {
      exchange.scope.instance(HttpRequest, request);
      exchange.scope.instance(HttpResponse, response);
      followResponse(exchange, request, response);
      const result = exchange.enter(() => handler(exchange.scope));
      mayAnswerLater = !isThenable(result);
      return mayAnswerLater ? result : await result;
    } finally {
      if (!mayAnswerLater) exchange.answered();
      release();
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
