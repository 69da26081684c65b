import { check, checkKey } from '../errors.js';
import {
  type Key,
  type Name,
  type Token,
  type ValueOf,
  isName,
  nameOf,
  originalToken,
  sharedByCopies,
} from '../keys.js';
import { tokenWith } from './token.js';

type Label = Name | number;

/** Every named key that something still holds. One that nothing holds cannot be told from a new one. */
class Names {
  private readonly byKey = new Map<Key, Map<Label, { deref(): Token | undefined }>>();
  /** Hermes has none, and there a named key stays. */
  private readonly collected =
    typeof FinalizationRegistry === 'undefined'
      ? undefined
      : new FinalizationRegistry<[Key, Label]>(([key, name]) => {
          const names = this.byKey.get(key);
          if (names?.get(name)?.deref() === undefined) names?.delete(name);
          if (names?.size === 0) this.byKey.delete(key);
        });

  get(key: Key, name: Label): Token {
    const known = this.byKey.get(key)?.get(name)?.deref();
    if (known !== undefined) return known;
    const token = tokenWith(`named(${nameOf(key)}, ${nameOf(name)})`, { named: [key, name] });
    if (!this.byKey.has(key)) this.byKey.set(key, new Map());
    this.byKey.get(key)!.set(name, this.collected ? new WeakRef(token) : { deref: () => token });
    this.collected?.register(token, [key, name]);
    return token;
  }
}

let names: Names | undefined;

/**
 * A key of the same type as another, told apart by a name. The same pair is always the same key. If that other is
 * an untyped string or symbol, you may state the type in `make<T>` and `bind<T>`.
 *
 * @example
 * container.singleton(named(Db, 'replica'), () => new Db(replicaUrl));
 */
export function named<const K extends Key>(key: K, name: string | symbol | number): Token<ValueOf<K>>;
export function named(key: Key, name: Label): Token {
  checkKey('named', key);
  check(isName(name) || Number.isFinite(name), 'named', 'a string, symbol or number as the name', name);
  return (names ??= sharedByCopies('names', () => new Names())).get(originalToken(key) ?? key, name);
}
