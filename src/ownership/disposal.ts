import { Activity, looksAsync } from '../activity.js';
import { type Key, NONE, nameOf } from '../keys.js';
import { probe } from '../probes.js';
import type { Binding } from '../registry/binding.js';
import type { Hook } from '../registry/hooks.js';
import { Retired, disposeMethodOf, disposeWrapper, disposingHooks } from './disposers.js';
import { owns, realOf, release } from './owners.js';
import type { Store } from './store.js';
import type { Entry } from './values.js';

/** What a disposal gives if it had nothing to do. Under `AsyncLocalStorage` every new promise has a price. */
export const DONE: Promise<void> = Promise.resolve();

/** A user's function, and how to call it for one value. */
interface Disposer {
  readonly fn: object;
  readonly run: () => unknown;
}

/**
 * Disposes a container. A second call waits for the first, whose failures are not its own. `isBuilding` says that the
 * caller is a constructor or factory, which is itself a build to wait for.
 */
export function dispose(store: Store, isBuilding: boolean): Promise<void> {
  if (store.disposal !== undefined) return store.disposal.catch(() => {});
  const mustWait = isBuilding || store.builds > 0 || store.promises > 0;
  return (store.disposal = mustWait ? drain(store) : close(store));
}

async function drain(store: Store): Promise<void> {
  while (store.isWaitingFor('promises')) await store.nextChange();
  store.state = 'draining';
  await DONE;
  while (store.isWaitingFor('builds', 'promises')) await store.nextChange();
  return close(store);
}

function close(store: Store): Promise<void> {
  store.state = 'disposed';
  const disposal = disposeValues(store, store.takeAll());
  if (disposal !== DONE) return disposal.finally(() => finish(store));
  finish(store);
  return DONE;
}

function finish(store: Store): void {
  for (let entry = store.supplied?.takeAll(); entry !== undefined; entry = entry.older) release(entry);
  store.registered.outdate();
  store.endJob();
}

/** Disposes the values that a store owns, from this entry back to the oldest. `waiter` is who asked for it. */
export function disposeValues(store: Store, newest: Entry | undefined, waiter: object = store): Promise<void> {
  if (newest === undefined) return DONE;
  const { registry } = store.registered;
  const hasHooks = registry.hasHooks('disposing');
  let due: [Entry, Disposer[]][] | undefined;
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
    const disposers = owns(entry) ? disposersOf(entry, hooks) : undefined;
    if (disposers !== undefined) (due ??= []).push([entry, disposers]);
    else {
      if (hooks.length > 0) (hooksOfOtherKeys ??= new Map()).set(realOf(value), hooks);
      release(entry);
    }
  }
  return due === undefined ? DONE : runDisposers(store, due, waiter);
}

/** A value's hooks, or else its own method. */
function disposersOf(entry: Entry, hooks: readonly Hook[]): Disposer[] | undefined {
  if (hooks.length > 0) {
    return hooks.map(({ callback }) => ({ fn: callback, run: () => callback(realOf(entry.value)) }));
  }
  const fn = disposeMethodOf(entry.value);
  return fn && [{ fn, run: () => (entry.wrapped ? disposeWrapper(entry) : fn.call(entry.value)) }];
}

/** Runs disposers one at a time. It waits only for those that are async. */
async function runDisposers(store: Store, due: readonly [Entry, Disposer[]][], waiter: object): Promise<void> {
  const failures: [Key, unknown][] = [];
  for (const [entry, disposers] of due) {
    const { key } = entry.id instanceof Retired ? entry.id.binding : (entry.id as Binding);
    release(entry);
    store.disposing = key;
    for (const { fn, run } of disposers) {
      const activity = new Activity('disposal', waiter);
      try {
        const result = activity.run(run, looksAsync(fn));
        if (typeof probe(result, 'then') === 'function') await result;
      } catch (error) {
        failures.push([key, error]);
      } finally {
        activity.end();
      }
    }
  }
  store.disposing = undefined;
  if (failures.length === 0) return;
  const names = failures.map(([key]) => nameOf(key)).join(', ');
  throw new AggregateError(
    failures.map(([, error]) => error),
    `Could not dispose ${names}.`,
  );
}
