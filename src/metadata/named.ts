import { check, checkKey } from '../errors.js';
import { type Key, type Name, type Resolved, type Token, isName, nameOf, sharedByCopies } from '../keys.js';
import { tokenWith } from './token.js';

/** Every named key that something still holds. One that nothing holds cannot be told from a new one. */
class Names {
  private readonly byKey = new Map<Key, Map<Name, WeakRef<Token>>>();
  private readonly collected = new FinalizationRegistry<[Key, Name]>(([key, name]) => {
    const names = this.byKey.get(key);
    if (names?.get(name)?.deref() === undefined) names?.delete(name);
    if (names?.size === 0) this.byKey.delete(key);
  });

  get(key: Key, name: Name): Token {
    const names = this.byKey.get(key) ?? new Map<Name, WeakRef<Token>>();
    let token = names.get(name)?.deref();
    if (token === undefined) {
      token = tokenWith(`named(${nameOf(key)}, ${nameOf(name)})`, { named: [key, name] });
      this.byKey.set(key, names.set(name, new WeakRef(token)));
      this.collected.register(token, [key, name]);
    }
    return token;
  }
}

let names: Names | undefined;

/**
 * A key of the same type as another, told apart by a name. The same pair is always the same key.
 *
 * @example
 * container.singleton(named(Db, 'replica'), () => new Db(replicaUrl));
 */
export function named<const K extends Key>(key: K, name: string | symbol): Token<Resolved<K>> {
  checkKey('named', key);
  check(isName(name), 'named', 'a string or symbol as the name', name);
  return (names ??= sharedByCopies('names', () => new Names())).get(key, name) as Token<Resolved<K>>;
}
