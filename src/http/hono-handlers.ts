/** Hono has no hook around a handler, so those that match a request are intercepted, once each. */
import type { Context, HonoRequest, Next } from 'hono';
import type { Container } from '../container/container.js';
import { logWarning } from '../log.js';
import { storeOf } from '../ownership/store.js';
import { exchangeOf, requireMember, unsupported } from './adapter.js';
import { type Around, type Step, intercept } from './intercept.js';
import { nextInScope } from './middleware.js';
import { followBodyIfTaken } from './web-response.js';

/** What the router matched. Hono reads each handler from here when its turn comes. */
type Matches = [matches: [entry: [handler: Step]][]];

/** The requests whose first middleware is `requestScope`, so that nothing outside it can still answer. */
const IS_FIRST = Symbol('keelson.isFirst');
/** The error that a request's next handler is to throw in place of running. */
const FAILURE = Symbol('keelson.failure');
type Followed = HonoRequest & { [IS_FIRST]?: boolean; [FAILURE]?: unknown };

const withNext = nextInScope('req');

/** Hono throws this itself once all middleware has returned, where its error handler would have no ambient scope. */
function requireResponse(context: Context, result: unknown): unknown {
  if (result || context.finalized) return result;
  throw new Error('Context is not finalized. Did you forget to return a Response object or `await next()`?');
}

const inScope: Around = (call, args, step) => {
  const [context, next] = args as [Context, Next];
  const request: Followed = context.req;
  const exchange = exchangeOf(request);
  if (exchange === undefined) return call(args);
  if (FAILURE in request) throw request[FAILURE];
  const isOutermost = request[IS_FIRST] && request.routeIndex === 1;
  const passOn = async (): Promise<unknown> => {
    const result: unknown = await next();
    if (context.finalized && request.method !== 'HEAD') followBodyIfTaken(exchange, context.res);
    return result;
  };
  const result = withNext(call, [context, passOn], step);
  if (!isOutermost) return result;
  return result instanceof Promise
    ? result.then((value) => requireResponse(context, value))
    : requireResponse(context, result);
};

/** Hono calls its error handler from the context that ran the failing step, so only a later step can fail in the scope. */
export function failNext(request: Followed, error: unknown, next: Next): Promise<void> {
  if (matchesOf(request)?.[request.routeIndex + 1] === undefined) throw error;
  request[FAILURE] = error;
  return next();
}

/** Since Hono 4.8, the matches are behind the request's one getter that is named by a symbol. */
function matchesOf(request: HonoRequest): Matches[0] | undefined {
  const [key] = Object.getOwnPropertySymbols(Object.getPrototypeOf(request));
  return key && ((Reflect.get(request, key) as Partial<Matches> | undefined)?.[0] ?? []);
}

let hasWarned = false;

export function followHandlers(request: Followed, container: Container): void {
  const matches = matchesOf(request);
  if (matches !== undefined) {
    requireMember(typeof matches[0]?.[0]?.[0] === 'function', 'hono', 'the handlers that a request matches');
    for (const [entry] of matches) entry[0] = intercept(entry[0], inScope);
    requireMember(typeof request.routeIndex === 'number', 'hono', "a request's routeIndex");
    request[IS_FIRST] ??= request.routeIndex === 0;
  } else if (!('matchedRoutes' in request)) {
    throw unsupported('hono', 'Hono 4 or 5');
  } else if (!hasWarned) {
    hasWarned = true;
    logWarning(
      storeOf(container),
      'keelson/hono cannot follow middleware that calls next() from a callback, or that stops waiting for it, in this version of Hono. Upgrade to Hono 4.8 or later.',
    );
  }
}
