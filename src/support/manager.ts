import type { Container } from '../container/container.js';
import { checkContainer } from '../container/current.js';
import { checkFunction, checkString, errorOf } from '../errors.js';
import { type Name, type Typed, nameOf } from '../keys.js';
import { fromConfig } from '../metadata/dependencies.js';
import { NamedDriver } from './driver.js';
import { Forwarding } from './forwarding.js';
import { ifResolved, isProbe } from './member-probes.js';

/** The members of a {@link Manager} that are its own. */
export interface Drivers<Driver> {
  /** Adds a driver, or replaces one. Its creator runs when it is first asked for. */
  extend(name: string, creator: (container: Container) => Driver | Promise<Driver>): this;
  /** The named driver, or the one that the config names as the default. */
  driver(name?: string): Driver;
  /** Like `driver`, for one whose creator is async. Once it is ready, `driver` serves it too. */
  driverAsync(name?: string): Promise<Driver>;
  /** Disposes the drivers that it built, newest first. Otherwise they are disposed with its container. */
  [Symbol.asyncDispose](): Promise<void>;
}

class ManagerBase<Driver> implements Drivers<Driver> {
  readonly #container: Container;
  readonly #defaultName: Typed<string>;
  readonly #drivers = new Map<string, NamedDriver>();
  /** Those that were replaced too, which may still be in use. */
  readonly #all = new Set<NamedDriver>();

  constructor(container: Container, configPath: string) {
    checkContainer('new Manager', container);
    checkString('new Manager', configPath);
    this.#container = container;
    this.#defaultName = fromConfig(configPath);
  }

  extend(name: string, creator: (container: Container) => Driver | Promise<Driver>): this {
    checkString('extend', name);
    checkFunction('extend', creator);
    const driver = new NamedDriver(this.#container, name, creator);
    this.#drivers.set(name, driver);
    this.#all.add(driver);
    return this;
  }

  driver(name?: string): Driver {
    return this.#named(name).get() as Driver;
  }

  async driverAsync(name?: string): Promise<Driver> {
    return (await this.#named(name).getAsync()) as Driver;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return NamedDriver.dispose(this.#container, this.#all);
  }

  #named(name: string = this.#container.make(this.#defaultName)): NamedDriver {
    const driver = this.#drivers.get(name);
    if (driver !== undefined) return driver;
    const known = [...this.#drivers.keys()].map(nameOf).join(', ') || 'none';
    throw errorOf({
      code: 'NOT_BOUND',
      summary: `${nameOf(this.constructor)} has no driver ${nameOf(name)}.`,
      advice: `Its drivers: ${known}. Add one with extend().`,
    });
  }
}

/** How each manager reaches its default driver. */
const forwardings = new WeakMap<object, Forwarding>();

function isForwarded(name: Name): boolean {
  return !isProbe(name) && name !== Symbol.dispose;
}

/** Whatever a manager lacks is looked for last in this proxy, which asks the default driver. */
function forwardingToDriver(): unknown {
  const forward: ProxyHandler<object> = {
    get(target, name, manager: object) {
      const driver = forwardings.get(manager);
      if (!driver || name in target || !isForwarded(name)) return Reflect.get(target, name, manager) as unknown;
      return driver.read(name);
    },
  };
  Object.setPrototypeOf(ManagerBase.prototype, new Proxy({}, forward));
  return class Manager extends ManagerBase<object> {
    constructor(container: Container, configPath: string) {
      super(container, configPath);
      const driver = new Forwarding(() => this.driver());
      forwardings.set(this, driver);
      Object.setPrototypeOf(this, showingMethods(Reflect.getPrototypeOf(this)!, driver));
    }
  };
}

/** A test runner stubs only what it finds on an object or its prototypes, so this one shows the driver's methods. */
function showingMethods(prototype: object, driver: Forwarding): object {
  const describe = (name: Name): PropertyDescriptor | undefined => {
    const value = isForwarded(name) ? ifResolved(() => driver.read(name)) : undefined;
    return typeof value === 'function' ? { value, writable: true, configurable: true } : undefined;
  };
  return new Proxy(prototype, {
    getPrototypeOf: () => prototype,
    has: (_, name) => name in prototype || describe(name) !== undefined,
    getOwnPropertyDescriptor: (_, name) =>
      name in prototype ? Reflect.getOwnPropertyDescriptor(prototype, name) : describe(name),
  });
}

/** A {@link Manager} of drivers of one type, which also has the members of its default driver. */
export type Manager<Driver extends object> = Drivers<Driver> & Driver;

/**
 * Named drivers, each built once, on demand. The config names the default at `configPath`, and the manager forwards to
 * it every member that it lacks itself.
 *
 * @example
 * const cache = new Manager<Store>(container, 'cache.default').extend('memory', () => new MemoryStore());
 * cache.get('key');
 */
export const Manager = /* @__PURE__ */ forwardingToDriver() as new <Driver extends object>(
  container: Container,
  configPath: string,
) => Manager<Driver>;
