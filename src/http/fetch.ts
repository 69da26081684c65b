import type { Container } from '../container/container.js';
import { check, checkFunction } from '../errors.js';
import { type Token, isObject } from '../keys.js';
import { suppliedToken } from '../metadata/token.js';
import {
  type CommonOptions,
  type Host,
  type OptionsFor,
  WRAP_HANDLER,
  exchangesOn,
  handOver,
  requireExchange,
} from './adapter.js';
import { holdForBody } from './web-response.js';

export type { Host };
export type { CommonOptions, OptionsFor };

/** Options of `requestScope`. */
export type RequestScopeOptions = OptionsFor<Request>;

/** The request, which each request's scope supplies. */
export const HttpRequest: Token<Request> = suppliedToken('HttpRequest');
/** The type of what that token gives. */
export type HttpRequest = Request;

/** Runs a handler in a new scope for a request, and gives its response. */
export interface InScope {
  (request: Request, handler: (scope: Container) => Response | PromiseLike<Response>, host?: Host): Promise<Response>;
  /** A handler that hands the connection to the server, as Bun's `upgrade` does, has no response. */
  (
    request: Request,
    handler: (scope: Container) => Response | undefined | PromiseLike<Response | undefined>,
    host?: Host,
  ): Promise<Response | undefined>;
}

/**
 * Gives a function that runs a fetch handler in an ambient scope, and disposes the scope once the handler has settled and
 * the body has ended or been cancelled. A host's `waitUntil` is given the promise of that disposal.
 *
 * @example
 * const inScope = requestScope(container);
 * export default { fetch: (request, env, ctx) => inScope(request, (scope) => respond(scope), ctx) };
 */
export function requestScope(container: Container, options: RequestScopeOptions | CommonOptions = {}): InScope {
  const exchanges = exchangesOn<Request>(container, options);
  const inScope = async (request: Request, handler: (scope: Container) => unknown, host?: Host): Promise<unknown> => {
    check(isObject(request) && typeof request.method === 'string', 'inScope', 'a Request', request);
    checkFunction('inScope', handler);
    check(host == null || typeof host === 'object', 'inScope', 'a host such as { waitUntil }', host);
    const exchange = exchanges.open(request);
    const release = exchange.hold();
    try {
      handOver(exchange, host);
      exchange.scope.instance(HttpRequest, request);
      const response = await exchanges.start(exchange, request, () => handler(exchange.scope));
      if (response === undefined) return undefined;
      check(isObject(response) && 'body' in response, 'inScope', 'its handler to give a Response', response);
      return holdForBody(exchange, request, response as Response);
    } finally {
      release();
    }
  };
  return inScope as InScope;
}

/**
 * The scope of a request that was given to `inScope`, whatever the ambient scope is.
 *
 * @example
 * scopeOf(request).waitUntil(sendReceipt(order));
 */
export function scopeOf(request: Request): Container {
  return requireExchange('scopeOf', request, WRAP_HANDLER).scope;
}
