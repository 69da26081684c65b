import { report } from '../errors.js';
import { assertOpen } from '../execution/context.js';
import { resolve } from '../execution/entry.js';
import { Pending } from '../execution/pending.js';
import { type Key, nameOf } from '../keys.js';
import type { ContainerState } from '../planning/container-state.js';
import { isPromise, promiseIfThenable } from '../probes.js';

/** Tells a container's own `rebinding` callbacks. Those of a parent never hear of a scope's value. */
export function rebound(state: ContainerState, key: Key): void {
  const { registry, store } = state;
  const listeners = registry.hooksOf('rebinding', registry.canonical(key)).filter(({ depth }) => depth === store.depth);
  if (listeners.length === 0) return;
  const result = peek(state, key);
  if (result === undefined) return;
  const fail = (error: unknown): void => report(`A rebinding callback of ${nameOf(key)} failed`, error);
  for (const { callback } of listeners) {
    const tell = (box: unknown): unknown => promiseIfThenable(callback(store.container, (box as unknown[])[0]));
    // If an async build fails, the next caller to ask for it retries and hears why.
    const told = result instanceof Pending ? result.toPromise(true).then(tell, () => {}) : tell(result);
    if (isPromise(told)) told.catch(fail);
  }
}

/** The key's value in a box, or a `Pending`, or nothing where only a scope could have one. */
export function peek(state: ContainerState, key: Key): Pending | [unknown] | undefined {
  const { store } = state;
  assertOpen(store, key);
  const node = state.planner.plan(key);
  if (node.needsScope && !store.isScope) return undefined;
  const result = resolve(node, store, 'wait');
  return result instanceof Pending ? result : [result];
}
