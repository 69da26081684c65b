import { assertOpen } from '../execution/context.js';
import { runPlan } from '../execution/run-plan.js';
import { Pending } from '../execution/pending.js';
import { type Key, nameOf } from '../keys.js';
import { logError } from '../log.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { isPromise, promiseIfThenable } from '../probes.js';

/** Tells a container's own `rebinding` callbacks. Those of a parent never hear of a scope's value. */
export function rebound(store: PlanningStore, key: Key): void {
  const { registry } = store;
  const listeners = registry.hooksOf('rebinding', registry.canonical(key)).filter(({ depth }) => depth === store.depth);
  if (listeners.length === 0) return;
  const result = peek(store, key);
  if (result === undefined) return;
  const fail = (error: unknown): void =>
    logError(store, `Keelson: A rebinding callback of ${nameOf(key)} failed`, error);
  for (const { callback } of listeners) {
    const tell = (box: unknown): unknown => promiseIfThenable(callback(store.container, (box as unknown[])[0]));
    // If an async build fails, the next caller to ask for it retries and hears why.
    const told = result instanceof Pending ? result.toPromise(true).then(tell, () => {}) : tell(result);
    if (isPromise(told)) told.catch(fail);
  }
}

/** The key's value in a box, or a `Pending`, or nothing where only a scope could have one. */
export function peek(store: PlanningStore, key: Key): Pending | [unknown] | undefined {
  assertOpen(store, key);
  const node = store.planner.plan(key);
  if (node.needsScope && !store.isScope) return undefined;
  const result = runPlan(node, store, 'background');
  return result instanceof Pending ? result : [result];
}
