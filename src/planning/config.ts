import { failure } from '../execution/frame.js';
import { valueAt } from '../paths.js';
import { Node, constant } from '../plan/node.js';
import { plain } from '../plan/step.js';
import { probe } from '../probes.js';
import { noConfig } from './faults.js';
import type { Planner, Trail } from './planner.js';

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
  const store = source as Partial<Map<string, unknown>>;
  const isStore = typeof probe(source, 'get') === 'function';
  const value = !isStore ? valueAt(source, path) : store.has?.(path) === false ? undefined : store.get!(path);
  return value === undefined ? [] : [value];
}
