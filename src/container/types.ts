import type {
  Bindings,
  Callable,
  Class,
  Injected,
  Key,
  Name as KeyName,
  Resolved,
  Sealed,
  Token,
  Typed,
  UntypedToken,
  ValueOf,
} from '../keys.js';
import type { Dependency } from '../metadata/dependencies.js';
import type { Container } from './container.js';

/** How a root container behaves. Its scopes, children and forks behave the same. */
export interface ContainerOptions {
  /** Refuse to build a class that is neither bound nor decorated. Default `false`. */
  strict?: boolean | undefined;
  /** `true`, the default, compiles a plan once it is hot; `'eager'` on its first use; `false` never. */
  compile?: boolean | 'eager' | undefined;
  /** Picks the implementations of contracts. Default: `NODE_ENV`, or `'production'` if that is not set. */
  environment?: string | undefined;
  /** Takes what Keelson would write to the console: warnings, and failures that no caller is left to hear. */
  log?: ((entry: { level: 'warn' | 'error'; message: string; error?: unknown }) => unknown) | undefined;
}

/** Makes a value. The parameters are those passed to `make`, or an empty object. */
export type Factory<T> = {
  // As a method, so that a factory may give its parameters a narrower type.
  make(container: Container, parameters: Readonly<Record<string | number, unknown>>): T | Promise<T>;
}['make'];

/** A string or symbol as a concrete: its type must be known to fit, unless anything fits. */
export type Named<Name, T> = Name &
  (unknown extends T ? unknown : Name extends keyof Bindings ? (Bindings[Name] extends T ? unknown : never) : never);

/** What a key can be bound to: a class, another key, or a factory. */
export type Concrete<T, Name = never> = Class<T> | Typed<T> | Factory<T> | Injected<T | Promise<T>> | Named<Name, T>;

// A binding method has one signature. `T` is the type that the caller states, as in `bind<Cache>('cache', Redis)`, and
// is `never` if there is none. The key's own type `K` is then inferred, and otherwise takes its default.

/** The keys whose type may be stated. `T` may also be the type of the key itself. */
export type StatedKey<T> = KeyName | UntypedToken | Token<T> | Class<T> | Extract<T, Key>;

/** The type that a concrete must give: the stated one, or else the key's. */
export type Wanted<K, T> = NoInfer<T | Resolved<[T] extends [never] ? K : Extract<T, Key>>>;

/** Only a class, or a function with a list, can be bound to itself. */
export type ConcreteFor<K, Name, T> = K extends Class | Injected<unknown>
  ? [concrete?: Concrete<Wanted<K, T>, Name>]
  : [concrete: Concrete<Wanted<K, T>, Name>];

/** In `instance<K>`, `K` is the key's own type, unless the caller states one for the value. This is that one. */
export type StatedValue<K> = K extends Key ? (string extends K ? K : unknown) : K;

// `make` and its kin have three signatures. The second takes its type from the key, and the third from the caller.
// The first is for the two calls that the second would accept and type as `unknown`: one whose argument is declared as
// `Key<T>`, and `make<string>('name')`, where the stated type is also a type of key. Overloads here have the same type
// parameters, without which the parameters of a hand-written fake would get no types.

/** Only a type that admits every string and symbol, as `Key<T>` does. */
export type WideKey<D> = D & (KeyName extends D ? unknown : never);

/** The keys that the first signature takes when the caller states `T`. */
export type KeyFor<T> = string extends T ? KeyName : symbol extends T ? KeyName : never;

/** The type that the caller states, or the `T` of a `Key<T>`. */
export type Stated<T, D> = NoInfer<T> & ([D] extends [Dependency<infer Value>] ? Value : unknown);

// `resolve` has one signature, so that it keeps its types when it is passed as a function. Its one type argument may be
// the type of the value or of the key, and where it could be either, the result is both.

// The branches of these two are written so that a type parameter is still known to give itself, and its value.

/** `T` as the type of a value. */
export type AsValue<T> = T extends Typed<infer Value> ? (unknown extends Value ? never : Value) : T;

/** `T` as the type of a key. Every function could be one, but a plain one says nothing of its value. */
export type AsKey<T> = T extends Sealed
  ? [Resolved<T>] extends [infer Value]
    ? [Value] extends [never]
      ? unknown
      : 0 extends 1 & Value
        ? unknown
        : Resolved<T>
    : never
  : Resolved<T>;

/** What `resolve<T>(key: D)` gives. */
export type Answer<T, D> = NoInfer<AsValue<T> & AsKey<T>> & ValueOf<D>;

/** The names of an object's methods. */
export type MethodName<T> = unknown extends T
  ? string | symbol
  : { [Name in keyof T]-?: T[Name] extends Callable ? Name : never }[keyof T];

/** The object that the first half of a `[holder, 'method']` pair stands for. A class also offers its static methods. */
export type Holder<H> = H extends Class<infer T> ? T & H : H extends Key ? Resolved<H> : H;

/** What calling a method gives. */
export type ResultOf<H, Name> = Name extends keyof Holder<H>
  ? Holder<H>[Name] extends Callable<infer R>
    ? R
    : unknown
  : unknown;

/** A method to call: an object, or a key to resolve first, and the method's name. */
export type MethodTarget<H, Name> = readonly [holder: H, method: Name & MethodName<Holder<H>>];
