import { Activity } from '../activities/activity.js';
import { Skippable } from '../activities/skippable.js';
import { maybeTraced } from '../activities/tracing.js';
import { type Key, NONE, nameOf } from '../keys.js';
import { isPromise, promiseIfThenable } from '../probes.js';
import type { Binding } from '../registry/binding.js';
import type { Hook } from '../registry/hooks.js';
import { Retired, classHooks, disposeMethodOf, disposingHooks, isAutomaticMock, keyHooks } from './disposers.js';
import { originalsOf, owns, realOf, release } from './owners.js';
import type { Store } from './store.js';
import type { Entry } from './values.js';
import { disposeWrapper } from './wrappers.js';

/** What a disposal gives if it had nothing to do. Under `AsyncLocalStorage` every new promise has a price. */
export const DONE: Promise<void> = Promise.resolve();

/** One call to make: a `disposing` hook, or the value's own method. */
interface Disposer {
  readonly key: Key;
  readonly entry: Entry;
  readonly fn: (this: unknown, value?: unknown) => unknown;
  readonly isHook: boolean;
}

/**
 * Disposes a container. A second call waits for the first, whose failures are not its own. `isBuilding` says that the
 * caller is a constructor or factory, which is itself a build to wait for.
 */
export function dispose(store: Store, isBuilding: boolean): Promise<void> {
  if (store.disposal !== undefined) return store.disposal.catch(() => {});
  const mustWait =
    isBuilding || store.builds > 0 || store.promises > 0 || (!store.isScope && (hasChildren(store) || store.isInUse));
  return (store.disposal = mustWait ? drain(store) : close(store));
}

function hasChildren({ children }: Store): boolean {
  return children !== undefined && children.size > 0;
}

/** Closes a container once its work has finished and its children have closed. Work may start more of either. */
async function drain(store: Store): Promise<void> {
  const failures: AggregateError[] = [];
  const note = (failure: AggregateError): unknown => failures.push(failure);
  // A container stays open for as long as its children do, since their scopes may still need it.
  while (store.isInUse || hasChildren(store)) await (store.isInUse ? store.nextChange() : disposeChildren(store, note));
  store.phase = 'draining';
  await DONE;
  const isBusy = (): boolean => store.isInUse || store.isWaitingFor('builds');
  while (isBusy() || hasChildren(store)) await (isBusy() ? store.nextChange() : disposeChildren(store, note));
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
  const due = disposersFrom(store, store.takeAll());
  if (due.length > 0) return runDisposers(store, due, store, finish);
  finish(store);
  return DONE;
}

function finish(store: Store): void {
  for (let entry = store.supplied?.takeAll(); entry !== undefined; entry = entry.older) release(entry);
  store.outdate();
  store.endJob();
  if (!store.isScope) store.parent?.children!.delete(store);
}

/** Disposes some of a store's values apart from the rest. `waiter` is who asked for it. */
export function disposeValues(store: Store, newest: Entry | undefined, waiter: object = store): Promise<void> {
  return runDisposers(store, disposersFrom(store, newest), waiter);
}

/** The calls that dispose what a store owns, from this entry back to the oldest. Every other entry is released. */
function disposersFrom(store: Store, newest: Entry | undefined): Disposer[] {
  const due: Disposer[] = [];
  if (newest === undefined) return due;
  const { registry } = store;
  const hasHooks = registry.hasHooks('disposing');
  // One value can be kept under several keys. Its owner is the oldest entry, and runs the hooks of the others too.
  let hooksOfOtherKeys: Map<unknown, readonly Hook[]> | undefined;

  for (let entry: Entry | undefined = newest; entry !== undefined; entry = entry.older) {
    if (entry.build !== undefined) continue;
    const { id, value } = entry;
    let hooks = hasHooks || id instanceof Retired ? disposingHooks(registry, id, value) : NONE;
    const others = hooksOfOtherKeys?.get(realOf(value));
    if (others !== undefined) {
      hooks = [...new Set([...hooks, ...others])];
      hooksOfOtherKeys!.delete(realOf(value));
    }
    if (!owns(entry) && hooks.length > 0) (hooksOfOtherKeys ??= new Map()).set(realOf(value), hooks);
    const binding = id instanceof Retired ? id.binding : (id as Binding);
    let isPassedOn = addDisposers(due, binding.key, entry, hooks);
    // A value that an extender wrapped is left to its wrapper's disposer, if that has one. A key's hooks speak for all.
    for (let inner = entry.wrapped; inner !== undefined; inner = inner.wrapped) {
      const own = classHooks(registry, inner.value);
      if (isPassedOn) release(inner);
      else addDisposers(due, binding.key, inner, own);
      const isHooked = own.length > 0 || (isPassedOn && keyHooks(registry, binding).length > 0);
      isPassedOn = isHooked || disposeMethodOf(inner.value) !== undefined;
    }
  }
  return due;
}

/** Adds the calls that dispose an entry's value, and says whether there are any. If not, the entry is released. */
function addDisposers(due: Disposer[], key: Key, entry: Entry, hooks: readonly Hook[]): boolean {
  const method = owns(entry) && hooks.length === 0 ? disposeMethodOf(entry.value) : undefined;
  if (method !== undefined) due.push({ key, entry, fn: method, isHook: false });
  else if (owns(entry) && hooks.length > 0) {
    for (const { callback } of hooks) due.push({ key, entry, fn: callback, isHook: true });
  } else {
    release(entry);
    return false;
  }
  return true;
}

function invoke({ entry, fn, isHook }: Disposer, due: readonly Disposer[]): unknown {
  const originals = originalsOf(entry);
  release(entry);
  const { value } = entry;
  const isClosing = (original: object): boolean => due.some((other) => other.entry.value === original);
  if (isHook) return promiseIfThenable(fn(realOf(value)));
  return originals === undefined ? promiseIfThenable(fn.call(value)) : disposeWrapper(value, originals, isClosing);
}

function invokeTraced(disposer: Disposer, due: readonly Disposer[]): unknown {
  return maybeTraced('dispose', disposer.key, () => invoke(disposer, due));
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

/** The disposer that a container, or one of its children, is waiting for. */
export function disposerUnderWay(store: Store): Skippable | undefined {
  return store.disposing ?? [...(store.children ?? [])].map(disposerUnderWay).findLast(Boolean);
}
/** Runs disposers one at a time. It waits only for those that are async. */
async function runDisposers(
  store: Store,
  due: readonly Disposer[],
  waiter: object,
  onEnd?: (store: Store) => void,
): Promise<void> {
  const failures: [Key, unknown][] = [];
  for (const disposer of due) {
    const activity = new Activity('disposal', waiter);
    try {
      const result = activity.run(store.isScope ? invoke : invokeTraced, disposer, due);
      if (isPromise(result)) await (store.isScope ? result : unlessSkipped(store, disposer.key, result));
    } catch (error) {
      if (disposer.isHook || !isAutomaticMock(disposer.entry.value)) failures.push([disposer.key, error]);
    }
    activity.end();
  }
  onEnd?.(store);
  if (failures.length === 0) return;
  const names = failures.map(([key]) => nameOf(key)).join(', ');
  throw new AggregateError(
    failures.map(([, error]) => error),
    `Could not dispose ${names}.`,
  );
}
