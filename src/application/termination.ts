import { Activity, currentActivity, outsideActivities, selfWait } from '../activities/activity.js';
import { refuseToWait } from '../activities/self-waits.js';
import { Skippable } from '../activities/skippable.js';
import { settlesWithin } from '../activities/timers.js';
import { maybeTraced } from '../activities/tracing.js';
import { scopesAround } from '../container/children.js';
import { context } from '../execution/context.js';
import { waitsForBuild } from '../execution/faults.js';
import { nameOf } from '../keys.js';
import { logError, logWarning } from '../log.js';
import { DONE, disposerUnderWay } from '../ownership/disposal.js';
import { storeOf } from '../ownership/store.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { promiseIfThenable } from '../probes.js';
import type { Application } from './application.js';
import { type Boot, type Callback, waitsForBoot } from './boot.js';
import type { Providers } from './providers.js';
import { warnOfStalls } from './stalls.js';

/** How long `terminate` waits for open scopes unless it is told, in milliseconds. */
export const DRAIN_TIMEOUT = 10_000;

/** The end of one application. */
export class Termination {
  readonly callbacks: Callback[] = [];
  readonly #store: PlanningStore;
  readonly #failures: unknown[] = [];
  #all: Promise<void> | undefined;
  #timeout = DRAIN_TIMEOUT;
  /** What it is waiting for, where that is one of the user's functions and no disposer. */
  #task: Skippable | undefined;
  /** Whether that is a `terminating` callback, which is mostly waiting for open scopes, and is given up with them. */
  #isInCallback = false;
  #isDraining = false;
  /** The tasks that it has stopped waiting for. They are waited for last. */
  readonly #skipped: Skippable[] = [];

  constructor(
    private readonly app: Application,
    private readonly providers: Providers,
    private readonly boot: Boot,
  ) {
    this.#store = storeOf(app);
  }

