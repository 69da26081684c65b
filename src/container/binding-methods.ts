import { type Fault, check, checkFunction, checkKey, errorOf } from '../errors.js';
import { assertOpen } from '../execution/context.js';
import { resolve } from '../execution/entry.js';
import { type Class, type Key, isKey, nameOf } from '../keys.js';
import { isClass } from '../metadata/classes.js';
import { type Lifetime, isInjected, staticList } from '../metadata/declarations.js';
import { isDependency } from '../metadata/dependencies.js';
import { supply } from '../ownership/keeping.js';
import { leaveToCaller } from '../ownership/owners.js';
import type { ContainerState } from '../planning/container-state.js';
import { hasClassSyntax } from '../probes.js';
import { Binding } from '../registry/binding.js';
import { type Hook, type HookEvent, nextHookOrder } from '../registry/hooks.js';
import { aliasLoop } from '../registry/registry.js';
import { rebound } from './rebinding.js';
import { bindingOf, forgetValues } from './resets.js';

export function bind(
  state: ContainerState,
  caller: string,
  lifetime: Lifetime,
  key: Key,
  concrete: unknown,
  unlessBound = false,
): void {
  checkKey(caller, key);
  const target = concrete === undefined ? key : concrete;
  let source: Binding['source'] = isInjected(key) ? 'factory' : 'class';
  if (target !== key || typeof key !== 'function') {
    if (!isDependency(concrete)) {
      check(false, caller, `a class, a key or a factory for ${nameOf(key)} (instance() takes a value)`, concrete);
    }
    source = typeof target === 'function' && !isClass(target) ? 'factory' : 'forward';
  }
  if (!unlessBound || !state.registry.isBound(key, true)) {
    replace(state, new Binding(key, source, lifetime, target));
  }
}

export function alias(state: ContainerState, key: Key, name: Key): void {
  checkKey('alias', key);
  checkKey('alias', name);
  const chain = [name];
  for (let next = key; !chain.includes(next);) {
    chain.push(next);
    const link = state.registry.binding(next);
    if (link?.source !== 'alias') return replace(state, new Binding(name, 'alias', 'transient', key));
    next = link.target as Key;
  }
  throw aliasLoop([...chain, name]);
}

export function tag(state: ContainerState, members: readonly unknown[], tags: readonly Key[]): void {
  for (const member of members) {
    check(isDependency(member), 'tag', 'keys or dependencies (value() takes a value)', member);
  }
  for (const name of tags) checkKey('tag', name);
  const registry = state.edit();
  for (const name of tags) for (const member of members) registry.tags.add(name, member);
}

export function instance(state: ContainerState, key: Key, value: unknown): void {
  const { registry, store } = state;
  const previous = registry.binding(key) ?? state.settings.implied.get(key as Class);
  if (previous === undefined) checkKey('instance', key);
  if (!store.isScope) return lastingInstance(state, key, value);
  const isExpected = previous?.source === 'supplied';
  if (previous !== undefined && (!isExpected || store.supplied?.find(key))) forgetValues(state, previous);
  supply(store, key, value);
  if (!isExpected) state.expect(key, registry);
  if (previous !== undefined && registry.hooks !== undefined && registry.depth > 0) rebound(state, key);
}

function lastingInstance(state: ContainerState, key: Key, value: unknown): void {
  const previous = state.registry.bindings.get(key);
  const binding = new Binding(key, 'instance', 'singleton', value);
  binding.resolved = true;
  binding.hidden = previous?.source === 'instance' ? previous.hidden : previous;
  replace(state, binding);
}

export function replace(state: ContainerState, binding: Binding): void {
  const { key } = binding;
  const { deferredKeys } = state.registry;
  const previous = bindingOf(state, key);
  if (deferredKeys !== undefined) {
    if (previous?.home !== undefined && !deferredKeys.has(key)) {
      // It serves once the instance that is in its way has been forgotten.
      if (previous.source === 'instance') previous.hidden ??= binding;
      return;
    }
    deferredKeys.add(key);
  }
  if (previous !== undefined) {
    forgetValues(state, previous);
    binding.resolved ||= previous.resolved;
  }
  if (binding.source === 'instance') leaveToCaller(binding.target);
  state.bind(binding);
  if (binding.resolved && previous !== undefined) rebound(state, key);
}

export function addHook(
  state: ContainerState,
  event: HookEvent,
  key: Key | undefined,
  callback: unknown,
  method?: string | symbol,
): Hook {
  checkFunction(event, callback);
  if (hasClassSyntax(callback as object) || staticList(callback as Class)) {
    throw errorOf(classAsCallback(event, key, callback));
  }
  const hook = { event, key, callback, method, depth: state.store.depth, order: nextHookOrder() } as Hook;
  state.edit().addHook(hook);
  return hook;
}

function classAsCallback(event: HookEvent, key: Key | undefined, type: unknown): Fault {
  const advice =
    event === 'extend'
      ? `To wrap the value in it, pass the value to its constructor: extend(${nameOf(key)}, (inner, c) => c.build(${nameOf(type)}, [inner])).`
      : 'Pass a function that uses the class.';
  return { code: 'BAD_ARGUMENT', summary: `${event}() needs a function, but got the class ${nameOf(type)}.`, advice };
}
/** Adds a hook from `(key, callback)`, or from `(callback)` for every key. */
export function addObserver(state: ContainerState, event: HookEvent, args: readonly unknown[]): void {
  const [key, callback] = args;
  if (args.length > 1) checkKey(event, key);
  else {
    check(typeof key === 'function' ? !hasClassSyntax(key) : !isKey(key), event, 'a callback after its key', callback);
  }
  addHook(state, event, args.length > 1 ? (key as Key) : undefined, args.length > 1 ? callback : key);
}

export function extend(state: ContainerState, asked: Key, extender: unknown): void {
  checkKey('extend', asked);
  const hook = addHook(state, 'extend', asked, extender);
  const key = state.registry.canonical(asked);
  const binding = bindingOf(state, key);
  if (binding === undefined) return;
  const { store } = state;
  const isOwn = binding.depth === store.depth;
  // A value that is already here is extended now, since whoever holds it may never ask for it again.
  if (store.find(binding) ?? store.supplied?.find(key) ?? (isOwn && binding.source === 'instance')) {
    const { late } = binding;
    if (isOwn) binding.late = [...(late ?? []), hook];
    try {
      assertOpen(store);
      resolve(state.planner.plan(key), store, 'wait');
    } catch (error) {
      state.edit().hooks?.remove([hook]);
      binding.late = late;
      throw error;
    }
  }
  if (binding.resolved) rebound(state, key);
}
