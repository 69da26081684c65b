import type { Container } from '../container/container.js';
import { checkContainer } from '../container/current.js';
import { checkFunction, checkString, errorOf } from '../errors.js';
import { type Token, type Typed, nameOf } from '../keys.js';
import { token } from '../metadata/token.js';
import { fromConfig } from '../metadata/dependencies.js';
import { callMethod, isProbe } from './forwarding.js';

/** The members of a {@link Manager} that are its own. */
export class Drivers<Driver> {
  readonly #container: Container;
  readonly #defaultName: Typed<string>;
  readonly #keys = new Map<string, Token>();
  /** Each driver is a singleton of this scope, which gives it one build, a cycle check and disposal. */
  readonly #scope: Container;

  constructor(container: Container, configPath: string) {
    checkContainer('new Manager', container);
    checkString('new Manager', configPath);
    this.#container = container;
    this.#defaultName = fromConfig(configPath);
    this.#scope = container.createScope();
  }

  /** Adds a driver, or replaces one. Its creator runs when it is first asked for. */
  extend(name: string, creator: (container: Container) => Driver | Promise<Driver>): this {
    checkString('extend', name);
    checkFunction('extend', creator);
    if (!this.#keys.has(name)) this.#keys.set(name, token(`the driver '${name}'`));
    this.#scope.singleton(this.#keys.get(name)!, () => creator(this.#container));
    return this;
  }

  /** The named driver, or the one that the config names as the default. */
  driver(name?: string): Driver {
    return this.#scope.make(this.#keyOf(name)) as Driver;
  }

  /** Like `driver`, for one whose creator is async. Once it is ready, `driver` serves it too. */
  async driverAsync(name?: string): Promise<Driver> {
    return (await this.#scope.makeAsync(this.#keyOf(name))) as Driver;
  }

  /** Disposes the drivers that it built, newest first. A container does this for a manager that it keeps. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#scope.dispose();
  }

  #keyOf(name: string = this.#container.make(this.#defaultName)): Token {
    const key = this.#keys.get(name);
    if (key !== undefined) return key;
    const known = [...this.#keys.keys()].map(nameOf).join(', ') || 'none';
    throw errorOf([
      'NOT_BOUND',
      `${nameOf(this.constructor)} has no driver ${nameOf(name)}.`,
      `Its drivers: ${known}. Add one with extend().`,
    ]);
  }
}

/** Whatever a manager lacks is looked for last in this proxy, which asks the default driver. */
function forwardingToDriver(): unknown {
  const forward: ProxyHandler<object> = {
    get(target, name, manager: Drivers<Record<string | symbol, unknown>>) {
      const isInstance = manager instanceof Drivers && !Object.hasOwn(manager, 'constructor');
      if (!isInstance || name in target || isProbe(name) || name === Symbol.dispose)
        return Reflect.get(target, name, manager) as unknown;
      const member = manager.driver()[name];
      return typeof member === 'function' ? (...args: unknown[]) => callMethod(manager.driver(), name, args) : member;
    },
  };
  Object.setPrototypeOf(Drivers.prototype, new Proxy({}, forward));
  return class Manager extends Drivers<unknown> {};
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
