// How the compiler checks a list against the parameters that it is for.
import type { Class, Injected, Resolved } from '../keys.js';
import type { Dependency } from './dependencies.js';

/** The dependencies of a constructor, method or function: one for each parameter, or the members of its one object. */
export type List = readonly Dependency[] | { readonly [member: string]: Dependency };

/** What a list gives, as arguments. */
export type AsArguments<Values> = Values extends unknown[] ? Values : [Values];

/** The parameters of a class or a function. */
export type ParamsOf<F> = F extends abstract new (...args: infer P) => unknown
  ? P
  : F extends (...args: infer P) => unknown
    ? P
    : never;

/** The compiler does not show the parameters of a constructor that is private or protected. */
export type ConstructorParamsOf<C> = C extends Class ? ParamsOf<C> : unknown[];

/** The caller of a method may pass the parameters that its list leaves out. */
export type Leading<P> = P extends unknown[] ? (number extends P['length'] ? P : Partial<P>) : never;

/** An untyped string, symbol or config value fits any parameter. */
export type Fitting<T> = unknown extends T ? never : [T] extends [unknown[]] ? (unknown[] extends T ? never[] : T) : T;

/** A generic class fits whatever its type arguments are, and the type of its prototype leaves them open. */
export type Instance<D> = D extends Class & { prototype: infer Open }
  ? unknown extends Open
    ? Resolved<D>
    : Resolved<D> extends Open
      ? Open extends Resolved<D>
        ? Open
        : Resolved<D>
      : Resolved<D>
  : D extends Injected<unknown>
    ? Resolved<D>
    : D extends () => infer Inner
      ? Instance<Inner>
      : Resolved<D>;

/** The arguments that a list gives, as they are checked. */
export type Listed<L extends List> = AsArguments<{ -readonly [I in keyof L]: Fitting<Instance<L[I]>> }>;

/** An array at the end of a list is spread over a rest parameter. */
export type Spread<Values> = Values extends [...infer Head, infer Last extends readonly unknown[]]
  ? [...Head, ...Last]
  : Values;

/** `unknown` if the list fits the parameters, and otherwise its first fault. */
export type Fits<L extends List, Params> =
  Listed<L> extends Params
    ? unknown
    : Spread<Listed<L>> extends Params
      ? Params extends unknown[]
        ? number extends Params['length']
          ? unknown
          : Misfit<Listed<L>, Params>
        : never
      : Misfit<Listed<L>, Params>;

/** `unknown` if there is no list or it fits, and otherwise a type that nothing has. */
export type Checked<L, Params> = L extends List ? Fits<L, Params> : unknown;

/**
 * Finds the first fault, and makes it the name of a member, which the compiler then reports as missing. It counts
 * parameters from 1, as errors at run time do.
 */
export type Misfit<Values, Params, Count extends 0[] = [0]> = Values extends [infer Value, ...infer Later]
  ? Params extends []
    ? Says<`The list is too long: there is no parameter ${Count['length']}`, Value, never>
    : Params extends [unknown?, ...infer Rest]
      ? [Value] extends [Params[0]]
        ? Misfit<Later, Rest, [...Count, 0]>
        : Says<`The list does not fit parameter ${Count['length']}`, Value, Params[0]>
      : Says<'The list does not fit the parameters', Values, Params>
  : [Values, Params] extends [[], [infer Param, ...unknown[]]]
    ? Says<`The list has nothing for parameter ${Count['length']}`, never, Param>
    : Says<'The list does not fit the parameters', Values, Params>;

/** One fault of a list, as the compiler shows it. */
export type Says<Fault extends string, Value, Param> = { [_ in Fault]: { given: Value; needed: Param } };

/** What `passed()` gives fits every parameter, but nothing is known of it. */
export type Known<T> = [T] extends [never] ? unknown : T;

/** The arguments that a list gives, as a function receives them. */
export type Received<L extends List> = AsArguments<{ -readonly [I in keyof L]: Known<Resolved<L[I]>> }>;

/** Any function, for {@link Takes} to check. Parameters that have no type of their own get it from the list. */
export type Receiver<L extends List> = ((...args: Received<L>) => unknown) | CallableFunction;

/** Like {@link Checked}, for a function, which may ignore the last of what it is given. */
export type Takes<F, L extends List> = F extends (...args: Listed<L>) => unknown
  ? unknown
  : Misfit<Listed<L>, ParamsOf<F>>;
