import type { Key } from '../keys.js';
import { Binding } from '../registry/binding.js';
import { retire } from '../resolution/disposal.js';
import type { Scope } from '../resolution/scope.js';
import { bindingOf, release } from './registration.js';

export function forgetInstance(scope: Scope, key: Key): void {
  const registry = scope.edit();
  const binding = bindingOf(scope, key);
  if (binding === undefined) return;
  release(scope, binding);
  if (binding.home !== registry || (binding.source !== 'instance' && binding.source !== 'given')) return;
  if (binding.hidden) registry.bind(binding.hidden);
  else registry.bindings.delete(key);
}

export function forgetInstances(scope: Scope): void {
  for (const key of [...scope.edit().bindings.keys()]) forgetInstance(scope, key);
  forgetWhere(scope, () => true);
}

export function forgetScopedInstances(scope: Scope): void {
  forgetWhere(scope, (id) => id instanceof Binding && id.lifetime === 'scoped');
}

function forgetWhere(scope: Scope, matches: (id: unknown) => boolean): void {
  for (const entry of scope.entries()) if (matches(entry.id)) retire(scope, entry);
}

export function unbind(scope: Scope, key: Key): void {
  const registry = scope.edit();
  const binding = bindingOf(scope, key);
  if (binding !== undefined) release(scope, binding);
  registry.bindings.delete(key);
  registry.interceptors.delete(key);
}

export function forgetExtenders(scope: Scope, key: Key): void {
  const registry = scope.edit();
  const extenders = registry.hooksOf('extend', key);
  registry.hooks = registry.hooks.filter((hook) => !extenders.includes(hook));
}

export function flush(scope: Scope): void {
  forgetWhere(scope, () => true);
  scope.edit().clear();
  if (scope.parent === undefined) scope.settings.implied = new WeakMap();
}
