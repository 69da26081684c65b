import { type Application, Container, type Key, type Resolved, facade, named, optional, resolve, token } from 'keelson';
import { is } from './same.js';

class Mailer {
  send() {}
}
const Port = token<number>('Port');

// resolve keeps its types where it is passed as a function.
is<Promise<Mailer>>()(Promise.resolve(Mailer).then(resolve));
is<Promise<number>>()(Promise.resolve(Port).then(resolve));
declare function apply<A, R>(argument: A, fn: (argument: A) => R): R;
is<Mailer>()(apply(Mailer, resolve));
declare function logged<Args extends unknown[], R>(fn: (...args: Args) => R): (...args: Args) => R;
is<number>()(logged(resolve)(Port));
is<number[]>()([Port].map((key) => resolve(key)));

// So do facade and named.
declare function mapValues<V, R>(object: Record<string, V>, fn: (value: V, name: string) => R): Record<string, R>;
is<Mailer[]>()([Mailer].map(facade));
is<Promise<Mailer>>()(Promise.resolve(Mailer).then(facade));
is<Record<string, Mailer>>()(mapValues({ mail: Mailer }, facade));
is<Mailer>()(resolve(logged(named)(Mailer, 'bulk')));

// A stated type may be that of a function.
type Search = (text: string) => string[];
is<Search>()(resolve<Search>('search'));
is<Search & { clear(): void }>()(resolve<Search & { clear(): void }>('search'));
is<() => Search>()(resolve<() => Search>('search'));
is<() => never>()(resolve<() => never>('fail'));
is<Search>()(resolve<Search>(token<Search>('Search')));
export const lengths = <F extends Search>() => resolve<F>('search')('keel').map((hit) => hit.length);

// And resolve takes every form that make does.
is<Mailer>()(resolve(Mailer));
is<Mailer | undefined>()(resolve(optional(Mailer)));
is<Mailer>()(resolve(() => Mailer));
is<unknown>()(resolve('untyped'));
is<Mailer>()(resolve<Mailer>(Mailer));
is<string | undefined>()(resolve<string | undefined>('untyped'));
is<boolean>()(resolve<boolean>('untyped'));
is<() => number>()(resolve<() => number>('clock'));
export const stated = <T>(key: string): T => resolve<T>(key);
export const statedOfKey = <T>(key: Key<T>): T => resolve<T>(key);
export const ofKey = <T>(key: Key<T>): T => resolve(key);
export const inferred = <K extends Key>(key: K): Resolved<K> => resolve(key);
export const explicit = <K extends Key>(key: K): Resolved<K> => resolve<K>(key);
export const instance: Mailer = resolve<typeof Mailer>(Mailer);
export const type: typeof Mailer = resolve<typeof Mailer>('untyped');
// @ts-expect-error a token of another type
resolve<Mailer>(Port);

// A fake's parameters get their types from the method that it stands for.
const real = new Container();
export const fake: Pick<Container, 'make' | 'get' | 'makeWith' | 'makeAsync' | 'bind' | 'singleton' | 'instance'> = {
  make: (key, parameters) => real.make(key, parameters),
  get: (key) => real.get(key),
  makeWith: (key, parameters) => real.makeWith(key, parameters),
  makeAsync: (key, parameters) => real.makeAsync(key, parameters),
  bind: (key, concrete?) => (console.log(key, concrete), real),
  singleton: (key, concrete?) => (console.log(key, concrete), real),
  instance: (key, value) => real.instance(key, value),
};
export const make: Application['make'] = (key) => real.make(key);
export const counting: typeof resolve = (key, parameters) => resolve(key, parameters);
export const annotated: typeof resolve = <T>(key: unknown) => real.make(key as Key) as T;
