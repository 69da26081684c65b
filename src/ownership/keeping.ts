import type { Key } from '../keys.js';
import { logError } from '../log.js';
import type { Node } from '../plan/node.js';
import { disposeValues } from './disposal.js';
import { classHooks, disposeMethodOf, disposingHooks } from './disposers.js';
import { claim, holdForCaller, isTaken, noteWrapping, owns, release } from './owners.js';
import type { Store } from './store.js';
import { Entry, ValueList } from './values.js';

/** Keeps a node's value, which did not have to be waited for, and gives it back. */
export function keep(store: Store, node: Node, value: unknown): unknown {
  claim(store, store.add(node.binding!, value), node.origin);
  if (store.phase === 'disposed') disposeLate(store);
  return value;
}

/** Keeps the value of a build, in the entry that was held for it. Says whether its key still leads to it. */
export function keepBuilt(
  store: Store,
  node: Node,
  entry: Entry,
  value: unknown,
  originals: Map<unknown, unknown> | undefined,
): boolean {
  const { isServed } = entry;
  entry.value = value;
  entry.build = undefined;
  store.makeNewest(entry);
  if (!isServed) entry.hooks = disposingHooks(store.registry, entry);
  claim(store, entry, node.origin);
  if (originals !== undefined) keepWrapped(store, entry, originals);
  if (store.phase === 'disposed') disposeLate(store);
  else if (!isServed) dropUnlessDisposable(store, entry);
  return isServed;
}

/** Keeps what extenders wrapped to make a value, as far in as the first that is somebody's already. */
function keepWrapped(store: Store, outermost: Entry, originals: Map<unknown, unknown>): void {
  for (let entry = outermost; originals.has(entry.value); entry = entry.wrapped) {
    const original = originals.get(entry.value);
    originals.delete(entry.value);
    if (isTaken(original)) {
      for (let each: Entry | undefined = outermost; each; each = each.wrapped) noteWrapping(each.value, original);
      return;
    }
    claim(store, (entry.wrapped = new Entry(entry.id, original)), 'unknown');
  }
}

/** A termination that ran out of time did not wait for this build. */
function disposeLate(store: Store): void {
  disposeValues(store, store.takeAll()).catch((error: unknown) =>
    logError(store, 'Keelson: A late value was not disposed', error),
  );
}

/** Holds a value that the caller gave to a scope. */
export function supply(store: Store, key: Key, value: unknown): void {
  holdForCaller((store.supplied ??= new ValueList<Key>()).add(key, value));
}

export function withdraw(store: Store, key: Key): void {
  const entry = store.supplied?.find(key);
  if (entry === undefined) return;
  store.supplied!.remove(entry);
  release(entry);
}

/** Stops serving an entry. Others may still be using the value, so it is disposed with the rest, not now. */
export function retire(store: Store, entry: Entry): void {
  if (!entry.isServed) return;
  store.stopServing(entry);
  if (entry.build !== undefined) return;
  entry.hooks = disposingHooks(store.registry, entry);
  dropUnlessDisposable(store, entry);
}

function dropUnlessDisposable(store: Store, entry: Entry): void {
  if (entry.hooks!.length > 0) return;
  for (let each: Entry | undefined = entry; each; each = each.wrapped) {
    const isHooked = each !== entry && classHooks(store.registry, each.value).length > 0;
    if (owns(each) && (isHooked || disposeMethodOf(each.value))) return;
  }
  store.remove(entry);
  for (let each: Entry | undefined = entry; each; each = each.wrapped) release(each);
}