  /** What it is waiting for now, in words. */
  get pending(): string {
    const store = this.#store;
    if (this.#isDraining) return this.#openWork;
    const building = store.entries().flatMap(({ build, id }) => (build ? nameOf(id.key) : []));
    const others = building.length > 0 ? `the build of ${building.reverse().join(', ')}` : 'a factory or waitUntil()';
    return (this.#task ?? disposerUnderWay(store))?.describe() ?? others;
  }

  get #openWork(): string {
    const { jobs, promises } = this.#store;
    return `${jobs} open scope(s) or boot callback(s), and ${promises} waitUntil() promise(s)`;
  }

  /** Begins it, or joins it. It never has the caller wait for itself, and only the first caller hears of failures. */
  run(timeout: number): Promise<void> {
    this.#stopAwaitingCaller();
    const isFirst = this.#all === undefined;
    if (isFirst) this.#timeout = timeout;
    this.#store.settings.isTerminating = true;
    const all = (this.#all ??= outsideActivities(() => this.#shutDown()));
    const outcome = isFirst ? all : all.catch(() => {});
    const store = this.#store;
    const isPartOfIt = selfWait(store, 'termination', 'disposal') !== undefined;
    const caller = isPartOfIt ? undefined : (selfWait(store, 'provider boot') ?? selfWait(store, 'build'));
    if (!isPartOfIt && caller === undefined) return outcome;
    outcome.catch((error: unknown) => logError(store, 'Keelson: Termination failed', error));
    if (caller === undefined) return DONE;
    const fault = caller.kind === 'build' ? waitsForBuild('terminate') : waitsForBoot(caller, 'terminate');
    return refuseToWait(caller, () => outcome, fault);
  }

  /**
   * Has it give up on open scopes and on a `terminating` callback, and leave a boot, a shutdown or a disposer until the
   * rest is closed. Says which it did, if either.
   */
  stopWaiting(): 'gave up' | 'skipped' | undefined {
    const task = this.#task ?? disposerUnderWay(this.#store);
    const givesUp = this.#isInCallback || this.#store.isWaitingFor('jobs', 'promises', 'awaits');
    const skips = task !== undefined && !this.#isInCallback && !this.#skipped.includes(task);
    if (skips) this.#skipped.push(task);
    if (skips || this.#isInCallback) task?.skip();
    this.#store.giveUp();
    return givesUp ? 'gave up' : skips ? 'skipped' : undefined;
  }

  /**
   * Holds back the failure of a boot until a termination that is under way has finished, since a program mostly exits
   * on hearing of it. Whoever the termination may be waiting for hears at once, and nobody waits longer than the timeout.
   */
  holdBack(boot: Promise<void>): Promise<void> {
    if (context.scopes?.getStore() !== undefined || currentActivity() !== undefined) return boot;
    return boot.catch(async (error: unknown) => {
      if (this.#all !== undefined) await settlesWithin(this.#timeout, this.#all);
      throw error;
    });
  }

  /** The caller's own scopes and callback cannot finish while it waits. */
  #stopAwaitingCaller(): void {
    if (selfWait(this.#store, 'booting', 'booted')) this.boot.stopAwaitingCallback();
    for (const scope of scopesAround()) {
      if (scope.descendsFrom(this.#store) && (scope.isJob || scope.promises > 0)) scope.stopBeingAwaited();
    }
  }

  async #shutDown(): Promise<void> {
    const { boot, providers } = this;
    await DONE;
    const stopWatching = warnOfStalls(this.#store, this.#timeout, 'terminate()', () => ({
      what: this.#isDraining ? undefined : this.pending,
      changed: (this.#task ?? disposerUnderWay(this.#store))?.turn ?? this.#store.nextChange(),
    }));
    const booting = (): string => providers.watch.pending ?? 'a provider that was booting';
    // Whoever called `boot()` hears if it failed.
    await this.#attempt(booting, () => Promise.allSettled([boot.current]));
    while (boot.late.length > 0) await this.#attempt(booting, () => boot.late.shift());
    await this.#callCallbacks();
    const timeUp = settlesWithin(this.#timeout, this.#all!);
    await this.#drain(timeUp);
    await this.#callCallbacks();
    await this.#stopProviders();
    await this.#dispose(timeUp);
    // A provider that was deferred or passed over may have been booting all this while.
    await this.#stopProviders();
    for (const task of this.#skipped) {
      await (this.#task = task).work.catch((error: unknown) => this.#failures.push(error));
      await this.#stopProviders();
    }
    stopWatching();
    if (this.#failures.length > 0) {
      throw new AggregateError(this.#failures, 'The application did not terminate cleanly.');
    }
  }

  async #callCallbacks(): Promise<void> {
    const { callbacks, app } = this;
    this.#isInCallback = true;
    while (callbacks.length > 0) {
      await this.#attempt(
        () => 'a terminating() callback',
        () => callbacks.shift()!(app),
      );
    }
    this.#isInCallback = false;
  }

  async #drain(timeUp: Promise<unknown>): Promise<void> {
    const store = this.#store;
    const isBusy = (): boolean => store.isWaitingFor('jobs', 'promises');
    const drain = async (): Promise<void> => {
      while (isBusy()) await store.nextChange();
    };
    this.#isDraining = true;
    await Promise.race([drain(), timeUp.then(() => this.#isDraining && isBusy() && this.#giveUp())]);
    this.#isDraining = false;
  }

  /** A child waits for jobs that began after the rest had drained. They get what is left of the same timeout. */
  async #dispose(timeUp: Promise<unknown>): Promise<void> {
    const disposal = this.app.dispose();
    void timeUp.then(() => [...(this.#store.children ?? [])].some((child) => child.isInUse) && this.#giveUp());
    await disposal.catch((error: AggregateError) => this.#failures.push(...(error.errors as unknown[])));
  }

  #giveUp(): void {
    logWarning(
      this.#store,
      `Keelson: terminate() is going on after waiting ${this.#timeout} ms for ${this.#openWork}.`,
    );
    this.#store.giveUp();
  }

  async #stopProviders(): Promise<void> {
    const { running } = this.providers;
    for (let provider = running.pop(); provider !== undefined; provider = running.pop()) {
      if (!provider.shutdown) continue;
      const type = provider.constructor;
      const shutDown = (): unknown => promiseIfThenable(provider.shutdown!());
      await this.#attempt(
        () => `${nameOf(type)}.shutdown()`,
        () => maybeTraced('shutdown', type, shutDown),
      );
    }
  }

  async #attempt(describe: () => string, work: () => unknown): Promise<void> {
    try {
      this.#task = new Skippable(describe, Promise.resolve(new Activity('termination', this.#store).runToEnd(work)));
      await this.#task.turn;
    } catch (error) {
      this.#failures.push(error);
    }
    this.#task = undefined;
  }
}
