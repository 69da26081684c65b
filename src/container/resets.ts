import type { Key } from '../keys.js';
import { retire, withdraw } from '../ownership/keeping.js';
import type { Store } from '../ownership/store.js';
import type { ContainerState } from '../planning/container-state.js';
import { Binding } from '../registry/binding.js';

/** The binding that serves a key, whether it was bound or is a class that has been planned. */
export function bindingOf({ registry, settings }: ContainerState, key: Key): Binding | undefined {
  return registry.binding(key) ?? settings.implied.get(key as object);
}

/** Stops serving what a container holds for a binding, and drops the extenders that wrapped just that value. */
export function forgetValues(state: ContainerState, binding: Binding): void {
  const { store } = state;
  withdraw(store, binding.key);
  if (store.newest !== undefined) {
    const layers = binding.layersAmong(state.registry.hooksOf('extend', binding.key));
    for (const id of [binding, ...layers.map((hook) => binding.layer(hook))]) {
      const entry = store.find(id);
      if (entry !== undefined) retire(store, entry);
    }
  }
  if (binding.depth === store.depth && binding.dropLayers()) state.outdate();
}

export function forgetInstance(state: ContainerState, key: Key): void {
  const registry = state.edit();
  const binding = bindingOf(state, key);
  if (binding === undefined) return;
  forgetValues(state, binding);
  if (binding.home !== registry || (binding.source !== 'instance' && binding.source !== 'scopeInstance')) return;
  if (binding.hidden) registry.bind(binding.hidden);
  else registry.unbind(key);
}

export function forgetInstances(state: ContainerState): void {
  for (const key of [...state.edit().bindings.keys()]) forgetInstance(state, key);
  forgetAll(state.store);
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

export function unbind(state: ContainerState, key: Key): void {
  const registry = state.edit();
  const binding = bindingOf(state, key);
  if (binding !== undefined) forgetValues(state, binding);
  registry.unbind(key);
  registry.interceptors.delete(key);
}

export function forgetExtenders(state: ContainerState, key: Key): void {
  const registry = state.edit();
  registry.hooks?.remove(registry.hooksOf('extend', key));
}

export function flush(state: ContainerState): void {
  forgetAll(state.store);
  state.edit().clear();
  if (state.parent === undefined) state.settings.implied = new WeakMap();
}
