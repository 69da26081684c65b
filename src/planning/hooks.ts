import { stack } from '../execution/frame.js';
import { type Class, type Key, NONE } from '../keys.js';
import type { Overrides } from '../metadata/dependencies.js';
import { hasSeen, markSeen, realOf } from '../ownership/owners.js';
import { type Node, follow } from '../plan/node.js';
import { type Step, calling, plain } from '../plan/step.js';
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
  const chain = follow(node, (each) => (each === node || each.lifetime === 'transient' ? each.target : undefined));
  const last = chain.at(-1)!;
  // A value that is kept elsewhere had its hooks when it was built, all but those that name the keys leading to it.
  const isKeptElsewhere =
    last !== node && (last.ready || last.lifetime !== 'transient' || last.binding?.isProvided === true);
  const keys = (isKeptElsewhere ? chain.slice(0, -1) : chain).flatMap(({ key }) => (key === undefined ? [] : [key]));
  const isNew = !isKeptElsewhere || node.origin !== 'borrowed';
  if (!isKeptElsewhere && keys.length > 0) node.before = stepsBefore(registry, keys, parameters);

  // The class of a value that is constructed here is known now. Any other value is looked at when it exists.
  const isConstructed = node.origin === 'constructed';
  const known = isConstructed ? [...keys, ...basesOf(registry, last.key)] : keys;
  const hooks = AFTER.flatMap((event) => hooksFor(registry, event, known, isNew));
  const matchesClasses = isNew && !isConstructed && registry.hasHookedClasses;
  if (hooks.length === 0 && !matchesClasses) return;
  node.after = [...node.after, selecting(hooks, matchesClasses ? registry : undefined)];
}

function basesOf(registry: Registry, key: Key | undefined): readonly Class[] {
  return typeof key === 'function' ? registry.hookedClassesOf(key.prototype) : NONE;
}

function hooksFor(registry: Registry, event: HookEvent, keys: readonly Key[], withGlobal: boolean): readonly Hook[] {
  const global = withGlobal ? registry.hooksNaming(event, undefined) : NONE;
  return inOrder([...global, ...keys.flatMap((key) => registry.hooksOf(event, key))]);
}

function stepsBefore(registry: Registry, keys: readonly Key[], parameters: Overrides | undefined): Step[] {
  const withBases = keys.flatMap((key) => [key, ...basesOf(registry, key)]);
  return hooksFor(registry, 'beforeResolving', withBases, true).map((hook) => announcing(hook, keys[0]!, parameters));
}

function announcing({ callback }: Hook, key: Key, parameters: Overrides | undefined): Step {
  return calling(callback, (_, container) => outcomeOf(callback(key, parameters ?? {}, container)), 'ignored');
}

/**
 * The step that picks the hooks for a finished value: these, and with a registry those of the value's classes. A hook
 * that is not picked is not run, so an async one makes nothing else wait.
 */
function selecting(hooks: readonly Hook[], registry: Registry | undefined): Step {
  const steps = new Map<Hook, Step>();
  const stepOf = (hook: Hook): Step => steps.get(hook) ?? steps.set(hook, observing(hook)).get(hook)!;
  return plain((value) => {
    const classes = registry?.hookedClassesOf(realOf(value)) ?? NONE;
    const all = classes.length === 0 ? hooks : withHooksOf(registry!, classes, hooks);
    return all.length === 0 ? NONE : all.filter((hook) => !hasSeen(hook, value)).map(stepOf);
  }, 'steps');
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
    markSeen(hook, value);
    return outcomeOf(hook.callback(realOf(value), container), realOf(value));
  };
  return calling(hook.callback, run, 'ignored');
}

/** Under `makeAsync`, a thenable that a hook returns is awaited. A chainable value that it hands back is still a value. */
function outcomeOf(result: unknown, value?: unknown): unknown {
  return result !== value && stack.top!.mode === 'async' ? promiseIfThenable(result) : result;
}
