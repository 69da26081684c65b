import { Application, Container, type Dependency, type Key, type Resolved, app, optional, resolve, token } from 'keelson';
import { is } from './same.js';

class Cache {
  size = 0;
}
declare module 'keelson' {
  interface Bindings {
    cache: Cache;
  }
}
const Limit = token<number>('Limit');
const secret = Symbol();
const c = new Container();
declare const text: string, name: string | symbol, anyKey: Key, cacheKey: Key<Cache>, parsed: ReturnType<typeof JSON.parse>;

// The caller states the type of an untyped key.
is<Cache>()(c.make<Cache>('untyped'));
is<Cache>()(c.make<Cache>(secret, { size: 1 }));
is<Cache>()(c.get<Cache>(text));
is<Cache>()(c.makeWith<Cache>(name, { size: 1 }));
is<Promise<Cache>>()(c.makeAsync<Cache>('untyped'));
is<Cache>()(app<Cache>('untyped'));
is<Cache>()(resolve<Cache>('untyped'));
is<Cache>()(new Application().make<Cache>('untyped'));
is<Cache>()(c.make<Cache>(Cache));
export const stated = <T>(key: string): T => c.make<T>(key);
// @ts-expect-error a token of another type
c.make<Cache>(Limit);
// @ts-expect-error a class of another type
c.make<string>(Cache);
// @ts-expect-error not a key
c.make<Cache>(1);
// @ts-expect-error not a key
c.make({});

// The stated type may itself be a type of key.
is<string>()(c.make<string>('untyped'));
is<string>()(c.get<string>(secret));
is<string>()(c.makeWith<string>(text, {}));
is<Promise<string>>()(c.makeAsync<string>('untyped'));
is<string>()(app<string>('untyped'));
is<string>()(resolve<string>('untyped'));
is<symbol>()(c.make<symbol>(secret));
is<string | undefined>()(c.make<string | undefined>('untyped'));
is<'on' | 'off'>()(c.make<'on' | 'off'>('untyped'));
is<typeof Cache>()(c.make<typeof Cache>('untyped'));

// The type is never inferred from where the result goes.
is<unknown>()(c.make(text));
is<unknown>()(c.make(name));
is<unknown>()(c.make(anyKey));
is<unknown>()(c.make(parsed));
// @ts-expect-error unknown
export const fromMake: Cache = c.make('untyped');
// @ts-expect-error unknown
export const fromName: Cache = c.make(name);
// @ts-expect-error unknown
export const fromGet: string = c.get(text);
// @ts-expect-error unknown
export const fromMakeWith: Cache = c.makeWith(secret, {});
// @ts-expect-error unknown
export const fromMakeAsync: Promise<Cache> = c.makeAsync(name);
// @ts-expect-error unknown
export const fromApp: Cache = app('untyped');
// @ts-expect-error unknown
export const fromResolve: Cache = resolve(anyKey);

// A key that is declared as Key<T> gives a T.
is<Cache>()(c.make(cacheKey));
export const viaMake = <T>(key: Key<T>): T => c.make(key);
export const viaGet = <T>(key: Key<T>): T => c.get(key);
export const viaMakeWith = <T>(key: Key<T>): T => c.makeWith(key, {});
export const viaMakeAsync = <T>(key: Key<T>): Promise<T> => c.makeAsync(key);
export const viaApp = <T>(key: Key<T>): T => app(key);
export const viaResolve = <T>(key: Dependency<T>): T => resolve(key);
export const viaStated = <T>(key: Key<T>): T => c.make<T>(key);
// @ts-expect-error a key of another type
export const viaOther = <T, Other>(key: Key<Other>): T => c.make(key);

// A type argument that is the type of the key still gives the key's value.
is<Cache>()(c.make<typeof Cache>(Cache));
is<Cache>()(c.make<'cache'>('cache'));
is<number>()(resolve<typeof Limit>(Limit));
is<Promise<number>>()(c.makeAsync<typeof Limit>(Limit));
export const inferred = <K extends Key>(key: K): Resolved<K> => c.make(key);
export const explicit = <K extends Key>(key: K): Resolved<K> => c.make<K>(key);
export const explicitName = <K extends string>(key: K): Resolved<K> => app<K>(key);
export const forwarded = (...args: Parameters<Container['make']>) => c.make(...args);
is<unknown>()(forwarded(optional(Cache)));
is<Cache>()(c.make.bind(c)(Cache));
export class Logging extends Container {
  override make<const D extends Dependency>(dependency: D, parameters?: object): Resolved<D> {
    return super.make(dependency, parameters);
  }
}
