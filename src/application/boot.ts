import { type Activity, canFollow, selfWait } from '../activities/activity.js';
import { refuseToWait } from '../activities/self-waits.js';
import { type Fault, errorOf } from '../errors.js';
import { storeOf } from '../ownership/store.js';
import { isPromise, promiseIfThenable } from '../probes.js';
import type { Application } from './application.js';
import type { Providers } from './providers.js';
import type { ServiceProvider } from './service-provider.js';

export type Callback = (app: Application) => unknown;

const CUT_SHORT: Fault = {
  code: 'DISPOSED',
  summary: 'The application was terminated before it had finished booting.',
  advice: 'It has been shut down, so do not go on to use it.',
};

export function waitsForBoot({ kind }: Activity, caller: string): Fault {
  return {
    code: 'CIRCULAR',
    summary: `${kind === 'booting' ? 'A booting() callback' : "A provider's boot()"} awaited app.${caller}(), which waits for it.`,
    advice: 'Call it from a booted() callback.',
  };
}

/** The start of one application: its callbacks and providers in order, and then any that come late. */
export class Boot {
  phase: 'new' | 'booting' | 'booted' = 'new';
  readonly callbacks = { booting: [] as Callback[], booted: [] as Callback[] };
  /** The boot of the provider whose turn it is. */
  current: unknown;
  /** Work that began after the boot, with nobody awaiting it. The next `boot()` or `terminate()` does. */
  readonly late: Promise<unknown>[] = [];
  #all: Promise<void> | undefined;
  #allLate: Promise<void> | undefined;
  /** Whether a callback is running that termination is to wait for. */
  #isCallbackAwaited = false;

  constructor(
    private readonly app: Application,
    private readonly providers: Providers,
  ) {}

  run(): Promise<void> {
    // Begun a turn later, so that whatever calls `boot()` meanwhile finds it under way.
    const all = (this.#all ??= this.providers.watch.during(Promise.resolve().then(() => this.#bootAll())));
    const caller = selfWait(storeOf(this.app), 'booting', 'provider boot');
    // A `booted` callback that registers a provider must be able to wait for it. Where the runtime cannot tell who is
    // asking, anyone may be that callback.
    const isCallback = selfWait(storeOf(this.app), 'booted') !== undefined || (this.phase === 'booted' && !canFollow());
    const outcome = (): Promise<void> => (isCallback ? this.#finishLate() : all.then(() => this.#finishLate()));
    return caller ? refuseToWait(caller, outcome, waitsForBoot(caller, 'boot')) : outcome();
  }

  /** Boots a provider that was registered after the rest had booted. */
  bootLate(provider: ServiceProvider): void {
    this.#keepLate(this.providers.boot(provider));
  }

  /** Nothing waits for a late callback, which may itself be waiting for `terminate()`. Only its failure is kept. */
  callLate(callback: Callback): void {
    const result = promiseIfThenable(callback(this.app));
    if (isPromise(result)) result.catch(() => this.#keepLate(result));
  }

  /** Has termination go on without the callback that is running. */
  stopAwaitingCallback(): void {
    if (this.#isCallbackAwaited) storeOf(this.app).count('jobs', -1);
    this.#isCallbackAwaited = false;
  }

  #keepLate(work: unknown): void {
    if (!isPromise(work)) return;
    work.catch(() => {});
    this.late.push(work);
  }

  /** Those who wait at the same time share one promise, and so hear of the same failure. */
  #finishLate(): Promise<void> {
    const finish = async (): Promise<void> => {
      while (this.late.length > 0) {
        const first = this.late[0]!;
        await first.finally(() => this.late[0] === first && void this.late.shift());
      }
    };
    if (this.late.length === 0) return Promise.resolve();
    return (this.#allLate ??= finish().finally(() => (this.#allLate = undefined)));
  }

  async #bootAll(): Promise<void> {
    const { providers, callbacks } = this;
    while (callbacks.booting.length > 0) await this.#call('booting');
    this.#goOn();
    this.phase = 'booting';
    // The set is live: a provider that one of these registers joins the end of it.
    for (const provider of providers.waiting) {
      this.current = providers.boot(provider);
      if (isPromise(this.current)) await this.current;
      this.#goOn();
    }
    this.phase = 'booted';
    while (callbacks.booted.length > 0) await this.#call('booted');
  }

  async #call(kind: 'booting' | 'booted'): Promise<void> {
    this.#goOn();
    // A callback that awaits `terminate()` must be told from the others, or the two would wait for each other.
    this.#isCallbackAwaited = canFollow();
    if (this.#isCallbackAwaited) storeOf(this.app).count('jobs', 1);
    try {
      const callback = this.callbacks[kind].shift()!;
      await this.providers.watch.run(kind, `a ${kind}() callback`, () => callback(this.app));
    } finally {
      this.stopAwaitingCallback();
    }
  }

  #goOn(): void {
    if (storeOf(this.app).settings.isTerminating) throw errorOf(CUT_SHORT);
  }
}
