import { type Fault, check, checkFunction, checkKey, errorOf } from '../errors.js';
import { assertOpen, context } from '../execution/context.js';
import { runPlan } from '../execution/run-plan.js';
import { type Class, type Key, isKey, nameOf } from '../keys.js';
import { logWarning } from '../log.js';
import { isClass, needsNew } from '../metadata/classes.js';
import { type Lifetime, isInjected } from '../metadata/declarations.js';
import { isDependency } from '../metadata/dependencies.js';
import { supply } from '../ownership/keeping.js';
import { leaveToCaller } from '../ownership/owners.js';
import type { Store } from '../ownership/store.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { hasClassSyntax } from '../probes.js';
import { Binding } from '../registry/binding.js';
import { type Hook, type HookEvent, nextHookOrder } from '../registry/hooks.js';
import { aliasLoop } from '../registry/registry.js';
import { rebound } from './rebinding.js';
import { bindingOf, forgetValues } from './resets.js';

export function bind(
  store: PlanningStore,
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
  if (!unlessBound || !store.registry.isBound(key, true)) {
    replace(store, new Binding(key, source, lifetime, target));
  }
}

export function alias(store: PlanningStore, key: Key, name: Key): void {
  checkKey('alias', key);
  checkKey('alias', name);
  const chain = new Set([name]);
  for (let next = key; !chain.has(next);) {
    chain.add(next);
    const link = store.registry.binding(next);
    if (link?.source !== 'alias') return replace(store, new Binding(name, 'alias', 'transient', key));
    next = link.target as Key;
  }
  throw aliasLoop([...chain, name]);
}

export function tag(store: PlanningStore, members: readonly unknown[], tags: readonly Key[]): void {
  for (const member of members) {
    check(isDependency(member), 'tag', 'keys or dependencies (value() takes a value)', member);
  }
  for (const name of tags) checkKey('tag', name);
  const registry = store.edit();
  for (const name of tags) for (const member of members) registry.tags.add(name, member);
}

export function instance(store: PlanningStore, key: Key, value: unknown): void {
  const { registry } = store;
  const previous = registry.binding(key) ?? store.settings.implied.get(key as Class);
  if (previous === undefined) checkKey('instance', key);
  if (!store.isScope) return lastingInstance(store, key, value);
  const isExpected = previous?.source === 'supplied';
  if (previous !== undefined && (!isExpected || store.supplied?.find(key))) forgetValues(store, previous);
  supply(store, key, value);
  if (!isExpected) store.expect(key, registry);
  if (previous !== undefined && registry.hooks !== undefined && registry.depth > 0) rebound(store, key);
}

function lastingInstance(store: PlanningStore, key: Key, value: unknown): void {
  const previous = store.registry.bindings.get(key);
  const binding = new Binding(key, 'instance', 'singleton', value);
  warnIfGivenByRequest(store, key);
  binding.resolved = true;
  binding.hidden = previous?.source === 'instance' ? previous.hidden : previous;
  replace(store, binding);
}

const warnedOf = /* @__PURE__ */ new WeakMap<Store, Set<Key>>();

/** A request that gives its own value to its root or child has given it to every other request. */
function warnIfGivenByRequest(store: PlanningStore, key: Key): void {
  const request = context.scopes?.getStore();
  if (!request?.isScope || !request.descendsFrom(store) || !store.registry.declaresSupplied(key)) return;
  const warned = warnedOf.get(store) ?? new Set();
  if (warned.has(key)) return;
  warnedOf.set(store, warned.add(key));
  logWarning(
    store,
    `Keelson: ${nameOf(key)} is supplied by each scope, but a request or job gave it to the ${store.isChild ? 'child' : 'root'} container, so all of them now see that value. Call instance() on the scope: container.current().instance(…).`,
  );
}

export function replace(store: PlanningStore, binding: Binding): void {
  const { key } = binding;
  const { deferredKeys } = store.registry;
  const previous = bindingOf(store, key);
  if (deferredKeys !== undefined) {
    if (previous?.home !== undefined && !deferredKeys.has(key)) {
      // It serves once the instance that is in its way has been forgotten.
      if (previous.source === 'instance') previous.hidden ??= binding;
      return;
    }
    deferredKeys.add(key);
  }
  const isHeard = previous !== undefined && (binding.resolved || store.asBound(previous).resolved);
  if (previous !== undefined) {
    binding.resolved ||= store.isScope ? store.hasResolved(previous) : previous.resolved;
    forgetValues(store, previous);
  }
  if (binding.source === 'instance') leaveToCaller(binding.target);
  store.bind(binding);
  if (isHeard) rebound(store, key);
}

export function addHook(
  store: PlanningStore,
  event: HookEvent,
  key: Key | undefined,
  callback: unknown,
  method?: string | symbol,
): Hook {
  checkFunction(event, callback);
  if (needsNew(callback as Class)) throw errorOf(classAsCallback(event, key, callback));
  const hook = { event, key, callback, method, depth: store.depth, order: nextHookOrder() } as Hook;
  store.edit().addHook(hook);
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
export function addObserver(store: PlanningStore, event: HookEvent, args: readonly unknown[]): void {
  const [key, callback] = args;
  if (args.length > 1) checkKey(event, key);
  else {
    check(typeof key === 'function' ? !hasClassSyntax(key) : !isKey(key), event, 'a callback after its key', callback);
  }
  addHook(store, event, args.length > 1 ? (key as Key) : undefined, args.length > 1 ? callback : key);
}

export function extend(store: PlanningStore, asked: Key, extender: unknown): void {
  checkKey('extend', asked);
  const hook = addHook(store, 'extend', asked, extender);
  const key = store.registry.canonical(asked);
  const binding = bindingOf(store, key);
  if (binding === undefined) return;
  const isOwn = binding.depth === store.depth;
  // A value that is already here is extended now, since whoever holds it may never ask for it again.
  if (store.find(binding) ?? store.supplied?.find(key) ?? (isOwn && binding.source === 'instance')) {
    const { late } = binding;
    if (isOwn) binding.late = [...(late ?? []), hook];
    try {
      assertOpen(store);
      runPlan(store.planner.plan(key), store, 'background');
    } catch (error) {
      store.edit().hooks?.remove([hook]);
      binding.late = late;
      throw error;
    }
  }
  if (store.asBound(binding).resolved) rebound(store, key);
}
