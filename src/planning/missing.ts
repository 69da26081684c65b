import type { Fault } from '../errors.js';
import { activeFrame } from '../execution/context.js';
import { trunkOf } from '../execution/frame.js';
import { type Key, libraryNameOf, nameOf } from '../keys.js';
import { detailsOf } from '../metadata/token.js';
import type { Registry } from '../registry/registry.js';
import { notBound } from './faults.js';
import type { Trail } from './planner.js';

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

/** A bound class that has the name of this unbound one. */
export function namesakeOf(type: { readonly name: string }, known: readonly Key[]): Key | undefined {
  if (!type.name || known.includes(type as Key)) return undefined;
  return known.find((other) => typeof other === 'function' && other.name === type.name && !libraryNameOf(other));
}

export function sameName(other: Key): string {
  return `A different key is also named ${nameOf(other)}. Keys match by identity, and a hot reload or a second copy of a module makes new ones. `;
}

function suggestion(key: Key, known: readonly Key[]): string {
  const bare = (other: Key): string =>
    nameOf(other)
      .replace(/^'|^Symbol\(|['"`)]$/g, '')
      .toLowerCase()
      .slice(0, 80);
  const name = bare(key);
  const same = known.find((other) => other !== key && bare(other) === name);
  if (same !== undefined) return sameName(same);
  const most = name.length < 6 ? 1 : 2;
  const isNear = (other: string): boolean =>
    Math.abs(other.length - name.length) <= most && distance(name, other) <= most;
  const near = known.find((other) => other !== key && isNear(bare(other)));
  return near === undefined ? '' : `Did you mean ${nameOf(near)}? `;
}

/** The names under which a key, or the key that this one is a name of, is bound. */
function boundNames(key: Key, known: readonly Key[]): string | undefined {
  const base = detailsOf(key)?.named?.[0];
  const names = [...new Set(known)].flatMap((other) => {
    const named = detailsOf(other)?.named;
    return named?.[0] === (base ?? key) ? [nameOf(named[1])] : [];
  });
  if (base === undefined && names.length === 0) return undefined;
  if (names.length > 50) names.splice(50, Infinity, '…');
  return `The names bound for ${nameOf(base ?? key)}: ${names.join(', ') || 'none'}. `;
}

/** The singleton on the way here that was asked for by a scope which has the key. */
function singletonHiding(key: Key, trail: Trail | undefined): Key | undefined {
  for (; trail; trail = trail.outer) if (trail.asker.registry.isBound(key)) return trail.key;
  for (let frame = activeFrame(); frame?.holder; frame = frame.outer) {
    if (trunkOf(frame).store.state.registry.isBound(key)) return frame.holder.key;
  }
  return undefined;
}

/** The fault for a key that is not bound, with the advice that fits. */
export function missing(key: Key, registry: Registry, trail: Trail | undefined, why: string): Fault {
  const singleton = singletonHiding(key, trail);
  if (singleton !== undefined) {
    return {
      code: 'NOT_BOUND',
      summary: `${nameOf(key)} is bound in a scope, which the singleton ${nameOf(singleton)} cannot see: it serves every scope.`,
      advice: `Make ${nameOf(singleton)} scoped, bind it as a singleton of that scope, or inject factory(${nameOf(key)}).`,
    };
  }
  const known = registry.allKeys();
  const { code, summary, advice } = notBound(key, why);
  const ifAbsent = trail ? '\n  If it may be absent, as a parameter written x?: T may, ask for optional(key).' : '';
  return { code, summary, advice: (boundNames(key, known) ?? suggestion(key, known)) + advice + ifAbsent };
}
