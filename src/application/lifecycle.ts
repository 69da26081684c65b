import { isPromise } from '../container/extension.js';
import type { Application } from './application.js';
import type { Providers } from './providers.js';

export type Callback = (app: Application) => unknown;

/** The course of one application from its boot to its end. */
export class Lifecycle {
  phase: 'new' | 'booting' | 'booted' = 'new';
  readonly callbacks = { booting: [] as Callback[], booted: [] as Callback[], terminating: [] as Callback[] };
  #boot: Promise<void> | undefined;
  #end: Promise<void> | undefined;
  /** Work that began after the boot, with nobody awaiting it. The next `boot()` or `terminate()` does. */
  readonly #late: Promise<unknown>[] = [];

  constructor(
    private readonly app: Application,
    private readonly providers: Providers,
  ) {}

  async boot(): Promise<void> {
    // Begun a turn later, so that a callback which calls `boot()` finds it under way.
    await (this.#boot ??= Promise.resolve().then(() => this.#bootAll()));
    while (this.#late.length > 0) {
      const first = this.#late[0]!;
      await first.finally(() => this.#late[0] === first && void this.#late.shift());
    }
  }

  runLate(work: () => unknown): void {
    const result = work();
    if (!isPromise(result)) return;
    result.catch(() => {});
    this.#late.push(result);
  }

  terminate(): Promise<void> {
    return this.#end ? this.#end.catch(() => {}) : (this.#end = this.#shutDown());
  }

  async #bootAll(): Promise<void> {
    const { app, providers, callbacks } = this;
    while (callbacks.booting.length > 0) await callbacks.booting.shift()!(app);
    this.phase = 'booting';
    // The set is live: a provider that one of these registers joins the end of it.
    for (const provider of providers.waiting) {
      if (this.#end) return;
      const result = providers.boot(provider);
      if (result) await (result as Promise<void>);
    }
    this.phase = 'booted';
    while (callbacks.booted.length > 0) await callbacks.booted.shift()!(app);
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
    await this.#boot?.catch(() => {});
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
