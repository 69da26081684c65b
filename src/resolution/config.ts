import { noConfig } from './faults.js';
import { Node, constant, plain } from './node.js';
import type { Planner, Trail } from './planner.js';
import { failure } from './stack.js';

export function planConfig(
  planner: Planner,
  path: string,
  fallback: readonly unknown[],
  trail: Trail | undefined,
): Node {
  if (!planner.registry.isBound('config')) {
    return fallback.length > 0
      ? constant(fallback[0])
      : planner.fail(noConfig(path, "nothing is bound as 'config'"), trail);
  }
  const config = planner.key('config', trail);
  if (config.ready && fallback.length + readConfig(config.value, path).length === 0) {
    return planner.fail(noConfig(path, 'it is not set'), trail);
  }
  const step = plain(([source]: unknown[]) => {
    const found = [...readConfig(source, path), ...fallback];
    if (found.length === 0) throw failure(noConfig(path, 'it is not set'));
    return found[0];
  });
  return new Node(undefined, [config], step).seal();
}

/** The value at a path, as a list of one or none. The source is anything with `get`, or plain nested objects. */
function readConfig(source: unknown, path: string): unknown[] {
  const store = source as Partial<Map<string, unknown>> | undefined;
  const value =
    typeof store?.get === 'function'
      ? store.has?.(path) === false
        ? undefined
        : store.get(path)
      : valueAt(source, path);
  return value === undefined ? [] : [value];
}

/** Follows a dotted path through own properties. It stops at a function, whose `prototype` is one of those. */
export function valueAt(source: unknown, path: string): unknown {
  const own = (from: unknown, name: string): unknown =>
    typeof from === 'object' && from !== null && Object.hasOwn(from, name) ? Reflect.get(from, name) : undefined;
  return path.split('.').reduce(own, source);
}
