import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { checkTarget } from '../container/calls.js';
import type { Container } from '../container/container.js';
import { checkContainer } from '../container/current.js';
import { isPromise } from '../container/extension.js';
import { check, errorOf } from '../errors.js';
import type { Key } from '../keys.js';
import { reportDisposal, withAmbient } from '../node/ambient.js';
import { DONE } from '../resolution/disposal.js';

/** Options of `requestScope`. */
export interface RequestScopeOptions {
  /**
   * Whether `app()`, facades and `current()` see the request's scope. Default `true`. With `false` only actions reach the
   * scope, and no `AsyncLocalStorage` is needed, which before Node 24 slows every promise.
   */
  ambient?: boolean | undefined;
  /** Hears of a disposer that failed. The response has gone by then, so the default is to log it. */
  onError?: ((error: unknown) => unknown) | undefined;
}

/** How long a scope outlives a client that hung up, if nothing shows whether the request is still being handled. */
const GRACE_MS = 30_000;

const queues = new WeakMap<Socket, (() => void)[]>();

/** A pipelined response that is still waiting its turn is never told that the connection closed. This tells it. */
function queueOf(socket: Socket): (() => void)[] {
  const known = queues.get(socket);
  if (known) return known;
  const queue: (() => void)[] = [];
  queues.set(socket, queue);
  socket.once('close', () => queue.splice(0).forEach((closed) => closed()));
  return queue;
}

/** One request and its response. Its scope is disposed once, when the last thing that holds it open lets go. */
export class Exchange {
  readonly scope: Container;
  #holds = 0;
  #isOver = false;
  /** Whether the code that was to answer the request has finished, with or without a response. */
  #isHandled = false;
  #onHandled: (() => void) | undefined;

  constructor(
    container: Container,
    private readonly isAmbient: boolean,
    private readonly onError: (error: unknown) => unknown,
  ) {
    this.scope = container.createScope();
  }

  /** Runs `fn`, and all that follows from it, as part of this request. */
  enter<Result>(fn: () => Result): Result {
    return this.isAmbient ? withAmbient(this.scope, fn) : fn();
  }

  hold(): void {
    this.#holds++;
  }

  release(): void {
    if (--this.#holds > 0 || this.#isOver) return;
    this.#isOver = true;
    const disposal = this.scope.dispose();
    if (disposal !== DONE) disposal.catch((error: unknown) => this.#report(error));
  }

  /**
   * Runs a handler in the scope, and holds the scope open until it settles. `isLast` says whether anything is to follow
   * it. After a failure something always does: an error handler, which ends the response.
   */
  handle<Result>(handler: () => Result, isLast: () => boolean = () => true): Result {
    const succeed = (): void => {
      if (isLast()) this.#handled();
      this.release();
    };
    let result: Result;
    this.hold();
    try {
      result = this.enter(handler);
    } catch (error) {
      this.release();
      throw error;
    }
    if (isPromise(result)) result.then(succeed, () => this.release());
    else succeed();
    return result;
  }

  /** Holds the scope open until the response has ended, or until the client has gone and the request is handled. */
  holdFor(response: ServerResponse): void {
    const { socket } = response.req;
    let queue: (() => void)[] | undefined;
    let isClosed = false;
    const closed = (): void => {
      if (isClosed) return;
      isClosed = true;
      if (queue?.includes(closed)) queue.splice(queue.indexOf(closed), 1);
      if (response.writableEnded) this.release();
      else this.#abandoned(response);
    };
    this.hold();
    if (response.closed || socket.destroyed) return closed();
    response.on('close', closed);
    if (response.socket === null) (queue = queueOf(socket)).push(closed);
  }

  /** The client hung up. Middleware may still be at work, and a handler may be yet to start. */
  #abandoned(response: ServerResponse): void {
    const timer = setTimeout(() => this.#handled(), GRACE_MS).unref();
    for (const name of ['end', 'writeHead'] as const) {
      const original = response[name].bind(response) as (...args: unknown[]) => ServerResponse;
      response[name] = (...args: unknown[]) => {
        this.#handled();
        return original(...args);
      };
    }
    this.#onHandled = () => {
      clearTimeout(timer);
      // A turn later, so that the framework's own hooks after the handler still have the scope.
      setImmediate(() => this.release());
    };
    if (this.#isHandled || response.headersSent) this.#handled();
  }

  #handled(): void {
    this.#isHandled = true;
    this.#onHandled?.();
    this.#onHandled = undefined;
  }

  async #report(error: unknown): Promise<void> {
    try {
      await this.onError(error);
    } catch (failure) {
      reportDisposal(new AggregateError([error, failure], 'A disposer failed, and so did onError.'));
    }
  }
}

/** Checks the arguments of `requestScope`, declares what each request supplies, and gives the way to open an exchange. */
export function exchanges(
  container: Container,
  options: RequestScopeOptions,
  supplied: readonly Key[],
): (report?: (error: unknown) => void) => Exchange {
  checkContainer('requestScope', container);
  check(typeof options === 'object' && options !== null, 'requestScope', 'an object of options', options);
  const { ambient = true, onError } = options;
  check(typeof ambient === 'boolean', 'requestScope', 'ambient to be true or false', ambient);
  check(onError === undefined || typeof onError === 'function', 'requestScope', 'onError to be a function', onError);
  for (const key of supplied) if (!container.bound(key)) container.supplied(key);
  return (report = reportDisposal) => new Exchange(container, ambient, onError ?? report);
}

/** Checks the argument of `action`, and gives the way to insist that a request has a scope. */
export function forAction(target: unknown): <T>(found: T | null | undefined) => T {
  checkTarget('action', target);
  return (found) => {
    if (found) return found;
    throw errorOf([
      'NO_SCOPE',
      'An action ran for a request that has no scope.',
      'Add requestScope(container) ahead of the routes.',
    ]);
  };
}
