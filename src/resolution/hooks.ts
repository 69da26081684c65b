import type { Container } from '../container/container.js';
import { type Class, type Key, isObject } from '../keys.js';
import type { Overrides } from '../metadata/dependencies.js';
import type { Hook } from '../registry/registry.js';
import { type Node, type Step, calling, follow } from './node.js';
import type { Planner } from './planner.js';
import type { Settings } from './scope.js';
import { stack } from './stack.js';

type Callback = (...args: unknown[]) => unknown;

export function extending({ callback }: Hook): Step {
  return calling(callback, (value, container) => (callback as Callback)(value, container));
}

function isForwarding(node: Node): boolean {
  return node.inputs.length > 0 && node.type === undefined && node.create === undefined;
}

function descends(key: unknown, base: Key): boolean {
  return typeof key === 'function' && typeof base === 'function' && key.prototype instanceof base;
}

/** Gives a node the hooks that match it. It speaks for the transient nodes that it forwards to, which have none. */
export function attachHooks(planner: Planner, node: Node, parameters: Overrides | undefined): void {
  const { registry } = planner;
  const hooks = registry.allHooks();
  if (hooks.length === 0) return;

  const chain = follow(node, (each) =>
    isForwarding(each) && (each === node || each.lifetime === 'transient') ? each.inputs[0] : undefined,
  );
  const last = chain.at(-1)!;
  // A value that is kept elsewhere had its hooks when it was built, all but those that name the keys leading to it.
  const isKeptElsewhere =
    last !== node && (last.ready || last.lifetime !== 'transient' || last.binding?.isProvided === true);
  const keys = (isKeptElsewhere ? chain.slice(0, -1) : chain).map(({ key }) => key);
  const isNew = !isKeptElsewhere || chain.slice(0, -1).some(({ after }) => after.length > 0);

  const before: Step[] = [];
  const after: Record<string, Step[]> = { resolving: [], afterResolving: [] };
  for (const hook of hooks) {
    const key = hook.key === undefined ? undefined : registry.canonical(hook.key);
    const matches = key === undefined ? isNew : keys.includes(key);
    const callback = hook.callback as Callback;
    if (hook.event === 'beforeResolving') {
      const asked = keys.find((each) => each !== undefined);
      if (isKeptElsewhere || asked === undefined || !(matches || keys.some((each) => descends(each, key!)))) continue;
      before.push(calling(callback, (_, container) => callback(asked, parameters ?? {}, container), true));
    } else if (hook.event in after) {
      // The class of a value that is constructed here is known now. Any other value is tested when it exists.
      const mayMatch = typeof key === 'function' && isNew && (!node.fresh || descends(last.key, key));
      if (matches || mayMatch) {
        after[hook.event]!.push(observing(planner.settings, node, hook, matches ? undefined : (key as Class)));
      }
    }
  }
  node.before = before;
  node.after = [...node.after, ...after.resolving!, ...after.afterResolving!];
}

/** For each family of containers, the objects that each hook has seen. */
const seenBy = new WeakMap<Settings, WeakMap<Hook, WeakSet<object>>>();

/** A factory may return an object that it got from the container. That is no new value, and no hook sees it twice. */
function observing(settings: Settings, node: Node, hook: Hook, type: Class | undefined): Step {
  const byHook = seenBy.get(settings) ?? new WeakMap<Hook, WeakSet<object>>();
  const seen = byHook.get(hook) ?? new WeakSet();
  seenBy.set(settings, byHook.set(hook, seen));
  const callback = hook.callback as Callback;
  const run = (value: unknown, container: Container): unknown => {
    if (type !== undefined && !(value instanceof type)) return undefined;
    const mayRecur = !node.fresh || node.lifetime !== 'transient' || node.exposed || stack.top!.outer !== undefined;
    if (mayRecur && isObject(value)) {
      if (seen.has(value)) return undefined;
      seen.add(value);
    }
    return callback(value, container);
  };
  return calling(callback, run, true);
}
