import { type Key, NONE, isObject } from '../keys.js';
import { lifetimeOf } from '../metadata/wrappers.js';
import { probe } from '../probes.js';
import { Binding } from '../registry/binding.js';
import { type Hook, inOrder } from '../registry/hooks.js';
import type { Registry } from '../registry/registry.js';
import type { Entry } from './values.js';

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
  const byKey = keysBuiltFor(registry, id.key).flatMap((key) => registry.hooksOf('disposing', key));
  if (byKey.length > 0 || !registry.hasHookedClasses) return byKey;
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

/** The value's own dispose method. */
export function disposeMethodOf(value: unknown): ((this: unknown) => unknown) | undefined {
  if (!isObject(value)) return undefined;
  const method = probe(value, Symbol.asyncDispose) ?? probe(value, Symbol.dispose);
  return typeof method === 'function' ? (method as () => unknown) : undefined;
}

/**
 * Disposes a wrapper whose original is disposed in its own turn. The wrapper may pass disposal on, as it would have to if
 * it alone were kept, so meanwhile the original's dispose methods do nothing.
 */
export async function disposeWrapper({ value, wrapped }: Entry): Promise<void> {
  const restorers: (() => unknown)[] = [];
  const muted = new Set<unknown>();
  for (let inner = wrapped; inner !== undefined; inner = inner.wrapped) {
    const original = inner.value;
    for (const name of [Symbol.asyncDispose, Symbol.dispose]) {
      if (!isObject(original) || typeof probe(original, name) !== 'function') continue;
      const own = Reflect.getOwnPropertyDescriptor(original, name);
      muted.add(own?.value);
      Reflect.defineProperty(original, name, { value: () => {}, configurable: true });
      restorers.unshift(() =>
        own ? Reflect.defineProperty(original, name, own) : Reflect.deleteProperty(original, name),
      );
    }
  }
  try {
    // A wrapper made by spreading the original has a copy of its method.
    const method = disposeMethodOf(value);
    if (!muted.has(method)) await method?.call(value);
  } finally {
    for (const restore of restorers) restore();
  }
}
