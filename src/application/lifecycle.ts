import { isPromise } from '../container/extension.js';
import { errorOf } from '../errors.js';
import type { Application } from './application.js';
import type { Providers } from './providers.js';

export type Callback = (app: Application) => unknown;

/** The course of one application from its boot to its end. */
export class Lifecycle {
  phase: 'new' | 'booting' | 'booted' = 'new';
  readonly callbacks = { booting: [] as Callback[], booted: [] as Callback[], terminating: [] as Callback[] };
  #boot: Promise<void> | undefined;
  #end: Promise<void> | undefined;
  /** The boot of the provider whose turn it is. */
  #booting: unknown;
  #isCallingProvider = false;
  #isInBootedCallback = false;
  /** Work that began after the boot, with nobody awaiting it. The next `boot()` or `terminate()` does. */
  readonly #late: Promise<unknown>[] = [];

  constructor(
    private readonly app: Application,
    private readonly providers: Providers,
  ) {}

  async boot(): Promise<void> {
    this.#refuseFromProvider('boot');
    // Begun a turn later, so that whatever calls `boot()` meanwhile finds it under way.
    this.#boot ??= Promise.resolve().then(() => this.#bootAll());
    // A `booted` callback that registers a provider must be able to wait for it.
    if (!this.#isInBootedCallback) await this.#boot;
    while (this.#late.length > 0) {
      const first = this.#late[0]!;
      await first.finally(() => this.#late[0] === first && void this.#late.shift());
    }
  }

  waitLater(work: unknown): void {
    if (!isPromise(work)) return;
    work.catch(() => {});
    this.#late.push(work);
  }

  /** Nothing waits for a late callback, which may itself be waiting for `terminate()`. Only its failure is kept. */
  callLate(callback: Callback): void {
    const result = callback(this.app);
    if (isPromise(result)) result.catch(() => this.waitLater(result));
  }

  async terminate(): Promise<void> {
    this.#refuseFromProvider('terminate');
    await (this.#end ? this.#end.catch(() => {}) : (this.#end = this.#shutDown()));
  }

  #refuseFromProvider(caller: string): void {
    if (!this.#isCallingProvider) return;
    throw errorOf([
      'CIRCULAR',
      `A provider's boot() called app.${caller}(), which waits for that provider.`,
      'Call it from a booted() callback.',
    ]);
  }

  async #bootAll(): Promise<void> {
    const { app, providers, callbacks } = this;
    while (callbacks.booting.length > 0) await callbacks.booting.shift()!(app);
    this.phase = 'booting';
    // The set is live: a provider that one of these registers joins the end of it.
    for (const provider of providers.waiting) {
      if (this.#end) return;
      this.#isCallingProvider = true;
      try {
        this.#booting = providers.boot(provider);
      } finally {
        this.#isCallingProvider = false;
      }
      if (isPromise(this.#booting)) await this.#booting;
    }
    this.phase = 'booted';
    this.#isInBootedCallback = true;
    try {
      while (callbacks.booted.length > 0 && !this.#end) await callbacks.booted.shift()!(app);
    } finally {
      this.#isInBootedCallback = false;
    }
  }

  async #shutDown(): Promise<void> {
    const { app, providers, callbacks } = this;
    const failures: unknown[] = [];
    const attempt = async (work: () => unknown): Promise<void> => {
      try {
        await work();
      } catch (error) {
        failures.push(error);
      }
    };
    // Whoever called `boot()` has heard if it failed.
    await Promise.allSettled([this.#booting]);
    while (this.#late.length > 0) await attempt(() => this.#late.shift());
    while (callbacks.terminating.length > 0) await attempt(() => callbacks.terminating.shift()!(app));
    const stopRunning = async (): Promise<void> => {
      while (providers.running.length > 0) await attempt(() => providers.running.pop()!.shutdown?.());
    };
    await stopRunning();
    await app.dispose().catch((error: AggregateError) => failures.push(...(error.errors as unknown[])));
    // A deferred provider may have been booting all this while.
    await stopRunning();
    if (failures.length > 0) throw new AggregateError(failures, 'The application did not terminate cleanly.');
  }
}
