import type { FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import type { Container } from '../container/container.js';
import { callSoon } from '../container/extension.js';
import type { MethodTarget } from '../container/types.js';
import { type Callable, type Key, type Token } from '../keys.js';
import { token } from '../metadata/token.js';
import { type Exchange, type RequestScopeOptions, exchanges, forAction } from './exchange.js';

export type { RequestScopeOptions };

/** The request, which each request's scope supplies. */
export const HttpRequest: Token<FastifyRequest> = token('HttpRequest');
/** The reply, which each request's scope supplies. */
export const HttpResponse: Token<FastifyReply> = token('HttpResponse');

const EXCHANGE = Symbol('keelson.exchange');
type Scoped = FastifyRequest & { [EXCHANGE]?: Exchange | null };

/** Handlers that hold the scope open themselves. */
const actions = new WeakSet<object>();

/**
 * A plugin that gives each request an ambient scope, and disposes it once the handler has settled and the response has
 * ended. Await its registration before adding routes.
 *
 * @example
 * await server.register(requestScope(container));
 */
export function requestScope(container: Container, options: RequestScopeOptions = {}): FastifyPluginCallback {
  const begin = exchanges(container, options, [HttpRequest, HttpResponse]);
  const plugin: FastifyPluginCallback = (server, _, ready) => {
    // Without a logger Fastify's log is silent, and a failure must be heard.
    const log =
      server.log.level === undefined
        ? undefined
        : (error: unknown): void => server.log.error({ err: error }, 'Could not dispose a request scope');
    if (!server.hasRequestDecorator(EXCHANGE)) server.decorateRequest(EXCHANGE, null);
    server.addHook('onRequest', (request: Scoped, reply, done) => {
      const exchange = (request[EXCHANGE] = begin(log));
      exchange.scope.instance(HttpRequest, request);
      exchange.scope.instance(HttpResponse, reply);
      exchange.holdFor(reply.raw);
      exchange.enter(done);
    });
    server.addHook('onRoute', (route) => {
      const { handler } = route;
      if (actions.has(handler)) return;
      route.handler = function (request, reply) {
        const exchange = (request as Scoped)[EXCHANGE];
        return exchange
          ? exchange.handle(() => handler.call(this, request, reply))
          : handler.call(this, request, reply);
      };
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
 * A route handler that resolves a controller from the request's scope and calls a method with injection. What the method
 * returns is the reply, as with any Fastify handler.
 *
 * @example
 * server.get('/orders', action([OrderController, 'list']));
 */
export function action<const H extends object | Key, const N extends string | symbol>(
  target: MethodTarget<H, N> | Callable,
): (request: FastifyRequest, reply: FastifyReply) => unknown {
  const required = forAction(target);
  const handler = (request: Scoped, reply: FastifyReply): unknown => {
    const exchange = required(request[EXCHANGE]);
    // A method that returns nothing will reply later, which Fastify is told by the reply itself.
    return exchange.handle(() => callSoon(exchange.scope, target, reply));
  };
  actions.add(handler);
  return handler;
}
