import { type Activity, enclosing, isInside } from '../activities/activity.js';
import { refuseToWait } from '../activities/self-waits.js';
import { check, errorOf, report } from '../errors.js';
import { assertOpen, context } from '../execution/context.js';
import { disposed, waitsForBuild } from '../execution/faults.js';
import { stack } from '../execution/frame.js';
import { callAwaitedBy } from '../execution/step-call.js';
import type { Key } from '../keys.js';
import { DONE, dispose } from '../ownership/disposal.js';
import { supply } from '../ownership/keeping.js';
import { leaveToCaller } from '../ownership/owners.js';
import { Store, storeOf } from '../ownership/store.js';
import type { ContainerState } from '../planning/container-state.js';
import { probe } from '../probes.js';
import type { Container } from './container.js';

/** Makes a new scope of a container into its child. */
export function adopt(child: ContainerState): void {
  const { store } = child;
  store.isScope = false;
  (store.parent!.children ??= new Set()).add(store);
  // Its parent disposes it, and not a scope whose factory returns it.
  leaveToCaller(store.container);
  child.edit();
}

/** Disposes a container, and never has the caller wait for itself. */
export function disposeContainer(store: Store): Promise<void> {
  if (store.phase === 'disposed' && isInside('disposal', store)) return DONE;
  const call = callAwaitedBy(store);

  const disposal = dispose(store, stack.top !== undefined);
  if (call === undefined && !isInChildDisposer(store) && !isInChildJob(store)) return disposal;
  disposal.catch((error: unknown) => report('Disposal failed', error));
  return call === undefined ? DONE : refuseToWait(call, () => disposal, waitsForBuild('dispose'));
}

/** Whether the running code is in a scope that this container waits for, since it is a child or has the child. */
function isInChildJob(store: Store): boolean {
  if (!store.isChild && store.children === undefined) return false;
  return scopesAround().some((scope) => {
    const belowStore = scope.isJob && scope.descendsFrom(store);
    return belowStore && (store.isChild || scope.at(store.depth + 1).isChild);
  });
}
/** Whether the running code is a disposer of one of this container's children, or of theirs. */
export function isInChildDisposer(store: Store): boolean {
  const isOfChild = ({ kind, waiter }: Activity): boolean =>
    kind === 'disposal' && waiter instanceof Store && waiter.isChild && waiter.parent!.descendsFrom(store);
  return store.children !== undefined && enclosing(isOfChild) !== undefined;
}

/** The scopes that cannot end while the running code waits. */
export function scopesAround(): Store[] {
  const stores = new Set([context.scopes?.getStore()]);
  enclosing(({ kind, waiter }) => {
    if (kind === 'disposal' && waiter instanceof Store) stores.add(waiter);
    return false;
  });
  for (const store of stores) stores.add(store?.parent).add(store?.outerJob);
  return [...stores].filter((store): store is Store => store?.isScope === true);
}

/** A child that waits for its running scopes takes no new work, other than theirs. Under load it would never close. */
export function refuseWorkIfClosing(store: Store): void {
  for (let each = store; each.parent !== undefined && !each.isScope; each = each.parent) {
    const isClosing = each.disposal !== undefined && !scopesAround().some((scope) => scope.descendsFrom(each));
    if (isClosing) throw errorOf(disposed(each !== store, undefined));
  }
}
/** Hands `hold` a promise for each singleton's build that a scope starts and that has to wait. None rejects. */
export function keepAliveWith(scope: Container, hold: (build: Promise<unknown>) => void): void {
  storeOf(scope).keepAlive = hold;
}

export function waitUntil(store: Store, work: PromiseLike<unknown>): void {
  check(typeof probe(work, 'then') === 'function', 'waitUntil', 'a promise', work);
  assertOpen(store);
  store.count('promises', 1);
  void Promise.resolve(work)
    .catch((error: unknown) => report('A promise given to waitUntil() was rejected', error))
    .finally(() => store.count('promises', -1));
}

/** Gives a fork its original's registrations and supplied values, with nothing built. */
export function copyInto(
  fork: ContainerState,
  original: ContainerState,
  counterparts?: ReadonlyMap<unknown, unknown>,
): void {
  fork.store.original = original.store;
  fork.copyFrom(original, counterparts);
  for (const { id, value } of original.store.supplied?.entries().reverse() ?? []) supply(fork.store, id as Key, value);
}
