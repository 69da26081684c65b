import { Container } from '../container/container.js';
import { forkWith, replaceGlobal } from '../container/extension.js';
import type { ContainerOptions } from '../container/types.js';
import { check, checkFunction, throwWrongThis } from '../errors.js';
import { assertOpen } from '../execution/context.js';
import { type Class, type Key, isKey, isObject, libraryNameOf, nameOf } from '../keys.js';
import { storeOf } from '../ownership/store.js';
import { probe } from '../probes.js';
import { Config } from '../support/config.js';
import { Dispatcher, checkEventType } from '../support/dispatcher.js';
import { Boot } from './boot.js';
import { type Loader, loadOnDemand } from './deferred.js';
import { Providers, checkedKeys, isProviderClass, providerIn } from './providers.js';
import type { ProviderClass, ServiceProvider } from './service-provider.js';
import { DRAIN_TIMEOUT, Termination } from './termination.js';

/** How an application starts out. */
export interface ApplicationOptions extends ContainerOptions {
  /** The settings, as nested objects or as a `Config`. */
  config?: object | undefined;
  /** Registered at once, in order. */
  providers?: readonly ProviderClass[] | undefined;
  /** Whether it becomes the global container. A library passes `false`. Default `true`. */
  global?: boolean | undefined;
}

/** How `terminate` behaves. */
export interface TerminateOptions {
  /** How long to wait for open scopes, in milliseconds. Default: 10,000. */
  timeout?: number | undefined;
}

export function checkedTimeout(caller: string, options: TerminateOptions, fallback: number): number {
  check(typeof options === 'object' && options !== null, caller, 'an object of options', options);
  const { timeout = fallback } = options;
  check(typeof timeout === 'number' && timeout >= 0, caller, 'timeout to be a number of milliseconds', timeout);
  return timeout;
}

const terminations = /* @__PURE__ */ new WeakMap<Application, Termination>();

export function terminationOf(app: Application): Termination {
  return terminations.get(app)!;
}

/** One step of `bootstrapWith`. */
export interface Bootstrapper {
  bootstrap(app: Application): unknown;
}

/**
 * A container with providers, config, events and a life cycle. It becomes the global container, unless told not to.
 *
 * @example
 * const app = new Application({ config, providers: [MailProvider] });
 * await app.boot();
 */
export class Application extends Container {
  readonly #providers: Providers;
  readonly #boot: Boot;
  readonly #termination: Termination;
  readonly #config: Config;
  readonly #events: Dispatcher;

