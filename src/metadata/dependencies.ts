import type { Container } from '../container/container.js';
import { check, checkFunction, checkKey, checkString } from '../errors.js';
import {
  type Callable,
  type Class,
  KIND,
  type Key,
  type Resolved,
  type Token,
  type Typed,
  type UntypedToken,
  isKey,
  kindOf,
  nameOf,
} from '../keys.js';
import { isMock } from '../probes.js';
import { onlyNames } from '../source/functions.js';
import { addToStack } from '../stacks.js';
import { isClass } from './classes.js';
import { isInjected } from './declarations.js';

/** A way to ask for a value: a key, a thunk that returns one, or what `optional`, `lazy` and their kin return. */
export type Dependency<T = unknown> = Key<T> | Typed<T> | UntypedToken | (() => Key<T>);

/** A name for a group of keys. A token gives the group its type. */
export type Tag<T = unknown> = Token<T> | string | symbol;

/** Values for the parameters of the thing asked for: an object keyed by name or position, or an array of positions. */
export type Overrides = object;

/** The parameters that a caller passed. An empty object or array is the same as none. */
export function checkedParameters(caller: string, parameters: unknown): Overrides | undefined {
  if (parameters === undefined) return undefined;
  const isPlain = Array.isArray(parameters) || Object.prototype.toString.call(parameters) === '[object Object]';
  check(isPlain, caller, 'its parameters as an object or an array', parameters);
  return Object.keys(parameters as Overrides).length > 0 ? (parameters as Overrides) : undefined;
}

/** Where a dependency is being injected. All members are `undefined` when it was passed to `make`. */
export interface Site {
  /** The class or function that asked. */
  readonly consumer: Class | Callable | undefined;
  /** The parameter's position, from 0, or the property's name. */
  readonly position: number | string | symbol | undefined;
  /** The name of the parameter or property, where it is known. Minifiers rename parameters. */
  readonly name: string | symbol | undefined;
}

/** How a key may be missing. */
export interface Optionality {
  /** What is injected then. */
  readonly absent?: null | undefined;
  /** Whether an unbound class is built if it can be. */
  readonly builds?: boolean;
}

/** What a schema made of a config value. */
export interface Parsed {
  readonly value?: unknown;
  /** A tuple, which every installed copy of Keelson can read. */
  readonly fault?: readonly [code: 'BAD_CONFIG', summary: string, advice: string];
}

export interface ConfigModifier {
  [KIND]: 'config';
  of: string;
  fallback: readonly unknown[];
  parse?: (value: unknown) => Parsed | Promise<Parsed>;
}

/** A dependency that is not a key. It is plain data, so it passes between installed copies of Keelson. */
export type Modifier =
  | ({ [KIND]: 'optional'; of: unknown } & Optionality)
  | { [KIND]: 'lazy' | 'factory' | 'value' | 'passed'; of: unknown }
  | { [KIND]: 'tagged'; of: Tag }
  | { [KIND]: 'each'; of: readonly unknown[] }
  | ConfigModifier
  | { [KIND]: 'custom'; of: (container: Container, site: Site) => unknown };

function typed<T>(modifier: Modifier): Typed<T> {
  return modifier as unknown as Typed<T>;
}

export function isModifier(value: unknown): value is Modifier {
  return (kindOf(value) ?? 'token') !== 'token';
}

export function isDependency(value: unknown): boolean {
  return typeof value === 'function' || isKey(value) || isModifier(value);
}

/** Calls a thunk, and leaves anything else as it is. */
export function unwrap(dependency: unknown): unknown {
  const isThunk =
    typeof dependency === 'function' && !isClass(dependency) && !isInjected(dependency) && !isMockedClass(dependency);
  try {
    return isThunk ? (dependency as () => unknown)() : dependency;
  } catch (error) {
    addToStack(
      error,
      () => `while calling ${nameOf(dependency)} as a thunk. A factory needs injecting(), and a value needs value().`,
    );
    throw error;
  }
}

/** A module's class that a test has replaced is a mock function, and still a key. A mocked thunk only names something. */
function isMockedClass(fn: object): boolean {
  return isMock(fn) && !onlyNames(fn.getMockImplementation?.());
}

