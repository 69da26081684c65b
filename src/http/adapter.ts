/** What every adapter does alike: checking arguments, opening a request's exchange, and finding it again. */
import { Container } from '../container/container.js';
import { checkContainer } from '../container/current.js';
import { keepAliveWith } from '../container/lifetime.js';
import { type ContainerError, check, errorOf } from '../errors.js';
import { isObject } from '../keys.js';
import { reportDisposal } from '../node/ambient.js';
import { storeOf } from '../ownership/store.js';
import { Exchange, isThenable } from './exchange.js';

/** The options of `requestScope` that can be passed from one adapter to another. */
export interface CommonOptions {
  /**
   * Whether `app()`, facades and `current()` see the request's scope. Default `true`. With `false` only actions and
   * `scopeOf` reach the scope, and no `AsyncLocalStorage` is needed, which before Node 24 slows every promise.
   */
  ambient?: boolean | undefined;
  /** Hears of a disposer that failed. The response has gone by then, so the default is to log it. */
  onError?: ((error: unknown) => unknown) | undefined;
}

/** The options of `requestScope`, for an adapter whose `scopeOf` takes a `Subject`. */
export interface OptionsFor<Subject> extends CommonOptions {
  /** Picks the child container on which a request's scope opens, such as a tenant's. `undefined` picks no child. */
  container?: ((request: Subject) => Container | undefined | PromiseLike<Container | undefined>) | undefined;
}

/** The property under which a framework's request object carries its exchange. */
export const EXCHANGE = Symbol('keelson.exchange');

export interface Carrier {
  [EXCHANGE]?: Exchange | undefined;
}

interface Exchanges<Subject> {
  open(request: object, report?: (error: unknown) => void): Exchange;
  /** Calls `next` in the request's scope, once the option `container` has said where that is, or else `fail`. */
  start<T>(exchange: Exchange, subject: Subject, next: () => T, fail?: (error: unknown) => T): T | Promise<T>;
}

/** Checks the arguments of `requestScope`, and gives the two steps with which each request begins. */
export function exchangesOn<Subject>(container: Container, options: OptionsFor<Subject>): Exchanges<Subject> {
  checkContainer('requestScope', container);
  check(typeof options === 'object' && options !== null, 'requestScope', 'an object of options', options);
  const { ambient = true, onError, container: pick } = options;
  check(typeof ambient === 'boolean', 'requestScope', 'ambient to be true or false', ambient);
  check(onError === undefined || typeof onError === 'function', 'requestScope', 'onError to be a function', onError);
  check(pick === undefined || typeof pick === 'function', 'requestScope', 'container to be a function', pick);
  const logFailure = (error: unknown): void => reportDisposal(container, error);
  return {
    open: (request: Carrier, report = logFailure) =>
      (request[EXCHANGE] = new Exchange(container, ambient, onError ?? report, request[EXCHANGE])),
    start(exchange, subject, next, fail) {
      if (pick === undefined) return exchange.enter(next);
      const moved = exchange.run(() => moveToChild(exchange, container, () => pick(subject)));
      return moved.then(() => exchange.enter(next), fail && ((error) => exchange.enter(() => fail(error))));
    },
  };
}

async function moveToChild(exchange: Exchange, parent: Container, pick: () => unknown): Promise<void> {
  let child: unknown;
  try {
    child = pick();
    if (isThenable(child)) child = await child;
  } catch (error) {
    // A framework takes a falsy error for success, and would serve the request from the parent.
    if (error) throw error as Error;
    throw new Error('The container option of requestScope() failed, and gave no reason.', { cause: error });
  }
  if (child === undefined || child === parent) return;
  const isChild = child instanceof Container && storeOf(child).isChild && storeOf(child).descendsFrom(storeOf(parent));
  const expected = "the container option to give undefined, or what its container's createChild() made";
  check(isChild, 'requestScope', expected, child);
  exchange.moveTo(child as Container);
}

/** What a platform gives each request, such as a Worker's `ctx`. */
export interface Host {
  /** Keeps the request's work running until a promise settles. */
  waitUntil?(promise: Promise<unknown>): unknown;
}

/**
 * A platform stops a request's work when the response ends or the client hangs up, unless it has been given a promise.
 * So it is given one before any of that work begins. It is also given each build of a singleton that the request starts,
 * since later requests wait for that build even if this one does not.
 */
export function handOver(exchange: Exchange, host: Host | undefined): void {
  if (typeof host?.waitUntil !== 'function') return;
  let isOver = false;
  host.waitUntil(exchange.disposal().then(() => void (isOver = true)));
  // A host may throw if it is given work for a request that it has ended.
  keepAliveWith(exchange.scope, (build) => void (isOver || host.waitUntil!(build)));
}

export function exchangeOf(request: unknown): Exchange | undefined {
  return (request as Carrier | undefined)?.[EXCHANGE];
}

const ADD_MIDDLEWARE = 'Add requestScope(container) ahead of the routes and of other middleware.';
export const WRAP_HANDLER =
  'Add requestScope(container), and give this same request object to the function that it returns.';

/** The exchange of a request that must have one. */
export function requireExchange(caller: 'action' | 'scopeOf', request: unknown, advice = ADD_MIDDLEWARE): Exchange {
  const exchange = exchangeOf(request);
  if (exchange) return exchange;
  check(isObject(request), caller, 'the request or context that a handler is given', request);
  throw errorOf({
    code: 'NO_SCOPE',
    summary: `${caller === 'action' ? 'An action ran' : 'scopeOf() was called'} for a request that has no scope.`,
    advice,
  });
}

/** Refuses a version of a framework that no longer has a private member through which an adapter follows requests. */
export function requireMember(isThere: boolean, adapter: string, member: string): asserts isThere {
  if (isThere) return;
  throw errorOf({
    code: 'BAD_ARGUMENT',
    summary: `keelson/${adapter} cannot follow requests in this version of the framework, since it cannot find ${member}.`,
    advice:
      'Upgrade Keelson, go back to an earlier version of the framework, or wrap the server with keelson/http or keelson/fetch.',
  });
}

/** The error for a framework that an adapter does not know how to follow. */
export function unsupported(adapter: string, supported: string, found = 'something else'): ContainerError {
  return errorOf({
    code: 'BAD_ARGUMENT',
    summary: `keelson/${adapter} needs ${supported}, but was used with ${found}.`,
    advice: `Use ${supported}, or wrap the server with keelson/http or keelson/fetch.`,
  });
}