  constructor(options: ApplicationOptions = {}) {
    super(options);
    const { config = {}, providers = [], global = true } = options;
    check(typeof global === 'boolean', 'new Application', 'global to be true or false', global);
    check(Array.isArray(providers), 'new Application', 'an array of providers', providers);
    this.#providers = new Providers(this);
    this.#boot = new Boot(this, this.#providers);
    this.#termination = new Termination(this, this.#providers, this.#boot);
    terminations.set(this, this.#termination);
    this.#config =
      libraryNameOf(probe(config, 'constructor')) === 'Config' || config instanceof Config
        ? (config as Config)
        : new Config(config);
    this.#events = new Dispatcher(this);
    for (const [name, type, value] of [
      ['app', Application, this],
      ['config', Config, this.#config],
      ['events', Dispatcher, this.#events],
    ] as const) {
      this.instance(name, value);
      this.alias(name, type);
    }
    if (new.target !== Application) this.alias('app', new.target);
    storeOf(this).settings.configClass = Config;

    const previous = global ? replaceGlobal(this) : undefined;
    try {
      for (const provider of providers as readonly ProviderClass[]) this.register(provider);
    } catch (error) {
      if (global) replaceGlobal(previous);
      throw error;
    }
  }

  /** @internal */
  static override get keelsonClass(): string {
    return 'Application';
  }

  /** Whether the providers have booted. */
  get isBooted(): boolean {
    return Application.#own(this).#boot.phase === 'booted';
  }

  /** Registers a provider, once however often it is given. After the boot, it also boots at once. */
  register<Provider extends ServiceProvider>(type: ProviderClass<Provider>): Provider {
    check(isProviderClass(type), 'register', 'a class that extends ServiceProvider', type);
    const known = Application.#own(this).#providers.find(type);
    if (known) return known as Provider;
    const provider = this.#providers.obtain(type);
    try {
      const keys = checkedKeys(`${nameOf(type)}.provides`, provider.provides?.() ?? []);
      const events = [provider.when?.() ?? []].flat();
      for (const event of events) checkEventType(`${nameOf(type)}.when`, event);
      if (keys.length + events.length === 0) this.#providers.register(provider);
      else this.#events.prepareFor(events, loadOnDemand(this, Application.#loader(nameOf(type), keys, type)));
    } catch (error) {
      this.#providers.drop(type);
      throw error;
    }
    if (this.isBooted) this.#boot.bootLate(provider);
    return provider as Provider;
  }

  /**
   * Defers even loading a provider's code until one of its keys or tags is needed, by `makeAsync`.
   *
   * @example
   * app.defer([Pdf], () => import('./pdf-provider.js'));
   */
  defer(keys: Key | readonly Key[], load: () => Promise<ProviderClass | { default: ProviderClass }>): this {
    const provides = checkedKeys('defer', [keys].flat());
    checkFunction('defer', load);
    loadOnDemand(
      this,
      Application.#loader(`the provider of ${provides.map(nameOf).join(', ')}`, provides, undefined, load),
    );
    return this;
  }

  /**
   * Boots the providers in order. Calling it again waits for the same boot, and for any providers that were registered
   * since. If `terminate()` cuts it short, it rejects with `DISPOSED`.
   */
  boot(): Promise<void> {
    try {
      assertOpen(storeOf(Application.#own(this)));
      return this.#termination.holdBack(this.#boot.run());
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Runs a callback before the providers boot. Once they have begun, it runs now. */
  booting(callback: (app: Application) => unknown): this {
    return Application.#own(this).#on('booting', callback, this.#boot.phase !== 'new');
  }

  /** Runs a callback after the providers have booted. If they have, it runs now. */
  booted(callback: (app: Application) => unknown): this {
    return Application.#own(this).#on('booted', callback, this.isBooted);
  }

  /** Runs a callback first thing in `terminate()`. */
  terminating(callback: (app: Application) => unknown): this {
    checkFunction('terminating', callback);
    Application.#own(this).#termination.callbacks.push(callback);
    return this;
  }

  /** Runs bootstrappers in order, each between the events `bootstrapping: Name` and `bootstrapped: Name`. */
  async bootstrapWith(bootstrappers: readonly Class<Bootstrapper>[]): Promise<void> {
    check(Array.isArray(bootstrappers), 'bootstrapWith', 'an array of classes', bootstrappers);
    for (const type of bootstrappers as unknown[]) {
      check(typeof type === 'function' && isKey(type), 'bootstrapWith', 'classes', type);
    }
    for (const type of bootstrappers as readonly Class<Bootstrapper>[]) {
      await Application.#own(this)
        .make(Dispatcher)
        .dispatch(`bootstrapping: ${nameOf(type)}`, this);
      const bootstrapper = await this.makeAsync(type);
      check(typeof bootstrapper.bootstrap === 'function', 'bootstrapWith', 'classes with a bootstrap method', type);
      await bootstrapper.bootstrap(this);
      await this.make(Dispatcher).dispatch(`bootstrapped: ${nameOf(type)}`, this);
    }
  }

  /**
   * Runs the terminating callbacks, waits for the scopes of requests and jobs to end, shuts booted providers down in
   * reverse, then disposes. Every step runs; failures come back as one `AggregateError`.
   */
  terminate(options?: TerminateOptions): Promise<void> {
    // As a listener it is called with a signal's name, which means nothing. A bare number would be a lost timeout.
    const given = isObject(options) || typeof options === 'number' ? options : {};
    return Application.#own(this).#termination.run(checkedTimeout('terminate', given, DRAIN_TIMEOUT));
  }

  /** The same as `terminate`, for `await using`. */
  override [Symbol.asyncDispose](): Promise<void> {
    return Application.#own(this).terminate();
  }

  /** An independent copy, with its own config and events and nothing built. It does not become the global container. */
  override fork(): Application {
    const fork = forkWith(
      Application.#own(this),
      (options) => new Application({ ...options, config: this.#config.all(), global: false }),
      (copy) =>
        new Map<unknown, unknown>([
          [this, copy],
          [this.#config, copy.#config],
          [this.#events, copy.#events],
        ]),
    );
    // A subclass's constructor may need anything, so it is not run. The fork gets its methods and public fields.
    Object.assign(Object.setPrototypeOf(fork, Object.getPrototypeOf(this) as object), this);
    fork.#events.copyFrom(this.#events);
    fork.#providers.copyFrom(this.#providers);
    if (this.isBooted) fork.#boot.phase = 'booted';
    for (const phase of ['booting', 'booted'] as const) {
      fork.#boot.callbacks[phase].push(...this.#boot.callbacks[phase]);
    }
    return fork;
  }

  /** @internal */
  override forgetInstance(key: Key): void {
    Application.#own(this).#sparingOwnKeys(() => super.forgetInstance(key));
  }

  /** @internal */
  override forgetInstances(): void {
    Application.#own(this).#sparingOwnKeys(() => super.forgetInstances(), true);
  }

  /** @internal */
  override flush(): void {
    Application.#own(this).#sparingOwnKeys(() => super.flush());
  }

  /** @internal */
  override unbind(key: Key): this {
    if (key !== Config && key !== Dispatcher) return super.unbind(key);
    Application.#own(this).#sparingOwnKeys(() => super.unbind(key));
    return this;
  }

  static #own<App>(self: App): App {
    return isObject(self) && #boot in self ? self : throwWrongThis('an application');
  }

  /**
   * Binds again what a reset takes from the application's own keys. Unbound, `Config` would be built anew, and empty.
   * `overAliases` does so even where the reset has uncovered the alias, whose config may be as empty.
   */
  #sparingOwnKeys(reset: () => unknown, overAliases = false): void {
    const { registry } = storeOf(this);
    const keys = ['app', 'config', 'events', Application, Config, Dispatcher, this.constructor as Class];
    const before = keys.flatMap((key) => registry.binding(key) ?? []);
    reset();
    for (const binding of before) {
      const now = registry.binding(binding.key);
      if (now === undefined || (overAliases && now.source === 'alias')) storeOf(this).bind(binding);
    }
  }

  #on(phase: keyof Boot['callbacks'], callback: (app: Application) => unknown, isPast: boolean): this {
    checkFunction(phase, callback);
    if (isPast) this.#boot.callLate(callback);
    else this.#boot.callbacks[phase].push(callback);
    return this;
  }

  /** Loads a deferred provider into whichever application needs it: this one, or a fork. */
  static #loader(name: string, provides: readonly Key[], known?: ProviderClass, load?: () => Promise<unknown>): Loader {
    let type = known;
    return {
      provides,
      get name() {
        return type ? nameOf(type) : name;
      },
      get isFetched() {
        return type !== undefined;
      },
      get starter() {
        return Reflect.get(type!.prototype as object, 'boot') as unknown;
      },
      async fetch() {
        const loaded = await load!();
        type = providerIn(loaded);
        check(
          type !== undefined,
          'defer',
          `${name} to be a ServiceProvider class, or a module whose default export is one`,
          loaded,
        );
      },
      register(container, isInspection) {
        const app = container as Application;
        if (isInspection) app.#boot.phase = 'new';
        app.#providers.register(app.#providers.obtain(type!));
      },
      start(app, view) {
        // Before the application boots, a provider only registers. It boots with the rest.
        if ((app as Application).#boot.phase === 'new') return undefined;
        return (app as Application).#providers.bootThrough(type!, view as Application);
      },
    };
  }
}
