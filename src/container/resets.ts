import type { Key } from '../keys.js';
import { retire, withdraw } from '../ownership/keeping.js';
import type { Store } from '../ownership/store.js';
import type { Registrations } from '../planning/registrations.js';
import { Binding } from '../registry/binding.js';

/** The binding that serves a key, whether it was bound or is a class that has been planned. */
export function bindingOf({ registry, settings }: Registrations, key: Key): Binding | undefined {
  return registry.binding(key) ?? settings.implied.get(key as object);
}

/** Stops serving what a container holds for a binding, and drops the extenders that wrapped just that value. */
export function forgetValues(registrations: Registrations, binding: Binding): void {
  const { store } = registrations;
  withdraw(store, binding.key);
  if (store.newest !== undefined) {
    const layers = binding.layersAmong(registrations.registry.hooksOf('extend', binding.key));
    for (const id of [binding, ...layers.map((hook) => binding.layer(hook))]) {
      const entry = store.find(id);
      if (entry !== undefined) retire(store, entry);
    }
  }
  if (binding.depth === store.depth && binding.dropLayers()) registrations.outdate();
}

export function forgetInstance(registrations: Registrations, key: Key): void {
  const registry = registrations.edit();
  const binding = bindingOf(registrations, key);
  if (binding === undefined) return;
  forgetValues(registrations, binding);
  if (binding.home !== registry || (binding.source !== 'instance' && binding.source !== 'scopeInstance')) return;
  if (binding.hidden) registry.bind(binding.hidden);
  else registry.unbind(key);
}

export function forgetInstances(registrations: Registrations): void {
  for (const key of [...registrations.edit().bindings.keys()]) forgetInstance(registrations, key);
  forgetAll(registrations.store);
}

export function forgetScopedInstances(store: Store): void {
  for (const entry of store.entries()) {
    if (entry.id instanceof Binding && entry.id.lifetime === 'scoped') retire(store, entry);
  }
}

function forgetAll(store: Store): void {
  for (const entry of store.entries()) retire(store, entry);
  for (const { id } of store.supplied?.entries() ?? []) withdraw(store, id as Key);
}

export function unbind(registrations: Registrations, key: Key): void {
  const registry = registrations.edit();
  const binding = bindingOf(registrations, key);
  if (binding !== undefined) forgetValues(registrations, binding);
  registry.unbind(key);
  registry.interceptors.delete(key);
}

export function forgetExtenders(registrations: Registrations, key: Key): void {
  const registry = registrations.edit();
  registry.hooks?.remove(registry.hooksOf('extend', key));
}

export function flush(registrations: Registrations): void {
  forgetAll(registrations.store);
  registrations.edit().clear();
  if (registrations.parent === undefined) registrations.settings.implied = new WeakMap();
}
