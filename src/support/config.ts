import { check, checkString, throwWrongThis } from '../errors.js';
import { isObject } from '../keys.js';
import { keysAlong, ownValue, valueAt } from '../paths.js';

type Items = Readonly<Record<string, unknown>>;

/** A copy of `source` with a value at a path. Only the objects along the path are copied. */
function withValueAt(source: unknown, [name, ...rest]: readonly string[], value: unknown): unknown {
  if (name === undefined) return value;
  const copy = Array.isArray(source) ? copyOf(source) : typeof source === 'object' ? { ...source } : {};
  return define(copy, name, withValueAt(ownValue(source, name), rest, value));
}

/** Holes stay holes, so that a huge index costs no more than a small one. */
function copyOf(array: readonly unknown[]): object {
  const copy = Object.entries(array).reduce<object>((copy, [name, item]) => define(copy, name, item), []);
  return define(copy, 'length', array.length);
}

function define(object: object, name: string, value: unknown): object {
  if (Array.isArray(object) && name === 'length') return Object.assign(object, { length: value });
  // Defined, not assigned: assigning to `__proto__` would change the prototype.
  return Object.defineProperty(object, name, { value, writable: true, enumerable: true, configurable: true });
}

/**
 * Settings under dotted paths, whose keys may have dots of their own. A path follows own properties only, so it is safe
 * to take one from a user.
 *
 * @example
 * new Config({ mail: { port: 25 } }).get('mail.port', 587);
 */
export class Config {
  #items: Items;

  constructor(items: object = {}) {
    check(typeof items === 'object' && items !== null, 'new Config', 'an object', items);
    this.#items = items as Items;
  }

  /** @internal */
  static get keelsonClass(): string {
    return 'Config';
  }

  /** The value at a path, or the fallback if there is none. */
  get<T = unknown>(path: string): NoInfer<T> | undefined;
  get<T>(path: string, fallback: T): T;
  get(path: string, fallback?: unknown): unknown {
    checkString('get', path);
    const value = valueAt(Config.#own(this).#items, path);
    return value === undefined ? fallback : value;
  }

  /** Whether there is a value at a path. `null` is one; `undefined` is not. */
  has(path: string): boolean {
    checkString('has', path);
    return valueAt(Config.#own(this).#items, path) !== undefined;
  }

  /** Sets the value at a path. The object that the config was made from is left as it was. */
  set(path: string, value: unknown): this {
    checkString('set', path);
    Config.#own(this);
    // Clearing a nested value can uncover one under a key with a dot, which has to go too.
    do this.#items = withValueAt(this.#items, keysAlong(this.#items, path), value) as Items;
    while (value === undefined && valueAt(this.#items, path) !== undefined);
    return this;
  }

  /** Every setting. */
  all(): Readonly<Record<string, unknown>> {
    return Config.#own(this).#items;
  }

  static #own(self: unknown): Config {
    return isObject(self) && #items in self ? self : throwWrongThis('Config');
  }
}
