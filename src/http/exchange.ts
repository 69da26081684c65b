import type { Container } from '../container/container.js';
import { DONE, openScope } from '../container/extension.js';
import { reportDisposal, withAmbient } from '../node/ambient.js';
import { storeOf } from '../ownership/store.js';

/** How long a scope waits for a callback that may never come, once nothing else keeps it open. */
const GRACE_MS = 30_000;

/** Gives up one reason to keep a scope open. Calling it again does nothing. */
export type Release = () => void;

/** Frameworks wait for anything that has a `then`, so the adapters must too. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

/** Gives a promise of any library, and no other thenable, such as a query, whose `then` would start work. */
export function ifUnderWay(value: unknown): PromiseLike<unknown> | undefined {
  return isThenable(value) && 'resolve' in Object(value.constructor) ? value : undefined;
}

/** Calls back after what is already queued on the event loop. Some edge runtimes have no `setImmediate`. */
export function nextTurn(callback: () => void): void {
  if (typeof setImmediate === 'function') setImmediate(callback);
  else setTimeout(callback);
}

/** A container that is closing refuses a request. Each framework reads one of these members for the status to send. */
function openOrRefuse(container: Container): Container {
  try {
    return openScope(container);
  } catch (error) {
    const getResponse = (): Response => new Response('Service Unavailable', { status: 503 });
    throw Object.assign(error as Error, { status: 503, statusCode: 503, getResponse });
  }
}

/**
 * One request and its response. Its scope is disposed once, when no reason to keep it open is left. There are two kinds
 * of reason: a *hold* is sure to end, and is waited for without limit. An *expectation* ends when someone calls back,
 * which they may never do, so expectations alone keep the scope for a grace period only.
 */
export class Exchange {
  scope: Container;
  /** The scope that the request had before it moved to a child. What was made there may still be in use. */
  #former: Container | undefined;
  #holds = 0;
  #expectations = 0;
  #answer: Release | undefined;
  #grace: NodeJS.Timeout | undefined;
  #onDisposed: (() => void) | undefined;
  #isOver = false;
  readonly #releaseOuter: Release | undefined;

  /** `outer` is the exchange that an earlier `requestScope` opened for the same request. This one takes over from it. */
  constructor(
    container: Container,
    private readonly isAmbient: boolean,
    private readonly onError: (error: unknown) => unknown,
    outer: Exchange | undefined,
  ) {
    this.scope = openOrRefuse(container);
    this.#releaseOuter = outer?.hold();
    outer?.answered();
  }

  /** Gives the request a scope on a child in place of the one that it has, with the same supplied values. */
  moveTo(child: Container): void {
    const former = storeOf(this.scope);
    this.scope = openOrRefuse(child);
    this.#former = former.container;
    storeOf(this.scope).outerJob = former;
    storeOf(this.scope).keepAlive = former.keepAlive;
    for (const { id, value } of former.supplied?.entries().reverse() ?? []) this.scope.instance(id, value);
  }

  /** Runs `fn`, and all that follows from it, as part of this request. */
  enter<Result>(fn: () => Result): Result {
    this.#holds++;
    try {
      return this.isAmbient ? withAmbient(this.scope, fn) : fn();
    } finally {
      this.#holds--;
      this.#review();
    }
  }

  /** Like `enter`, and if `fn` gives a promise, holds the scope until that settles. */
  run<Result>(fn: () => Result): Result {
    return this.enter(() => {
      const result = fn();
      return isThenable(result) ? (this.holdUntil(result) as Result) : result;
    });
  }

  /** Like `run`, for a promise that may never settle, such as that of a stream's `cancel`. */
  runExpecting<T>(fn: () => Promise<T>): Promise<T> {
    return this.enter(() => fn().finally(this.expect()));
  }

  hold(): Release {
    let isHeld = true;
    this.#holds++;
    return () => {
      if (isHeld) this.#holds--;
      isHeld = false;
      this.#review();
    };
  }

  /** Gives the promise to use in place of `work`, since a lazy thenable, such as a query, runs again for each `then`. */
  holdUntil<T>(work: PromiseLike<T>, release: Release = this.hold(), onSettled?: () => void): Promise<T> {
    const promise = Promise.resolve(work);
    const settled = (): void => {
      onSettled?.();
      // The framework hears of the result after this does, and must have the chance to start its next step.
      if (this.#holds > 1) release();
      else queueMicrotask(release);
    };
    promise.then(settled, settled);
    return promise;
  }

  /** Holds the scope over what is already queued on the event loop, which is how streams and routers go on. */
  linger(): void {
    nextTurn(this.hold());
  }

  /** Settles once the scope has been disposed, and any failure reported. Ask once, before the request's code runs. */
  disposal(): Promise<void> {
    return new Promise((resolve) => (this.#onDisposed = resolve));
  }

  expect(): Release {
    let isExpected = true;
    this.#expectations++;
    return () => {
      if (isExpected) this.#expectations--;
      isExpected = false;
      this.#review();
    };
  }

  /** Expects a response. Until there is one, callback-style code may be at work, even if the client has gone. */
  expectAnswer(): void {
    this.#answer ??= this.expect();
  }

  /** The response has begun, or there will be none. */
  answered(): void {
    const release = this.#answer;
    this.#answer = undefined;
    release?.();
  }

  #review(): void {
    if (this.#holds > 0 || this.#isOver) return;
    if (this.#grace) clearTimeout(this.#grace);
    if (this.#expectations === 0) this.#end();
    else {
      this.#grace = setTimeout(() => this.#holds > 0 || this.#end(), GRACE_MS);
      // On the web's runtimes a timer is a number.
      this.#grace.unref?.();
    }
  }

  #end(): void {
    this.#isOver = true;
    const former = this.#former;
    this.#dispose(this.scope, former ? () => this.#dispose(former, this.#onDisposed) : this.#onDisposed);
    this.#releaseOuter?.();
  }

  #dispose(scope: Container, next: (() => void) | undefined): void {
    const dispose = (): void => {
      const disposal = scope.dispose();
      if (disposal === DONE) return next?.();
      void disposal.then(next, (error: unknown) => this.#report(error).then(next));
    };
    // The last release can come from another request's context, which disposers must not see.
    if (this.isAmbient) withAmbient(storeOf(scope).parent!.container, dispose);
    else dispose();
  }

  async #report(error: unknown): Promise<void> {
    try {
      await this.onError(error);
    } catch (failure) {
      reportDisposal(this.scope, new AggregateError([error, failure], 'A disposer failed, and so did onError.'));
    }
  }
}
