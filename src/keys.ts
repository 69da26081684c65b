import { probe } from './probes.js';

/** Marks tokens and dependencies. It is a registered symbol, so they pass between installed copies of Keelson. */
export const KIND: unique symbol = Symbol.for('keelson.kind');

declare const TYPE: unique symbol;
declare const TAKES: unique symbol;

/** A class, abstract or not, whose instances are `T`. */
export type Class<T = unknown> = abstract new (...args: never) => T;

/** A class whose constructor is private or protected. It can be a key, though never a concrete. */
export type Sealed<T = unknown> = { readonly prototype: T; readonly name: string };

/** The name of a member. */
export type Name = string | symbol;

/** Any function. */
export type Callable<Result = unknown> = (...args: never) => Result;

/** Carries a type that exists only for the compiler. */
export interface Typed<T> {
  readonly [KIND]: string;
  readonly [TYPE]: T;
}

/** A key for a value that has no class of its own, such as an interface. Made by `token()`. */
export interface Token<T = unknown> extends Typed<T> {
  readonly [KIND]: 'token';
  readonly name: string;
  // As a method, so that the token of a subtype still passes for a token of its base.
  [TAKES]?(value: T): void;
}

/** A token of no type, such as `named` makes of an untyped string. As with a string, the caller may state its type. */
export interface UntypedToken extends Token {
  // As a property, it refuses a token that takes only some values.
  readonly [TAKES]?: (value: unknown) => void;
}

declare const INJECTED: unique symbol;

/** A function that has a list. Made by `injecting()`. */
export interface Injected<Result> {
  readonly [INJECTED]: Result;
}

/** What a value is bound to and asked for by. Identity decides, never a name. */
export type Key<T = unknown> = Class<T> | Sealed<T> | Token<T> | string | symbol;

/**
 * The types of string keys. Add your own by augmenting it.
 *
 * @example
 * declare module 'keelson' {
 *   interface Bindings { cache: Cache }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- users fill it
export interface Bindings {}

/** The type of the value that a key or a dependency gives. */
export type Resolved<D> =
  D extends Typed<infer T>
    ? T
    : D extends Class<infer T>
      ? T
      : D extends Injected<infer T>
        ? Awaited<T>
        : D extends keyof Bindings
          ? Bindings[D]
          : D extends () => infer Inner
            ? Resolved<Inner>
            : D extends Sealed<infer T>
              ? T
              : unknown;

/** Like {@link Resolved}, and a key that is declared as `Key<T>` gives a `T`. */
export type ValueOf<D> = Resolved<D> &
  // Read from a tuple, this part accepts any value while `D` is a type parameter.
  ([D, Name] extends [Key<infer T> | Typed<infer T> | UntypedToken | (() => Key<infer T>), D] ? [T] : [unknown])[0];

export const NONE: readonly never[] = [];

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/** An automocked module exports copies of its tokens. Jest and Vitest leave a `Set` as it is, so one leads back. */
export const ORIGINAL = 'keelson.original';

/** The token that this one is a test runner's copy of, or else the token itself. */
export function originalToken(token: unknown): Token | undefined {
  const link = probe(token, ORIGINAL);
  return link instanceof Set ? ([...link][0] as Token) : undefined;
}

export function kindOf(value: unknown): string | undefined {
  const kind = typeof value === 'object' ? (probe(value, KIND) ?? probe(originalToken(value), KIND)) : undefined;
  // An automatic mock has every member.
  return typeof kind === 'string' ? kind : undefined;
}

export function isName(value: unknown): value is Name {
  return typeof value === 'string' || typeof value === 'symbol';
}

export function isKey(value: unknown): value is Key {
  return typeof value === 'function' ? Object.hasOwn(value, 'prototype') : isName(value) || kindOf(value) === 'token';
}

/** How a key, or whatever was passed in place of one, reads in a message. */
export function nameOf(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value !== 'function' && kindOf(value) !== 'token') {
    return isObject(value) ? (Array.isArray(value) ? 'an array' : 'an object') : String(value);
  }
  const { name } = value as { name: unknown };
  return typeof name === 'string' && name !== '' ? name : '(anonymous)';
}

/** State that every installed copy of Keelson has in common. Its shape may be added to, and never changed. */
export function sharedByCopies<T>(name: string, create: () => T): T {
  return ((globalThis as Record<symbol, unknown>)[Symbol.for(`keelson.${name}`)] ??= create()) as T;
}

/** Which of Keelson's own classes this is, whichever installed copy it comes from. */
export function libraryNameOf(key: unknown): unknown {
  return typeof key === 'function' && Object.hasOwn(key, 'keelsonClass') ? Reflect.get(key, 'keelsonClass') : undefined;
}
