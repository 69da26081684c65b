import { stack } from '../execution/frame.js';
import { type Class, type Key, NONE } from '../keys.js';
import { prototypeOf } from '../metadata/declarations.js';
import type { Overrides } from '../metadata/dependencies.js';
import { hasSeen, noteSeen, realOf } from '../ownership/owners.js';
import type { Node } from '../plan/node.js';
import { type Step, calling } from '../plan/step.js';
import { promiseIfThenable } from '../probes.js';
import { type Hook, type HookEvent, inOrder } from '../registry/hooks.js';
import type { Registry } from '../registry/registry.js';

const AFTER = ['resolving', 'afterResolving'] as const;

export function extending({ callback }: Hook): Step {
  return calling(callback, (value, container) => callback(value, container));
}

/** Whether any hook could fire while a value is resolved. */
export function hasResolvingHooks(registry: Registry): boolean {
  return registry.hasHooks('resolving') || registry.hasHooks('afterResolving') || registry.hasHooks('beforeResolving');
}

/** Gives a node the hooks that match it. It speaks for the transient nodes that it forwards to, which have none. */
export function attachHooks(registry: Registry, node: Node, parameters: Overrides | undefined): void {
  const keys: Key[] = node.key === undefined ? [] : [node.key];
  let last = node;
  // A value that is kept elsewhere had its hooks when it was built, all but those that name the keys leading to it.
  let isKeptElsewhere = false;
  for (let next = node.target; next !== undefined; next = next.lifetime === 'transient' ? next.target : undefined) {
    last = next;
    const isEnd = next.lifetime !== 'transient' || next.target === undefined;
    isKeptElsewhere = isEnd && (next.ready || next.lifetime !== 'transient' || next.binding?.isProvided === true);
    if (!isKeptElsewhere && next.key !== undefined) keys.push(next.key);
  }
  const isNew = !isKeptElsewhere || node.origin !== 'borrowed';
  if (!isKeptElsewhere && keys.length > 0 && registry.hasHooks('beforeResolving')) {
    node.before = stepsBefore(registry, keys, parameters);
  }

  // The class of a value that is constructed here is known now. Any other value is looked at when it exists.
  const isConstructed = node.origin === 'constructed';
  if (isConstructed) addBases(registry, last.key, keys);
  const hooks = hooksFor(registry, 'resolving', keys, isNew).concat(hooksFor(registry, 'afterResolving', keys, isNew));
  const matchesClasses = isNew && !isConstructed && registry.hasHookedClasses;
  if (hooks.length === 0 && !matchesClasses) return;
  node.pickHooks = picker(hooks, matchesClasses ? registry : undefined);
}

/** Adds the hooked classes that a key extends. */
function addBases(registry: Registry, key: Key | undefined, keys: Key[]): void {
  if (typeof key === 'function') registry.hookedClassesOf(prototypeOf(key as Class), keys as Class[]);
}

function hooksFor(registry: Registry, event: HookEvent, keys: readonly Key[], withGlobal: boolean): readonly Hook[] {
  if (!registry.hasHooks(event)) return NONE;
  let hooks = withGlobal ? registry.hooksNaming(event, undefined) : NONE;
  for (let at = 0; at < keys.length; at++) hooks = hooks.concat(registry.hooksOf(event, keys[at]!));
  return inOrder(hooks);
}

function stepsBefore(registry: Registry, keys: readonly Key[], parameters: Overrides | undefined): Step[] {
  const withBases = [...keys];
  for (const key of keys) addBases(registry, key, withBases);
  return hooksFor(registry, 'beforeResolving', withBases, true).map((hook) => announcing(hook, keys[0]!, parameters));
}

function announcing({ callback }: Hook, key: Key, parameters: Overrides | undefined): Step {
  return calling(callback, (_, container) => outcomeOf(callback(key, parameters ?? {}, container)), 'ignored');
}

/**
 * Picks the hooks for a finished value: these, and with a registry those of the value's classes. A hook that is not
 * picked is not run, so an async one makes nothing else wait.
 */
function picker(hooks: readonly Hook[], registry: Registry | undefined): Node['pickHooks'] {
  const usual = hooks.map(observing);
  return (value) => {
    const classes = registry?.hookedClassesOf(realOf(value)) ?? NONE;
    if (classes.length === 0 && !hooks.some((hook) => hasSeen(hook, value))) return usual;
    const all = classes.length === 0 ? hooks : withHooksOf(registry!, classes, hooks);
    return all.filter((hook) => !hasSeen(hook, value)).map(observing);
  };
}

function withHooksOf(registry: Registry, classes: readonly Class[], hooks: readonly Hook[]): readonly Hook[] {
  return AFTER.flatMap((event) =>
    inOrder([...hooks.filter((hook) => hook.event === event), ...hooksFor(registry, event, classes, false)]),
  );
}

function observing(hook: Hook): Step {
  const run: Step['run'] = (value, container) => {
    // An earlier hook may have resolved the value again.
    if (hasSeen(hook, value)) return undefined;
    noteSeen(hook, value);
    return outcomeOf(hook.callback(realOf(value), container), realOf(value));
  };
  return calling(hook.callback, run, 'ignored');
}

/** Under `makeAsync`, a thenable that a hook returns is awaited. A chainable value that it hands back is still a value. */
function outcomeOf(result: unknown, value?: unknown): unknown {
  return result !== value && stack.top!.mode === 'async' ? promiseIfThenable(result) : result;
}
