/** What `createChild` makes, and which of the running code a closing container lets finish. */
import { activitiesAround, selfWait } from '../activities/activity.js';
import type { Fault } from '../errors.js';
import { activeFrame, context } from '../execution/context.js';
import { disposed } from '../execution/faults.js';
import { failure } from '../execution/frame.js';
import { leaveToCaller } from '../ownership/owners.js';
import type { Store } from '../ownership/store.js';
import type { PlanningStore } from '../planning/planning-store.js';

export const CHILD_OF_SCOPE: Fault = {
  code: 'BAD_ARGUMENT',
  summary: 'createChild() was called on a scope, which a child would outlive.',
  advice: 'Call it on the root container or on another child. For a scope within a scope, use createScope().',
};

/** Makes a new scope of a container into its child. */
export function adopt(store: PlanningStore): void {
  store.isScope = false;
  store.hasGivenUp = store.parent!.hasGivenUp;
  (store.parent!.children ??= new Set()).add(store);
  // Its parent disposes it, and not a scope whose factory returns it.
  leaveToCaller(store.container);
  store.edit();
}

/** The root, and then each store on the way to this one. */
export function storesDownTo<S extends Store>(store: S | undefined): S[] {
  return store === undefined ? [] : [...storesDownTo(store.parent), store];
}

/** A store, and then its children at any depth. */
export function familyOf<S extends Store>(store: S): S[] {
  return [store, ...[...(store.children ?? [])].flatMap(familyOf)];
}

/** A container that is closing takes no new job or child, other than from its own work. Under load it would never close. */
export function refuseWorkIfClosing(store: Store): void {
  for (let each: Store | undefined = store; each !== undefined && !each.isScope; each = each.parent) {
    // While it waits for an anonymous promise, any caller may be that promise's code.
    if (each.disposal !== undefined && each.anonymous === 0 && !isWorkOf(each)) {
      throw failure(disposed(each !== store, undefined));
    }
  }
}

/** Whether the running code is part of a build, a scope or a child's disposer at or below this container. */
export function isWorkOf(store: Store): boolean {
  for (let frame = activeFrame(); frame !== undefined; frame = frame.outer) {
    if (frame.first.store.descendsFrom(store)) return true;
  }
  // A timer that a request left behind still has that request's scope.
  const isUnfinished = (scope: Store): boolean => scope.isJob || scope.phase !== 'disposed';
  return (
    scopesAround().some((scope) => scope.descendsFrom(store) && isUnfinished(scope)) ||
    selfWait(store, 'disposal') !== undefined
  );
}

/** Whether the running code is in a scope that this container waits for, since it is a child or has the child. */
export function isInChildJob(store: Store): boolean {
  if (!store.isChild && store.children === undefined) return false;
  return scopesAround().some((scope) => {
    const belowStore = scope.isJob && scope.descendsFrom(store);
    return belowStore && (store.isChild || scope.at(store.depth + 1).isChild);
  });
}

/** The scopes that cannot end while the running code waits. */
export function scopesAround(): Store[] {
  const stores = new Set([context.scopes?.getStore()]);
  for (const { kind, store } of activitiesAround()) if (kind === 'disposal') stores.add(store as Store);
  for (const store of stores) stores.add(store?.parent).add(store?.outerJob);
  return [...stores].filter((store): store is Store => store?.isScope === true);
}
