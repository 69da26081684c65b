import { apart, enclosing, isInside, runActivity } from '../activities/activity.js';
import { refuseToWait } from '../activities/self-waits.js';
import { within } from '../activities/timers.js';
import { isInChildDisposer, scopesAround } from '../container/lifetime.js';
import { report } from '../errors.js';
import { context } from '../execution/context.js';
import { waitsForBuild } from '../execution/faults.js';
import { callAwaitedBy } from '../execution/step-call.js';
import { nameOf } from '../keys.js';
import { DONE } from '../ownership/disposal.js';
import { type Store, storeOf } from '../ownership/store.js';
import type { Application } from './application.js';
import { type Boot, type Callback, waitsForBoot } from './boot.js';
import type { Providers } from './providers.js';

/** How long `terminate` waits for open scopes unless it is told, in milliseconds. */
export const DRAIN_TIMEOUT = 10_000;

/** The end of one application. */
export class Termination {
  readonly callbacks: Callback[] = [];
  readonly #store: Store;
  readonly #failures: unknown[] = [];
  #all: Promise<void> | undefined;
  #timeout = DRAIN_TIMEOUT;
  #pending = (): string => 'nothing';
  /** Ends the wait for the `terminating` callback that is running. */
  #abandonCallback: (() => void) | undefined;

  constructor(
    private readonly app: Application,
    private readonly providers: Providers,
    private readonly boot: Boot,
  ) {
    this.#store = storeOf(app);
  }

  /** What it is waiting for now, in words. */
  get pending(): string {
    return this.#pending();
  }

  /** Begins it, or joins it. It never has the caller wait for itself, and only the first caller hears of failures. */
  run(timeout: number): Promise<void> {
    const { boot } = this;
    this.#stopAwaitingCaller();
    const isFirst = this.#all === undefined;
    if (isFirst) this.#timeout = timeout;
    boot.isStopped = true;
    const all = (this.#all ??= apart(() => this.#shutDown()));
    const outcome = isFirst ? all : all.catch(() => {});
    if (isInside('termination', this) || isInside('disposal', this.#store) || isInChildDisposer(this.#store)) {
      outcome.catch((error: unknown) => report('Termination failed', error));
      return DONE;
    }
    const call = callAwaitedBy(this.#store);
    const step = enclosing(({ kind, waiter }) => kind === 'provider boot' && waiter === boot) ?? call;
    if (step === undefined) return outcome;
    outcome.catch((error: unknown) => report('Termination failed', error));
    return refuseToWait(
      step,
      () => outcome,
      step === call ? waitsForBuild('terminate') : waitsForBoot(step, 'terminate'),
    );
  }

  /** Has it wait no longer for open scopes, nor for a `terminating` callback, which is mostly waiting for those too. Says whether it was. */
  hurry(): boolean {
    const isWaiting = this.#abandonCallback !== undefined || this.#store.isWaitingFor('jobs', 'promises', 'builds');
    this.#abandonCallback?.();
    this.#store.giveUp();
    return isWaiting;
  }

  /**
   * Holds back the failure of a boot until a termination that is under way has finished, since a program mostly exits
   * on hearing of it. Whoever the termination may be waiting for hears at once, and nobody waits longer than the timeout.
   */
  holdBack(boot: Promise<void>): Promise<void> {
    if (context.scopes?.getStore() !== undefined || enclosing(() => true)) return boot;
    return boot.catch(async (error: unknown) => {
      if (this.#all !== undefined) await within(this.#timeout, this.#all);
      throw error;
    });
  }

  /** The caller's own scopes and callback cannot finish while it waits. */
  #stopAwaitingCaller(): void {
    if (enclosing(({ kind, waiter }) => waiter === this.boot && kind !== 'provider boot')) {
      this.boot.stopAwaitingCallback();
    }
    for (const scope of scopesAround()) {
      if (scope.descendsFrom(this.#store) && (scope.isJob || scope.promises > 0)) scope.stopBeingAwaited();
    }
  }

  async #shutDown(): Promise<void> {
    const { app, boot } = this;
    await DONE;
    this.#pending = () => `${nameOf(boot.current?.provider.constructor)}.boot()`;
    // Whoever called `boot()` hears if it failed.
    await Promise.allSettled([boot.current?.result]);
    while (boot.late.length > 0) await this.#attempt('a provider that was booting', () => boot.late.shift());
    await this.#callCallbacks();
    await this.#drain();
    await this.#callCallbacks();
    await this.#stopProviders();
    this.#pending = () => {
      const { disposing } = this.#store;
      return disposing === undefined ? 'a factory or waitUntil()' : `the disposer of ${nameOf(disposing)}`;
    };
    await app.dispose().catch((error: AggregateError) => this.#failures.push(...(error.errors as unknown[])));
    // A deferred provider may have been booting all this while.
    await this.#stopProviders();
    if (this.#failures.length > 0) {
      throw new AggregateError(this.#failures, 'The application did not terminate cleanly.');
    }
  }

  async #callCallbacks(): Promise<void> {
    const { callbacks, app } = this;
    while (callbacks.length > 0) {
      await new Promise<void>((resolve) => {
        this.#abandonCallback = resolve;
        void this.#attempt('a terminating() callback', () => callbacks.shift()!(app)).then(resolve);
      });
    }
    this.#abandonCallback = undefined;
  }

  async #drain(): Promise<void> {
    const store = this.#store;
    this.#pending = () =>
      `${store.jobs} open scope(s) or boot callback(s), and ${store.promises} waitUntil() promise(s)`;
    const drain = async (): Promise<void> => {
      while (store.isWaitingFor('jobs', 'promises')) await store.nextChange();
    };
    if (await within(this.#timeout, drain())) return;
    console.warn(`Keelson: terminate() is going on after waiting ${this.#timeout} ms for ${this.pending}.`);
    store.giveUp();
  }

  async #stopProviders(): Promise<void> {
    const { running } = this.providers;
    for (let provider = running.pop(); provider !== undefined; provider = running.pop()) {
      await this.#attempt(`${nameOf(provider.constructor)}.shutdown()`, () => provider.shutdown?.());
    }
  }

  async #attempt(name: string, work: () => unknown): Promise<void> {
    this.#pending = () => name;
    try {
      await runActivity('termination', this, work);
    } catch (error) {
      this.#failures.push(error);
    }
  }
}
