import { type Class, type Key, libraryNameOf, nameOf } from '../keys.js';
import { detailsOf } from '../metadata/token.js';
import { Lists } from '../registry/lists.js';
import type { Planner } from './planner.js';

/** Looking for a misspelling reads every bound name, so an inspection does it only for its first few missing keys. */
const MOST_SEARCHES = 20;

/** How many letters must change, come or go to turn one name into the other. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + +(a[i] !== b[j])));
    row = next;
  }
  return row[b.length]!;
}

function bareName(key: Key): string {
  return nameOf(key)
    .replace(/^'|^Symbol\(|['"`)]$/g, '')
    .toLowerCase()
    .slice(0, 80);
}

export function sameName(other: Key): string {
  return `A different key is also named ${nameOf(other)}. Keys match by identity, and a hot reload, a bundler's layers or a second copy of a module make new ones. `;
}

/** The bound keys by their names, for advice about one that is not bound. */
export class KeyNames {
  private readonly byName = new Lists<string, Key>();
  /** The names that `named` has given to each key. */
  private readonly variants = new Lists<Key, string>();
  private searches = 0;

  constructor(private readonly planner: Planner) {
    for (const key of new Set(planner.registry.allKeys())) {
      const named = detailsOf(key)?.named;
      this.byName.add(bareName(key), key);
      if (named) this.variants.add(named[0], nameOf(named[1]));
    }
  }

  /** A bound class that has the name of this unbound one. */
  namesakeOf(type: Class): Key | undefined {
    if (!type.name || this.planner.registry.binding(type)) return undefined;
    const isNamesake = (other: Key): boolean => typeof other === 'function' && other.name === type.name;
    return this.byName.get(bareName(type))?.find((other) => isNamesake(other) && !libraryNameOf(other));
  }

  /** The names under which a key, or the key that this one is a name of, is bound. */
  variantsOf(key: Key): string | undefined {
    const base = detailsOf(key)?.named?.[0];
    const names = this.variants.get(base ?? key);
    if (base === undefined && names === undefined) return undefined;
    const shown = names ? names.slice(0, 50).join(', ') + (names.length > 50 ? ', …' : '') : 'none';
    return `The names bound for ${nameOf(base ?? key)}: ${shown}. `;
  }

  /** A sentence about what may have been meant, or nothing. */
  hintFor(key: Key): string {
    const name = bareName(key);
    const same = this.byName.get(name)?.find((other) => other !== key);
    return this.variantsOf(key) ?? (same === undefined ? this.respelling(name) : sameName(same));
  }

  private respelling(name: string): string {
    if (this.planner.isInspecting && ++this.searches > MOST_SEARCHES) return '';
    const most = name.length < 6 ? 1 : 2;
    for (const [other, [key]] of this.byName) {
      const isNear = Math.abs(other.length - name.length) <= most && other !== name && distance(name, other) <= most;
      if (isNear) return `Did you mean ${nameOf(key)}? `;
    }
    return '';
  }
}

export function keyNamesOf(planner: Planner): KeyNames {
  return (planner.keyNames ??= new KeyNames(planner));
}
