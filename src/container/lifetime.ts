import { selfWait } from '../activities/activity.js';
import { refuseToWait } from '../activities/self-waits.js';
import { check } from '../errors.js';
import { assertOpen, context } from '../execution/context.js';
import { waitsForBuild } from '../execution/faults.js';
import { stack } from '../execution/frame.js';
import { logError } from '../log.js';
import { DONE, dispose, throwTogether } from '../ownership/disposal.js';
import { supply } from '../ownership/keeping.js';
import { type Store, storeOf } from '../ownership/store.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { probe } from '../probes.js';
import { isInChildJob } from './children.js';
import type { Container } from './container.js';

/** Disposes a container, and never has the caller wait for itself. */
export function disposeContainer(store: Store): Promise<void> {
  const isDisposer = selfWait(store, 'disposal') !== undefined;
  if (isDisposer && store.phase === 'disposed') return DONE;
  const own = dispose(store, stack.top !== undefined);
  const hasForkedParents = store.original !== undefined && store.parent !== undefined;
  const disposal = hasForkedParents ? disposeParentAfter(own, store.parent) : own;
  const call = selfWait(store, 'build');
  if (call === undefined && !isDisposer && !isInChildJob(store)) return disposal;
  disposal.catch((error: unknown) => logError(store, 'Keelson: Disposal failed', error));
  return call === undefined ? DONE : refuseToWait(call, () => disposal, waitsForBuild('dispose'));
}

/** The fork of a child or a scope has parents that were made for it alone, and that nobody else could dispose. */
async function disposeParentAfter(disposal: Promise<void>, { container }: Store): Promise<void> {
  const failures: AggregateError[] = [];
  const note = (failure: AggregateError): unknown => failures.push(failure);
  await disposal.catch(note);
  await container[Symbol.asyncDispose]().catch(note);
  throwTogether(failures);
}

/** Hands `hold` a promise for each singleton's build that a scope starts and that has to wait. None rejects. */
export function keepAliveWith(scope: Container, hold: (build: Promise<unknown>) => void): void {
  storeOf(scope).keepAlive = hold;
}

export function waitUntil(store: Store, work: PromiseLike<unknown>): void {
  check(typeof probe(work, 'then') === 'function', 'waitUntil', 'a promise', work);
  assertOpen(store);
  const isAnonymous = !store.isJob && !context.scopes?.getStore()?.isScope;
  const count = (change: number): void => {
    store.count('promises', change);
    if (isAnonymous) store.count('anonymous', change);
  };
  count(1);
  void Promise.resolve(work)
    .catch((error: unknown) => logError(store, 'Keelson: A promise given to waitUntil() was rejected', error))
    .finally(() => count(-1));
}

/** Gives a fork its original's registrations and supplied values, with nothing built. */
export function copyInto(
  fork: PlanningStore,
  original: PlanningStore,
  counterparts?: ReadonlyMap<unknown, unknown>,
): void {
  fork.original = original;
  fork.copyRegistrations(original, counterparts);
  for (const { id, value } of original.supplied?.entries().reverse() ?? []) supply(fork, id, value);
}
