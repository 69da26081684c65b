import type { FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import { checkTarget } from '../container/calls.js';
import type { Container } from '../container/container.js';
import { callSoon } from '../container/extension.js';
import type { MethodTarget } from '../container/types.js';
import type { Callable, Key, Token } from '../keys.js';
import { suppliedToken } from '../metadata/token.js';
import { EXCHANGE, type CommonOptions, type OptionsFor, exchangesOn, requireExchange, unsupported } from './adapter.js';
import { markAsAction } from './fastify-reply.js';
import { followWebSocketHandlers, routeFollower } from './fastify-route.js';
import { followResponse } from './response.js';

export type { CommonOptions, OptionsFor };

/** Options of `requestScope`. */
export type RequestScopeOptions = OptionsFor<FastifyRequest>;

/** The request, which each request's scope supplies. */
export const HttpRequest: Token<FastifyRequest> = suppliedToken('HttpRequest');
/** The type of what that token gives. */
export type HttpRequest = FastifyRequest;
/** The reply, which each request's scope supplies. */
export const HttpResponse: Token<FastifyReply> = suppliedToken('HttpResponse');
/** The type of what that token gives. */
export type HttpResponse = FastifyReply;

/**
 * A plugin that gives each request an ambient scope, and disposes it once the request's code has settled and the
 * response has ended. Register it ahead of other plugins and hooks.
 *
 * @example
 * await server.register(requestScope(container));
 */
export function requestScope(
  container: Container,
  options: RequestScopeOptions | CommonOptions = {},
): FastifyPluginCallback {
  const exchanges = exchangesOn<FastifyRequest>(container, options);
  const plugin: FastifyPluginCallback = (server, _, ready) => {
    if (!(parseInt(server.version) >= 5)) {
      return ready(unsupported('fastify', 'Fastify 5', `Fastify ${server.version}`));
    }
    const followRoute = routeFollower();
    // Without a logger Fastify's log is silent, and a failure must be heard.
    const log =
      server.log.level === undefined
        ? undefined
        : (error: unknown): void => server.log.error({ err: error }, 'Could not dispose a request scope');
    if (!server.hasRequestDecorator(EXCHANGE)) server.decorateRequest(EXCHANGE, undefined);
    try {
      followWebSocketHandlers(server);
    } catch (error) {
      return ready(error as Error);
    }
    server.addHook('onRequest', (request, reply, done) => {
      const exchange = exchanges.open(request, log);
      exchange.scope.instance(HttpRequest, request);
      exchange.scope.instance(HttpResponse, reply);
      followResponse(exchange, request.raw, reply.raw);
      followRoute(exchange, request, reply);
      void exchanges.start(exchange, request, done, done as (error: unknown) => void);
    });
    // Or else `close()` would wait a minute for the kept-alive connection of each request that was in flight.
    server.addHook('preClose', (done) => {
      server.server.keepAliveTimeout = 1;
      done();
    });
    ready();
  };
  // The hooks are for the routes around the plugin, not only for any inside it.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'keelson',
  });
}

/**
 * The scope of a request, whatever the ambient scope is.
 *
 * @example
 * pool.query(sql, (error, rows) => scopeOf(request).make(Audit).record(rows));
 */
export function scopeOf(request: FastifyRequest): Container {
  return requireExchange('scopeOf', request).scope;
}

/**
 * A route handler that resolves a controller from the request's scope and calls a method with injection. What the method
 * returns is the reply, as with any Fastify handler, and a generator's chunks are streamed.
 *
 * @example
 * server.get('/orders', action([OrderController, 'list']));
 */
export function action<const H extends object | Key, const N extends string | symbol>(
  target: MethodTarget<H, N> | Callable,
): (request: FastifyRequest, reply: FastifyReply) => unknown {
  checkTarget('action', target);
  return (request, reply) => {
    const { scope } = requireExchange('action', request);
    markAsAction(reply);
    // A method that returns nothing will reply later, which Fastify is told by the reply itself.
    return callSoon(scope, target, reply);
  };
}
