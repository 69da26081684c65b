import '../metadata/platform.js';
import { type Key, NONE, isObject } from '../keys.js';
import { lifetimeOf } from '../metadata/wrappers.js';
import { isMock, probe } from '../probes.js';
import type { Binding } from '../registry/binding.js';
import { type Hook, inOrder } from '../registry/hooks.js';
import type { Registry } from '../registry/registry.js';
import { owns, realOf, release } from './owners.js';
import type { Store } from './store.js';
import type { Entry } from './values.js';

/** One call to make: a `disposing` hook, or the value's own method. */
export interface Disposer {
  readonly entry: Entry;
  readonly fn: (this: unknown, value?: unknown) => unknown;
  readonly isHook: boolean;
}

/** The calls that dispose what a store owns, from this entry back to the oldest. Every other entry is released. */
export function disposersFrom(store: Store, newest: Entry | undefined): Disposer[] {
  const due: Disposer[] = [];
  const { registry } = store;
  const hasHooks = registry.hasHooks('disposing');
  // One value can be kept under several keys. Its owner is the oldest entry, and runs the hooks of the others too.
  let hooksOfOtherKeys: Map<unknown, readonly Hook[]> | undefined;

  for (let entry = newest; entry !== undefined; entry = entry.older) {
    if (entry.build !== undefined) continue;
    const real = realOf(entry.value);
    let hooks = entry.hooks ?? (hasHooks ? disposingHooks(registry, entry) : NONE);
    const others = hooksOfOtherKeys?.get(real);
    if (others !== undefined) {
      hooks = [...new Set([...hooks, ...others])];
      hooksOfOtherKeys!.delete(real);
    }
    if (!owns(entry) && hooks.length > 0) (hooksOfOtherKeys ??= new Map()).set(real, hooks);
    let isPassedOn = addDisposers(due, entry, hooks);
    // A value that an extender wrapped is left to its wrapper's disposer, if that has one.
    for (let inner = entry.wrapped; inner !== undefined; inner = inner.wrapped) {
      const own = classHooks(registry, inner.value);
      if (isPassedOn) release(inner);
      else addDisposers(due, inner, own);
      const isCoveredByKeyHooks: boolean = isPassedOn && keyHooks(registry, entry.id).length > 0;
      const hasOwnDisposer = own.length > 0 || disposeMethodOf(inner.value) !== undefined;
      isPassedOn = isCoveredByKeyHooks || hasOwnDisposer;
    }
  }
  return due;
}

/** Adds the calls that dispose an entry's value, and says whether there are any. If not, the entry is released. */
function addDisposers(due: Disposer[], entry: Entry, hooks: readonly Hook[]): boolean {
  const method = owns(entry) && hooks.length === 0 ? disposeMethodOf(entry.value) : undefined;
  if (method !== undefined) due.push({ entry, fn: method, isHook: false });
  else if (owns(entry) && hooks.length > 0) {
    for (const { callback } of hooks) due.push({ entry, fn: callback, isHook: true });
  } else {
    release(entry);
    return false;
  }
  return true;
}

/** The `disposing` hooks for a value: those that name its key, or else those that name a class of it. */
export function disposingHooks(registry: Registry, { id: binding, value }: Entry): readonly Hook[] {
  // The hooks of a key are for the value that was built for it, not for each wrapper put around that later.
  if (binding.source === 'layer' || binding.source === 'unownedLayer') return NONE;
  const byKey = keyHooks(registry, binding);
  return byKey.length > 0 ? byKey : classHooks(registry, value);
}

function keyHooks(registry: Registry, { key }: Binding): readonly Hook[] {
  return keysBuiltFor(registry, key).flatMap((each) => registry.hooksOf('disposing', each));
}

export function classHooks(registry: Registry, value: unknown): readonly Hook[] {
  return inOrder(registry.hookedClassesOf(value).flatMap((type) => registry.hooksNaming('disposing', type)));
}

/** A key and the transient keys that it forwards to. One that keeps its own value has its own entry. */
function keysBuiltFor(registry: Registry, key: Key): Key[] {
  const keys = registry.chain(key);
  const isKept = (each: Key, at: number): boolean =>
    at > 0 && (registry.binding(each)?.lifetime ?? lifetimeOf(each)) !== 'transient';
  const end = keys.findIndex(isKept);
  return end < 0 ? keys : keys.slice(0, end);
}

/**
 * The names of dispose methods, in order of preference. Before Node 24, its own resources use the registered ones,
 * which are not `Symbol.asyncDispose` and `Symbol.dispose` in a realm that Jest has made.
 */
export const DISPOSE_METHODS: readonly symbol[] = [
  ...new Set([Symbol.asyncDispose, Symbol.for('nodejs.asyncDispose'), Symbol.dispose, Symbol.for('nodejs.dispose')]),
];

/** The value's own dispose method. */
export function disposeMethodOf(value: unknown): ((this: unknown) => unknown) | undefined {
  if (!isObject(value)) return undefined;
  for (const name of DISPOSE_METHODS) {
    const method = probe(value, name);
    if (typeof method === 'function') return method as () => unknown;
  }
  return undefined;
}

/** Whether a value is an automatic mock, which has every member. A strict one throws if its dispose method is called. */
export function isAutomaticMock(value: unknown): boolean {
  return isMock(probe(value, Symbol()));
}
