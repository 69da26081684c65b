import { ContainerError, check, checkFunction } from '../errors.js';
import { type Class, type Name, isName, isObject, nameOf } from '../keys.js';

/** A method of `T`, written with `T` as its `this`. */
export type Macro<T, N extends keyof T> = T[N] extends (...args: infer Args) => infer Result
  ? (this: T, ...args: Args) => Result
  : never;

/** The names of the macros on each prototype. */
const macros = /* @__PURE__ */ new WeakMap<object, Set<Name>>();

function isMacro(prototype: object | null, name: Name): boolean {
  if (prototype === null) return false;
  if (Object.hasOwn(prototype, name)) return macros.get(prototype)?.has(name) ?? false;
  return isMacro(Object.getPrototypeOf(prototype) as object | null, name);
}

function define(caller: string, type: Class, methods: readonly (readonly [Name, unknown])[]): void {
  const prototype = type.prototype as object;
  for (const [name, method] of methods) {
    check(isName(name), caller, 'a name', name);
    checkFunction(caller, method);
    if (name in prototype && !isMacro(prototype, name)) {
      throw new ContainerError(
        'BAD_ARGUMENT',
        `${nameOf(type)} already has a member ${String(name)}.\n  Give the macro another name.`,
      );
    }
  }
  for (const [name, value] of methods) {
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
    macros.set(prototype, (macros.get(prototype) ?? new Set<Name>()).add(name));
  }
}

/**
 * A base class whose users may add methods to it. They are typed by declaration merging.
 *
 * @example
 * interface Money { double(): Money }
 * Money.macro('double', function () { return this.times(2); });
 */
export class Macroable {
  /** Adds a method to this class and its subclasses. It may replace a macro, but never a member of the class. */
  static macro<T, N extends keyof T & (string | symbol)>(this: Class<T>, name: N, method: Macro<T, N>): void {
    define('macro', this, [[name, method]]);
  }

  /** Adds each own method of an object as a macro. */
  static mixin<T>(this: Class<T>, methods: NoInfer<Partial<T> & ThisType<T>>): void {
    const isPlain =
      isObject(methods) &&
      [null, 'Object'].includes((Object.getPrototypeOf(methods) as object | null)?.constructor.name ?? null);
    check(isPlain, 'mixin', 'a plain object of methods', methods);
    define(
      'mixin',
      this,
      Reflect.ownKeys(methods).map((name) => [name, Reflect.get(methods, name)]),
    );
  }

  /** Whether this class has a macro of that name, its own or a parent's. */
  static hasMacro(name: string | symbol): boolean {
    return isMacro(this.prototype, name);
  }

  /** Removes the macros that were added to this very class. */
  static flushMacros(): void {
    for (const name of macros.get(this.prototype) ?? []) Reflect.deleteProperty(this.prototype, name);
    macros.delete(this.prototype);
  }
}
