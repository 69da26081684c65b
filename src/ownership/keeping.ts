import { report } from '../errors.js';
import type { Key } from '../keys.js';
import type { Node } from '../plan/node.js';
import type { Binding } from '../registry/binding.js';
import { disposeValues } from './disposal.js';
import { Retired, disposeMethodOf, disposingHooks } from './disposers.js';
import { claim, lend, noteWrapping, owns, release } from './owners.js';
import type { Store } from './store.js';
import { type Entry, ValueList } from './values.js';

/** Keeps a node's value, which did not have to be waited for, and gives it back. */
export function keep(store: Store, node: Node, value: unknown): unknown {
  settle(store, store.add(node.binding, value), node);
  return value;
}

/** Keeps the value of a build, in the entry that was held for it. Says whether its key still leads to it. */
export function keepBuilt(store: Store, node: Node, entry: Entry, value: unknown, unextended: unknown): boolean {
  const isServed = entry.id === node.binding;
  entry.value = value;
  entry.build = undefined;
  store.makeNewest(entry);
  if (unextended !== undefined && unextended !== value) noteWrapping(store, value, unextended);
  if (!isServed) entry.id = new Retired(node.binding!, hooksNow(store, node.binding, value));
  settle(store, entry, node);
  if (!isServed) dropUnlessDisposable(store, entry);
  return isServed;
}

function settle(store: Store, entry: Entry, node: Node): void {
  claim(store, entry, node);
  // A termination that ran out of time did not wait for this build.
  if (store.phase === 'disposed') disposeLate(store);
}

function disposeLate(store: Store): void {
  disposeValues(store, store.takeAll()).catch((error: unknown) => report('A late value was not disposed', error));
}

/** Holds a value that the caller gave to a scope. */
export function supply(store: Store, key: Key, value: unknown): void {
  lend(store, (store.supplied ??= new ValueList()).add(key, value));
}

export function withdraw(store: Store, key: Key): void {
  const entry = store.supplied?.find(key);
  if (entry === undefined) return;
  store.supplied!.remove(entry);
  release(entry);
}

/** Stops serving an entry. Others may still be using the value, so it is disposed with the rest, not now. */
export function retire(store: Store, entry: Entry): void {
  if (entry.id instanceof Retired) return;
  const binding = entry.id as Binding;
  if (entry.build !== undefined) return store.remove(entry, new Retired(binding));
  store.remove(entry, new Retired(binding, hooksNow(store, binding, entry.value)));
  dropUnlessDisposable(store, entry);
}

function hooksNow({ state }: Store, binding: Binding | undefined, value: unknown): Retired['hooks'] {
  return disposingHooks(state.registry, binding, value);
}

function dropUnlessDisposable(store: Store, entry: Entry): void {
  if ((entry.id as Retired).hooks!.length > 0 || (owns(entry) && disposeMethodOf(entry.value))) return;
  store.remove(entry);
  release(entry);
}