function wrapping<T>(kind: 'lazy' | 'factory', of: unknown): Typed<T> {
  check(isDependency(of), kind, 'a key, or a thunk that returns one', of);
  return typed({ [KIND]: kind, of });
}

function missable<T>(caller: string, of: unknown, absent: unknown, builds: boolean): Typed<T> {
  check(isDependency(of), caller, 'a key, or a thunk that returns one', of);
  // Anything but `null` may be the index that `keys.map(optional)` passes.
  return typed({ [KIND]: 'optional', of, absent: absent === null ? null : undefined, builds });
}

/** `null`, or the index that `keys.map(optional)` passes. A literal number would be a default, and there is none. */
export type Absent<A> = A & (A extends number ? (number extends A ? unknown : never) : unknown);
/** A key's value, or what stands for it when it is absent. */
export type Missable<K, A> = Resolved<K> | (A extends null ? null : undefined);

/**
 * Injects `undefined` if the key is neither bound nor buildable, or `null` for `optional(key, null)`. Faults deeper
 * down still throw.
 */
export function optional<const K extends Key | (() => Key), A extends null | undefined | number = undefined>(
  key: K,
  absent?: Absent<A>,
): Typed<Missable<K, A>> {
  return missable('optional', key, absent, true);
}

/** Like {@link optional}, but never builds a class that is not bound. It suits a class that may be abstract. */
export function ifBound<const K extends Key | (() => Key), A extends null | undefined | number = undefined>(
  key: K,
  absent?: Absent<A>,
): Typed<Missable<K, A>> {
  return missable('ifBound', key, absent, false);
}

/** Anything. With the primitives named, `value('on')` keeps its literal type, and so fits `'on' | 'off'`. */
export type Literal = string | number | bigint | boolean | NonNullable<unknown> | null | undefined;

/**
 * Injects this very value, even if it is a class, a function or a promise. It is yours, and is never disposed.
 *
 * @example
 * container.tag([value(auditPlugin), MetricsPlugin], Plugins);
 */
export function value<T extends Literal>(given: T): Typed<T> {
  return typed({ [KIND]: 'value', of: given });
}

/**
 * In a list: the caller, or a contextual rule, gives this parameter.
 *
 * @example
 * \@injectable([Db, passed()])
 * class Report { constructor(db: Db, year: number) {} }
 */
export function passed<T = never>(): Typed<NoInfer<T>> {
  return typed({ [KIND]: 'passed', of: undefined });
}

/**
 * Injects a function that resolves the dependency on its first call and keeps it. It breaks a cycle.
 *
 * @example
 * constructor(@inject(lazy(() => Orders)) private orders: () => Orders) {}
 */
export function lazy<const D extends Dependency>(dependency: D): Typed<() => Resolved<D>> {
  return wrapping('lazy', dependency);
}

/** Injects a function that resolves the key from the current scope on every call, so a singleton may hold one. */
export function factory<const K extends Key | (() => Key)>(key: K): Typed<(parameters?: Overrides) => Resolved<K>> {
  return wrapping('factory', key);
}

/** Injects an array of everything under a tag, in tagging order. */
export function tagged<T = unknown>(tag: Tag<T>): Typed<T[]> {
  checkKey('tagged', tag);
  return typed({ [KIND]: 'tagged', of: tag });
}

/** Injects the value at a dotted path of whatever is bound as `'config'`. With no fallback, it must be there. */
export function fromConfig<T = unknown>(path: string, ...fallback: [fallback?: T]): Typed<T> {
  checkString('fromConfig', path);
  return typed({ [KIND]: 'config', of: path, fallback });
}

/**
 * Makes your own kind of dependency.
 *
 * @example
 * const logger = dependency((container, site) => container.make(Log).child(site.consumer?.name));
 */
export function dependency<T>(resolve: (container: Container, site: Site) => T): Typed<Awaited<T>> {
  checkFunction('dependency', resolve);
  return typed({ [KIND]: 'custom', of: resolve });
}
