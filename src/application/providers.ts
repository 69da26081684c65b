import { callSoon } from '../container/extension.js';
import { ContainerError, check, checkKey } from '../errors.js';
import { type Key, isKey, libraryNameOf, nameOf } from '../keys.js';
import { storeOf } from '../ownership/store.js';
import { isPromise, probe } from '../probes.js';
import type { Application } from './application.js';
import { BootWatch } from './boot-watch.js';
import type { ProviderClass, ServiceProvider } from './service-provider.js';

export function isProviderClass(value: unknown): value is ProviderClass {
  // By name, so that a provider of another installed copy counts.
  return typeof value === 'function' && probe(value, 'keelsonClass') === 'ServiceProvider' && !libraryNameOf(value);
}

/** The provider class that a module is, or exports by default. CommonJS wraps the default export once more. */
export function providerIn(module: unknown): ProviderClass | undefined {
  const inner = (module as { default?: { default?: unknown } } | undefined)?.default;
  return [module, inner, inner?.default].find(isProviderClass);
}

/** The providers of one application, and how far each has come. */
export class Providers {
  readonly #app: Application;
  readonly #instances = new Map<ProviderClass, ServiceProvider>();
  readonly #registered = new Set<ServiceProvider>();
  /** Deferred providers whose boot failed. */
  readonly #failed = new Set<ServiceProvider>();
  /** Registered and not yet booted, in order. */
  readonly waiting = new Set<ServiceProvider>();
  /** Booted and not yet shut down, in order of completion. */
  readonly running: ServiceProvider[] = [];
  readonly watch: BootWatch;

  constructor(app: Application) {
    this.#app = app;
    this.watch = new BootWatch(storeOf(app));
  }

  find(type: ProviderClass): ServiceProvider | undefined {
    return this.#instances.get(type);
  }

  obtain(type: ProviderClass): ServiceProvider {
    if (!this.#instances.has(type)) this.#instances.set(type, new type(this.#app));
    return this.#instances.get(type)!;
  }

  drop(type: ProviderClass): void {
    this.#instances.delete(type);
  }

  register(provider: ServiceProvider): void {
    if (this.#registered.has(provider)) return;
    const name = nameOf(provider.constructor);
    const result: unknown = provider.register?.();
    if (isPromise(result)) {
      result.catch(() => {});
      throw new ContainerError(
        'ASYNC',
        `${name}.register() returned a promise.\n  Bind in register(), and await things in boot() or in an async factory.`,
      );
    }
    for (const [verb, list] of [
      ['bind', provider.bindings],
      ['singleton', provider.singletons],
    ] as const) {
      check(
        list === undefined || Array.isArray(list),
        `${name}.register`,
        'its bindings and singletons in arrays',
        list,
      );
      for (const item of list ?? []) {
        const [key, concrete] = Array.isArray(item) ? (item as unknown[]) : [item];
        check(isKey(key), `${name}.register`, 'each binding to be a class or a [key, concrete] pair', key);
        this.#app[verb](key as string, concrete as string);
      }
    }
    if (provider.boot) storeOf(this.#app).registry.expectedCalls.push([provider, 'boot']);
    this.#registered.add(provider);
    this.waiting.add(provider);
  }

  /** Boots a provider unless that has begun. Gives a promise only if the boot is async. */
  boot(provider: ServiceProvider, kind: 'provider boot' | 'deferred boot' = 'provider boot'): unknown {
    if (!this.waiting.delete(provider)) return undefined;
    const done = (): void => void this.running.push(provider);
    const type = provider.constructor;
    const result =
      provider.boot &&
      this.watch.run(kind, `${nameOf(type)}.boot()`, () => callSoon(this.#app, [provider, 'boot']), type);
    return isPromise(result) ? result.then(done) : done();
  }

  /**
   * Boots a deferred provider. Its keys are held back from everyone else meanwhile, so it gets the view of the
   * application through which they are served. If the boot fails, the next caller tries again.
   */
  bootThrough(type: ProviderClass, view: Application): unknown {
    const provider = this.obtain(type);
    const restore = (): void => void Object.assign(provider, { app: this.#app });
    const fail = (error: unknown): never => {
      restore();
      this.#failed.add(provider);
      throw error;
    };
    if (this.#failed.delete(provider)) this.waiting.add(provider);
    try {
      const result = this.boot(provider.boot ? Object.assign(provider, { app: view }) : provider, 'deferred boot');
      return isPromise(result) ? result.then(restore, fail) : restore();
    } catch (error) {
      return fail(error);
    }
  }

  /** Takes on another application's providers. Those that have booted there neither boot nor shut down here. */
  copyFrom(original: Providers): void {
    for (const [type, provider] of original.#instances) {
      const copy = Object.assign(this.obtain(type), provider, { app: this.#app });
      if (original.#registered.has(provider)) this.#registered.add(copy);
    }
    for (const provider of original.waiting) this.waiting.add(this.obtain(provider.constructor as ProviderClass));
  }
}

export function checkedKeys(caller: string, keys: unknown): readonly Key[] {
  check(Array.isArray(keys), caller, 'an array of keys', keys);
  for (const key of keys as unknown[]) checkKey(caller, key);
  return [...(keys as Key[])];
}
