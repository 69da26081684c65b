import type { Container } from '../container/container.js';
import { check, checkFunction, checkKey, checkString } from '../errors.js';
import { type Callable, type Class, KIND, type Key, type Resolved, type Token, type Typed } from '../keys.js';
import { isKey, kindOf } from '../keys.js';
import { isClass } from './declarations.js';

/** A way to ask for a value: a key, a thunk that returns one, or what `optional`, `lazy` and their kin return. */
export type Dependency<T = unknown> = Key<T> | Typed<T> | (() => Key<T>);

/** A name for a group of keys. A token gives the group its type. */
export type Tag<T = unknown> = Token<T> | string | symbol;

/** Values for the parameters of the thing asked for: an object keyed by name or position, or an array of positions. */
export type Overrides = object;

/** Where a dependency is being injected. Both members are `undefined` when it was passed to `make`. */
export interface Site {
  /** The class or function that asked. */
  readonly consumer: Class | Callable | undefined;
  /** The parameter's position, from 0, or the property's name. */
  readonly position: number | string | symbol | undefined;
}

export type Modifier =
  | { [KIND]: 'optional' | 'lazy' | 'factory'; of: unknown }
  | { [KIND]: 'tagged'; of: Tag }
  | { [KIND]: 'config'; of: string; fallback: readonly unknown[] }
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
  return typeof dependency === 'function' && !isClass(dependency) ? (dependency as () => unknown)() : dependency;
}

function wrapping<T>(kind: 'optional' | 'lazy' | 'factory', of: unknown): Typed<T> {
  check(isDependency(of), kind, 'a key, or a thunk that returns one', of);
  return typed({ [KIND]: kind, of });
}

/** Injects `undefined` if the key is neither bound nor buildable. Faults deeper down still throw. */
export function optional<const K extends Key | (() => Key)>(key: K): Typed<Resolved<K> | undefined> {
  return wrapping('optional', key);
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
