import type { Callable, Class, Sealed } from '../keys.js';
import type { Checked, ConstructorParamsOf, Leading, ParamsOf } from './list-types.js';

/** Against a bare signature, the compiler would fit a generic class or method to it, and lose its parameters. */
export type KeepGeneric = { readonly name: unknown };

/** A class decorator, under either decorator standard. */
export type ClassMarker<L = undefined> = <C extends (Class | Sealed) & KeepGeneric>(
  type: C & Checked<L, ConstructorParamsOf<C>>,
  context?: { kind: 'class' },
) => void;

/** A class or method decorator, under either decorator standard. */
export interface Marker<L = undefined> extends ClassMarker<L> {
  <F extends Callable & KeepGeneric>(method: F & Checked<L, Leading<ParamsOf<F>>>, context: { kind: 'method' }): void;
  <F>(
    owner: object,
    name: string | symbol,
    method: TypedPropertyDescriptor<F> & Checked<L, Leading<ParamsOf<F>>>,
  ): void;
}

/** A parameter or property decorator, under either decorator standard. */
export interface Injector {
  (owner: object, name: string | symbol | undefined, position?: number): void;
  (value: unknown, context: { kind: 'field' | 'accessor' }): void;
}

/** A decorator for a method with no required parameters, under either decorator standard. */
export interface MethodMarker {
  (method: () => unknown, context: { kind: 'method'; static: false }): void;
  <F extends () => unknown>(owner: object, name: string | symbol, method: TypedPropertyDescriptor<F>): void;
}
