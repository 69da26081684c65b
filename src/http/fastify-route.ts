/**
 * Fastify has no hook around a hook, and `onRoute` shows neither shared hooks, error handlers and 404 handlers, nor the
 * routes that were added before a plugin. All of them meet in a route's context, so they are intercepted there, once.
 */
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { type Carrier, EXCHANGE, exchangeOf, requireMember } from './adapter.js';
import { type Exchange, isThenable } from './exchange.js';
import { type App, followApp } from './express-router.js';
import { followReplies, holdFor } from './fastify-reply.js';
import { type Around, type Step, intercept, interceptAll, symbolOf, takesNoCallback } from './intercept.js';

/** These hooks may reply in place of calling `done`. */
const LEADING_HOOKS = ['onRequest', 'preParsing', 'preValidation', 'preHandler'] as const;
/** No response waits for these hooks, so the last of each kind works even if it never calls `done`. */
const CLOSING_HOOKS = ['onResponse', 'onTimeout', 'onRequestAbort'] as const;
const TRAILING_HOOKS = ['preSerialization', 'onSend', 'onError', ...CLOSING_HOOKS] as const;

type RouteContext = Record<(typeof LEADING_HOOKS | typeof TRAILING_HOOKS)[number], Step[] | null> & {
  handler: Step;
  /** Its prototype is the handler that is tried next. The last is Fastify's own. */
  errorHandler: { func?: Step };
};

/** The same arguments, with a `done` that comes back to the scope from whichever context calls it. */
function withDone(exchange: Exchange, args: unknown[], onDone?: () => void): unknown[] {
  const done = args.at(-1) as (...results: unknown[]) => void;
  return args.with(-1, (...results: unknown[]) =>
    exchange.enter(() => {
      onDone?.();
      done(...results);
    }),
  );
}

const leadingHook: Around = (call, args) => {
  const exchange = exchangeOf(args[0]);
  if (exchange === undefined) return call(args);
  return exchange.enter(() => {
    const result = call(withDone(exchange, args));
    return isThenable(result) ? holdFor(exchange, args[1] as FastifyReply, result, 'hook') : result;
  });
};

/** A hook that gives no promise is at work until it calls `done`, whatever parameters it declares. */
const trailingHook: Around = (call, args) => {
  const exchange = exchangeOf(args[0]);
  if (exchange === undefined) return call(args);
  return exchange.run(() => {
    const release = exchange.expect();
    let willCallDone = false;
    try {
      const result = call(withDone(exchange, args, release));
      willCallDone = !isThenable(result);
      return result;
    } finally {
      if (!willCallDone) release();
    }
  });
};

/** Only its parameters can tell whether the last of the closing hooks will call `done`. */
const lastHook: Around = (call, args, hook) => {
  const exchange = exchangeOf(args[0]);
  if (exchange === undefined || !takesNoCallback(hook, args.length - 1)) return trailingHook(call, args, hook);
  return exchange.run(() => call(withDone(exchange, args)));
};

/** A route's handler, a 404 handler or an error handler. One that gives no promise replies when it is ready. */
const handler: Around = (call, args) => {
  const exchange = exchangeOf(args.at(-2));
  if (exchange === undefined) return call(args);
  const reply = args.at(-1) as FastifyReply;
  return exchange.enter(() => {
    if (!reply.sent && !reply.raw.headersSent) exchange.expectAnswer();
    const result = call(args);
    return result !== reply && isThenable(result) ? holdFor(exchange, reply, result, 'handler') : result;
  });
};

/** Follows a route, and the 404 handler to which its `reply.callNotFound()` leads. */
function followRoute(context: RouteContext): void {
  for (const name of [...LEADING_HOOKS, ...TRAILING_HOOKS, 'handler'] as const) {
    requireMember(name in context, 'fastify', `a route's ${name}`);
  }
  requireMember(typeof context.errorHandler?.func === 'function', 'fastify', "a route's error handler");
  const key = symbolOf(context, 'fastify.404ContextKey');
  requireMember(key !== undefined, 'fastify', "a route's 404 handler");
  followContext(context);
  const notFound = Reflect.get(context, key) as RouteContext | null;
  if (notFound) followContext(notFound);
}

function followContext(context: RouteContext): void {
  for (const name of LEADING_HOOKS) interceptAll(context[name] ?? [], leadingHook);
  for (const name of CLOSING_HOOKS) {
    const hooks = context[name];
    if (hooks?.length) hooks.push(intercept(hooks.pop()!, lastHook));
  }
  for (const name of TRAILING_HOOKS) interceptAll(context[name] ?? [], trailingHook);
  context.handler = intercept(context.handler, handler);
  for (let link = context.errorHandler; link.func;) {
    const next = Object.getPrototypeOf(link) as typeof link;
    if (next.func) link.func = intercept(link.func, handler);
    link = next;
  }
}

/** Follows the Express application in which @fastify/express runs middleware, and says whether there is one. */
function followExpress(server: FastifyInstance): boolean {
  const { express } = server as { express?: App & { handle?: unknown } };
  if (typeof express?.handle !== 'function') return false;
  followApp(express);
  return true;
}

/** Gives the way to make all that one server runs for a request's route run in the scope of the request. */
export function routeFollower(): (exchange: Exchange, request: FastifyRequest, reply: FastifyReply) => void {
  /** The routes that have been followed, and whether each runs Express middleware. */
  const followed = new WeakMap<RouteContext, boolean>();
  let key: symbol | undefined;
  return (exchange, request, reply) => {
    key ??= symbolOf(request, 'fastify.context');
    requireMember(key !== undefined, 'fastify', "a request's route context");
    const context = Reflect.get(request, key) as RouteContext;
    let hasExpress = followed.get(context);
    if (hasExpress === undefined) {
      followRoute(context);
      followReplies(reply);
      followed.set(context, (hasExpress = followExpress(request.server)));
    }
    // Express middleware is given Node's own request.
    if (hasExpress) (request.raw as Carrier)[EXCHANGE] = exchange;
  };
}

/** @fastify/websocket keeps the promise of a WebSocket's handler to itself, so that is intercepted before it is taken. */
function followWebSocketHandler(route: { handler: Step; websocket?: boolean; wsHandler?: Step }): void {
  const inScope: Around = (call, args) => {
    const exchange = exchangeOf(args[1]);
    return exchange ? exchange.run(() => call(args)) : call(args);
  };
  if (route.websocket) route.handler = intercept(route.handler, inScope);
  else if (typeof route.wsHandler === 'function') route.wsHandler = intercept(route.wsHandler, inScope);
}

/** Follows the WebSocket handlers of the routes that are added from now on, whichever plugin was registered first. */
export function followWebSocketHandlers(server: FastifyInstance): void {
  const key = symbolOf(server, 'fastify.hooks');
  const hooks = key && (Reflect.get(server, key) as { onRoute?: Step[] }).onRoute;
  requireMember(Array.isArray(hooks), 'fastify', "a server's onRoute hooks");
  hooks.unshift(followWebSocketHandler);
}
