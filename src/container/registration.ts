import { check, checkFunction, checkKey } from '../errors.js';
import { type Class, type Key, isKey, nameOf } from '../keys.js';
import { type Lifetime, hasClassSyntax, isClass } from '../metadata/declarations.js';
import { isDependency } from '../metadata/dependencies.js';
import { Binding } from '../registry/binding.js';
import { type Hook, aliasLoop } from '../registry/registry.js';
import { activeFrame } from '../resolution/context.js';
import { resolve } from '../resolution/entry.js';
import { claim } from '../resolution/instances.js';
import { Pending } from '../resolution/pending.js';
import type { Scope } from '../resolution/scope.js';

/** The binding that serves a key, whether it was bound or is a class that has been planned. */
export function bindingOf(scope: Scope, key: Key): Binding | undefined {
  return scope.registry.binding(key) ?? scope.settings.implied.get(key as Class);
}

export function bind(
  scope: Scope,
  caller: string,
  lifetime: Lifetime,
  key: Key,
  concrete: unknown,
  unlessBound = false,
): void {
  checkKey(caller, key);
  const target = concrete === undefined ? key : concrete;
  let source: Binding['source'] = 'class';
  if (target !== key || typeof key !== 'function') {
    if (!isDependency(concrete)) {
      check(false, caller, `a class, a key or a factory for ${nameOf(key)} (instance() takes a value)`, concrete);
    }
    source = typeof target === 'function' && !isClass(target) ? 'factory' : 'forward';
  }
  if (!unlessBound || !scope.registry.isBound(key, true)) replace(scope, new Binding(key, source, lifetime, target));
}

export function alias(scope: Scope, key: Key, name: Key): void {
  checkKey('alias', key);
  checkKey('alias', name);
  const chain = [name];
  for (let next = key; !chain.includes(next);) {
    chain.push(next);
    const link = scope.registry.binding(next);
    if (link?.source !== 'alias') return replace(scope, new Binding(name, 'alias', 'transient', key));
    next = link.target as Key;
  }
  throw aliasLoop([...chain, name]);
}

export function instance(scope: Scope, key: Key, value: unknown): void {
  const { registry } = scope;
  const previous = registry.binding(key) ?? scope.settings.implied.get(key as Class);
  if (previous === undefined) checkKey('instance', key);
  if (scope.parent === undefined) return rootInstance(scope, key, value);
  if (previous !== undefined && (previous.source !== 'supplied' || scope.find(key) !== undefined)) {
    release(scope, previous);
  }
  scope.add(key, value, false);
  if (previous?.source !== 'supplied') scope.expect(key, registry);
  if (previous !== undefined && registry.hooks.length > 0) rebound(scope, key);
}

function rootInstance(scope: Scope, key: Key, value: unknown): void {
  const previous = scope.registry.binding(key);
  const binding = new Binding(key, 'instance', 'singleton', value);
  binding.resolved = true;
  binding.hidden = previous?.source === 'instance' ? previous.hidden : previous;
  claim(value);
  replace(scope, binding);
}

export function replace(scope: Scope, binding: Binding): void {
  const { key } = binding;
  const { yielding } = scope.registry;
  const previous = bindingOf(scope, key);
  if (yielding !== undefined) {
    if (previous?.home !== undefined && !yielding.has(key)) {
      // It serves once the instance that is in its way has been forgotten.
      if (previous.source === 'instance') previous.hidden ??= binding;
      return;
    }
    yielding.add(key);
  }
  if (previous !== undefined) {
    release(scope, previous);
    binding.resolved ||= previous.resolved;
  }
  scope.bind(binding);
  if (binding.resolved && previous !== undefined) rebound(scope, key);
}

/** Lets go of what a container holds for a binding, and of the extenders that wrapped just that value. */
export function release(scope: Scope, binding: Binding): void {
  scope.forget(binding);
  if (binding.depth === scope.depth && binding.dropLayers()) scope.outdate();
}

export function addHook(
  scope: Scope,
  event: Hook['event'],
  key: Key | undefined,
  callback: unknown,
  method?: string | symbol,
): Hook {
  checkFunction(event, callback);
  const hook = { event, key, callback, method, depth: scope.depth } as Hook;
  scope.edit().hooks.push(hook);
  return hook;
}

/** Adds a hook from `(key, callback)`, or from `(callback)` for every key. */
export function addObserver(scope: Scope, event: Hook['event'], args: readonly unknown[]): void {
  const [key, callback] = args;
  if (args.length > 1) checkKey(event, key);
  else {
    check(typeof key === 'function' ? !hasClassSyntax(key) : !isKey(key), event, 'a callback after its key', callback);
  }
  addHook(scope, event, args.length > 1 ? (key as Key) : undefined, args.length > 1 ? callback : key);
}

export function extend(scope: Scope, asked: Key, extender: unknown): void {
  checkKey('extend', asked);
  const hook = addHook(scope, 'extend', asked, extender);
  const key = scope.registry.canonical(asked);
  const binding = bindingOf(scope, key);
  if (binding === undefined) return;
  const isOwn = binding.depth === scope.depth;
  // A value that is already here is extended now, since whoever holds it may never ask for it again.
  if (scope.find(binding) ?? scope.find(key) ?? (isOwn && binding.source === 'instance')) {
    const { late } = binding;
    if (isOwn) binding.late = [...(late ?? []), hook];
    try {
      scope.assertOpen();
      resolve(scope.planner.plan(key), scope, 'wait');
    } catch (error) {
      const registry = scope.edit();
      registry.hooks = registry.hooks.filter((other) => other !== hook);
      binding.late = late;
      throw error;
    }
  } else if (isOwn && binding.planned && binding.lifetime === 'singleton' && (activeFrame() ?? scope.busy > 0)) {
    // A plan that is running may yet build it without this extender.
    binding.late = [...(binding.late ?? []), hook];
  }
  if (binding.resolved) rebound(scope, key);
}

/** Tells this container's own `rebinding` callbacks. Those of a parent never hear of a scope's value. */
function rebound(scope: Scope, key: Key): void {
  const listeners = scope.registry
    .hooksOf('rebinding', scope.registry.canonical(key))
    .filter(({ depth }) => depth === scope.depth);
  if (listeners.length === 0) return;
  const tell = (value: unknown): void => {
    for (const { callback } of listeners) (callback as (...args: unknown[]) => unknown)(scope.container, value);
  };
  const result = peek(scope, key);
  // If an async build fails, the next caller to ask for it retries and hears why.
  if (result instanceof Pending) {
    void result.toPromise(true).then(
      (box) => tell((box as unknown[])[0]),
      () => {},
    );
  } else if (result !== undefined) tell(result[0]);
}

/** The key's value in a box, or a `Pending`, or nothing where only a scope could have one. */
export function peek(scope: Scope, key: Key): Pending | [unknown] | undefined {
  scope.assertOpen();
  const node = scope.planner.plan(key);
  if (node.needsScope && !scope.parent) return undefined;
  const result = resolve(node, scope, 'wait');
  return result instanceof Pending ? result : [result];
}
