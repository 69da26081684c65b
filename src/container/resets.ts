import type { Key } from '../keys.js';
import { retire, withdraw } from '../ownership/keeping.js';
import type { Store } from '../ownership/store.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { Binding } from '../registry/binding.js';

/** The binding that serves a key, whether it was bound or is a class that has been planned. */
export function bindingOf({ registry, settings }: PlanningStore, key: Key): Binding | undefined {
  return registry.binding(key) ?? settings.implied.get(key as object);
}

/** Stops serving what a container holds for a binding, and drops the extenders that wrapped just that value. */
export function forgetValues(store: PlanningStore, binding: Binding): void {
  withdraw(store, binding.key);
  if (store.newest !== undefined) {
    const layers = binding.layersAmong(store.registry.hooksOf('extend', binding.key));
    for (const id of [binding, ...layers.map((hook) => binding.layer(hook))]) {
      const entry = store.find(id);
      if (entry !== undefined) retire(store, entry);
    }
  }
  if (binding.depth === store.depth && binding.dropLayers()) store.outdate();
}

export function forgetInstance(store: PlanningStore, key: Key): void {
  const registry = store.edit();
  const binding = bindingOf(store, key);
  if (binding === undefined) return;
  forgetValues(store, binding);
  if (binding.home !== registry || (binding.source !== 'instance' && binding.source !== 'scopeInstance')) return;
  if (binding.hidden) registry.bind(binding.hidden);
  else registry.unbind(key);
}

export function forgetInstances(store: PlanningStore): void {
  for (const key of [...store.edit().bindings.keys()]) forgetInstance(store, key);
  forgetAll(store);
}

export function forgetScopedInstances(store: Store): void {
  for (const entry of store.entries()) {
    if (entry.id.lifetime === 'scoped') retire(store, entry);
  }
}

function forgetAll(store: Store): void {
  for (const entry of store.entries()) retire(store, entry);
  for (const { id } of store.supplied?.entries() ?? []) withdraw(store, id);
}

export function unbind(store: PlanningStore, key: Key): void {
  const registry = store.edit();
  const binding = bindingOf(store, key);
  if (binding !== undefined) forgetValues(store, binding);
  registry.unbind(key);
  registry.interceptors.delete(key);
}

export function forgetExtenders(store: PlanningStore, key: Key): void {
  const registry = store.edit();
  registry.hooks?.remove(registry.hooksOf('extend', key));
}

export function flush(store: PlanningStore): void {
  forgetAll(store);
  store.edit().clear();
  if (store.parent === undefined) store.settings.implied = new WeakMap();
}
