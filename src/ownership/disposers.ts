import '../metadata/platform.js';
import { type Key, NONE, isObject } from '../keys.js';
import { lifetimeOf } from '../metadata/wrappers.js';
import { isMock, probe } from '../probes.js';
import { Binding } from '../registry/binding.js';
import { type Hook, inOrder } from '../registry/hooks.js';
import type { Registry } from '../registry/registry.js';

/** The id of an entry that is no longer served, but is still to be disposed. */
export class Retired {
  constructor(
    readonly binding: Binding,
    /** Its hooks as they were then, since the key may be bound to something else now. Unknown while it is being built. */
    readonly hooks?: readonly Hook[],
  ) {}
}

/** The `disposing` hooks for a value: those that name its key, or else those that name a class of it. */
export function disposingHooks(registry: Registry, id: unknown, value: unknown): readonly Hook[] {
  if (id instanceof Retired) return id.hooks ?? NONE;
  // The hooks of a key are for the value that was built for it, not for each wrapper put around that later.
  if (!(id instanceof Binding) || id.source === 'layer' || id.source === 'borrowedLayer') return NONE;
  const byKey = keyHooks(registry, id);
  return byKey.length > 0 ? byKey : classHooks(registry, value);
}

export function keyHooks(registry: Registry, { key }: Binding): readonly Hook[] {
  return keysBuiltFor(registry, key).flatMap((each) => registry.hooksOf('disposing', each));
}

export function classHooks(registry: Registry, value: unknown): readonly Hook[] {
  return inOrder(registry.hookedClassesOf(value).flatMap((type) => registry.hooksNaming('disposing', type)));
}

/** A key and the transient keys that it forwards to. One that keeps its own value has its own entry. */
function keysBuiltFor(registry: Registry, key: Key): Key[] {
  const keys = registry.chain(key);
  const isKept = (each: Key, at: number): boolean =>
    at > 0 && (registry.binding(each)?.lifetime ?? lifetimeOf(each)) !== 'transient';
  const end = keys.findIndex(isKept);
  return end < 0 ? keys : keys.slice(0, end);
}

/**
 * The names of dispose methods, in order of preference. Before Node 24, its own resources use the registered ones,
 * which are not `Symbol.asyncDispose` and `Symbol.dispose` in a realm that Jest has made.
 */
export const DISPOSE_METHODS: readonly symbol[] = [
  ...new Set([Symbol.asyncDispose, Symbol.for('nodejs.asyncDispose'), Symbol.dispose, Symbol.for('nodejs.dispose')]),
];

/** The value's own dispose method. */
export function disposeMethodOf(value: unknown): ((this: unknown) => unknown) | undefined {
  if (!isObject(value)) return undefined;
  for (const name of DISPOSE_METHODS) {
    const method = probe(value, name);
    if (typeof method === 'function') return method as () => unknown;
  }
  return undefined;
}

/** Whether a value is an automatic mock, which has every member. A strict one throws if its dispose method is called. */
export function isAutomaticMock(value: unknown): boolean {
  return isMock(probe(value, Symbol()));
}
