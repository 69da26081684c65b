import { isInside } from '../activities/activity.js';
import { refuseToWait } from '../activities/self-waits.js';
import { check, report } from '../errors.js';
import { assertOpen } from '../execution/context.js';
import { waitsForBuild } from '../execution/faults.js';
import { stack } from '../execution/frame.js';
import { callAwaitedBy } from '../execution/step-call.js';
import type { Key } from '../keys.js';
import { DONE, dispose } from '../ownership/disposal.js';
import { supply } from '../ownership/keeping.js';
import { type Store, storeOf } from '../ownership/store.js';
import type { ContainerState } from '../planning/container-state.js';
import { probe } from '../probes.js';
import { isInChildDisposer, isInChildJob } from './children.js';
import type { Container } from './container.js';

/** Disposes a container, and never has the caller wait for itself. */
export function disposeContainer(store: Store): Promise<void> {
  if (store.phase === 'disposed' && isInside('disposal', store)) return DONE;
  const call = callAwaitedBy(store);

  const disposal = dispose(store, stack.top !== undefined);
  if (call === undefined && !isInChildDisposer(store) && !isInChildJob(store)) return disposal;
  disposal.catch((error: unknown) => report('Disposal failed', error));
  return call === undefined ? DONE : refuseToWait(call, () => disposal, waitsForBuild('dispose'));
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
