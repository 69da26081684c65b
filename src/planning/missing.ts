import type { Fault } from '../errors.js';
import { activeFrame } from '../execution/context.js';
import { howToReachScope } from '../execution/faults.js';
import { type Key, nameOf } from '../keys.js';
import { detailsOf } from '../metadata/token.js';
import { notBound } from './faults.js';
import { keyNamesOf } from './key-names.js';
import type { Planner, Trail } from './planner.js';

/** The singleton on the way here that was asked for by a scope which has the key. */
function singletonHiding(key: Key, trail: Trail | undefined): Key | undefined {
  for (; trail; trail = trail.outer) if (trail.asker.registry.isBound(key)) return trail.key;
  for (let frame = activeFrame(); frame?.holder; frame = frame.outer) {
    if (frame.first.store.registry.isBound(key)) return frame.holder.plan.key;
  }
  return undefined;
}

/** The fault for a key that is not bound, with the advice that fits. */
export function missing(key: Key, planner: Planner, trail: Trail | undefined, why: string): Fault {
  const singleton = singletonHiding(key, trail);
  if (singleton !== undefined) {
    return {
      code: 'NOT_BOUND',
      summary: `${nameOf(key)} is bound in a scope or a child, which the singleton ${nameOf(singleton)} cannot see: it serves them all.`,
      advice: detailsOf(singleton)?.advice
        ? howToReachScope(singleton, key)
        : `Make ${nameOf(singleton)} scoped, bind it as a singleton of that container, or inject factory(${nameOf(key)}).`,
    };
  }

  const { code, summary, advice } = notBound(key, why);
  const ifAbsent = trail ? '\n  If it may be absent, as a parameter written x?: T may, ask for optional(key).' : '';
  return { code, summary, advice: keyNamesOf(planner).hintFor(key) + advice + ifAbsent };
}
