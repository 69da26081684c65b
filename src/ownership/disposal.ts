import { Activity, type ActivityKind } from '../activities/activity.js';
import { Skippable } from '../activities/skippable.js';
import { maybeTraced } from '../activities/tracing.js';
import { type Key, nameOf } from '../keys.js';
import { isPromise, promiseIfThenable } from '../probes.js';
import { type Disposer, disposersFrom, isAutomaticMock } from './disposers.js';
import { originalsOf, realOf, release } from './owners.js';
import type { Store } from './store.js';
import type { Entry } from './values.js';
import { disposeWrapper } from './wrappers.js';

/** What a disposal gives if its caller need not wait. Under `AsyncLocalStorage` every new promise has a price. */
export const DONE: Promise<void> = Promise.resolve();

/**
 * Disposes a container. A second call waits for the first, whose failures are not its own. `isBuilding` says that the
 * caller is a constructor or factory, which is itself a build to wait for.
 */
export function dispose(store: Store, isBuilding: boolean): Promise<void> {
  if (store.disposal !== undefined) return store.disposal.catch(() => {});
  const mustWait = isBuilding || store.awaits > 0 || store.promises > 0 || store.isInUse || store.children?.size;
  return (store.disposal = mustWait ? drain(store) : close(store));
}

/** Closes a container once its work has finished and its children have closed. Work may start more of either. */
async function drain(store: Store): Promise<void> {
  const failures: AggregateError[] = [];
  const note = (failure: AggregateError): unknown => failures.push(failure);
  // A container stays open for as long as its children do, since their scopes may still need it.
  while (store.isInUse || store.children?.size) {
    await (store.isInUse ? store.nextChange() : disposeChildren(store, note));
  }
  store.phase = 'draining';
  // A constructor or plain factory that called `dispose` returns first.
  await DONE;
  const isBusy = (): boolean => store.isInUse || store.isWaitingFor('awaits');
  while (isBusy() || store.children?.size) await (isBusy() ? store.nextChange() : disposeChildren(store, note));
  await close(store).catch(note);
  throwTogether(failures);
}

/** Makes one failure of several disposals', if there are any. */
export function throwTogether(failures: readonly AggregateError[]): void {
  if (failures.length === 0) return;
  throw new AggregateError(
    failures.flatMap(({ errors }) => errors as unknown[]),
    failures.map(({ message }) => message).join(' '),
  );
}

async function disposeChildren(store: Store, onFailure: (failure: AggregateError) => unknown): Promise<void> {
  // Work on one child may need another.
  for (const child of store.children!) while (child.isInUse) await child.nextChange();
  for (const child of [...store.children!].reverse()) await dispose(child, false).catch(onFailure);
}

function close(store: Store): Promise<void> {
  store.phase = 'disposed';
  return runDisposers(store, disposersFrom(store, store.takeAll()), 'disposal', finish);
}

function finish(store: Store): void {
  for (let entry = store.supplied?.takeAll(); entry !== undefined; entry = entry.older) release(entry);
  store.outdate();
  store.endJob();
  if (!store.isScope) store.parent?.children!.delete(store);
}

/** Disposes some of a store's values apart from the rest. */
export function disposeValues(store: Store, newest: Entry | undefined, kind: ActivityKind = 'disposal'): Promise<void> {
  return runDisposers(store, disposersFrom(store, newest), kind);
}

/** The disposer that a container, or one of its children, is waiting for. */
export function disposerUnderWay(store: Store): Skippable | undefined {
  return store.disposing ?? [...(store.children ?? [])].map(disposerUnderWay).findLast(Boolean);
}

/** Runs disposers one at a time. A scope's are one activity, since a request would feel the cost of one for each. */
function runDisposers(store: Store, due: Disposer[], kind: ActivityKind, onEnd?: typeof finish): Promise<void> {
  if (due.length === 0) return (onEnd?.(store), DONE);
  const scopeActivity = store.isScope ? new Activity(kind, store) : undefined;
  const runAll = async (): Promise<void> => {
    const failures: [Key, unknown][] = [];
    for (const disposer of due) {
      const { id, value } = disposer.entry;
      const activity = scopeActivity ?? new Activity(kind, store);
      try {
        const result = activity.run(scopeActivity ? invoke : invokeTraced, disposer, due);
        if (isPromise(result)) await (scopeActivity ? result : unlessSkipped(store, id.key, result));
      } catch (error) {
        if (disposer.isHook || !isAutomaticMock(value)) failures.push([id.key, error]);
      }
      if (!scopeActivity) activity.end();
    }
    scopeActivity?.end();
    onEnd?.(store);
    if (failures.length === 0) return;
    const names = failures.map(([key]) => nameOf(key)).join(', ');
    throw new AggregateError(
      failures.map(([, error]) => error),
      `Could not dispose ${names}.`,
    );
  };
  return scopeActivity ? scopeActivity.run(runAll) : runAll();
}

function invoke({ entry, fn, isHook }: Disposer, due: readonly Disposer[]): unknown {
  const originals = originalsOf(entry);
  release(entry);
  const { value } = entry;
  if (isHook) return promiseIfThenable(fn(realOf(value)));
  if (originals === undefined) return promiseIfThenable(fn.call(value));
  return disposeWrapper(value, originals, (original) => due.some((other) => other.entry.value === original));
}

function invokeTraced(disposer: Disposer, due: readonly Disposer[]): unknown {
  return maybeTraced('dispose', disposer.entry.id.key, () => invoke(disposer, due));
}

/** Waits for a disposer in a way that a termination can name and pass over. It then hears of a failure itself. */
async function unlessSkipped(store: Store, key: Key, result: Promise<unknown>): Promise<void> {
  store.disposing = new Skippable(() => `the disposer of ${nameOf(key)}`, result);
  try {
    await store.disposing.turn;
  } finally {
    store.disposing = undefined;
  }
}
