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

export function hasDisposer(registry: Registry, id: unknown, value: unknown): boolean {
  return disposeMethodOf(value) !== undefined || disposingHooks(registry, id, value).length > 0;
}

/** The value's own dispose method. */
export function disposeMethodOf(value: unknown): ((this: unknown) => unknown) | undefined {
  if (!isObject(value)) return undefined;
  let method: unknown;
  try {
    // Not through `probe`, where reads of every name would share one slow cache.
    method = (value as Partial<AsyncDisposable>)[Symbol.asyncDispose] ?? (value as Partial<Disposable>)[Symbol.dispose];
  } catch {
    method = probe(value, Symbol.dispose);
  }
  return typeof method === 'function' ? (method as () => unknown) : undefined;
}

/** Whether a value is an automatic mock, which has every member. A strict one throws if its dispose method is called. */
export function isAutomaticMock(value: unknown): boolean {
  return isMock(probe(value, Symbol()));
}

/** Makes an object's dispose methods do nothing, and gives a function that puts them back. */
function mute(object: object): () => void {
  const names = [Symbol.asyncDispose, Symbol.dispose].filter((name) => typeof probe(object, name) === 'function');
  const own = names.map((name) => Reflect.getOwnPropertyDescriptor(object, name));
  for (const name of names) Reflect.defineProperty(object, name, { value: () => {}, configurable: true });
  return () =>
    names.forEach((name, at) =>
      own[at] ? Reflect.defineProperty(object, name, own[at]) : Reflect.deleteProperty(object, name),
    );
}

/**
 * Disposes a wrapper whose originals are not its to dispose. It may pass disposal on, as it would have to if it alone
 * were kept, so meanwhile their dispose methods do nothing. Others may be using one that is not `closing` too, which is
 * therefore put back at the wrapper's first `await`.
 */
export async function disposeWrapper(
  wrapper: unknown,
  originals: readonly object[],
  isClosing: (original: object) => boolean,
): Promise<void> {
  // A wrapper made by spreading the original has a copy of its method.
  const isOwn =
    Object.hasOwn(wrapper as object, Symbol.asyncDispose) || Object.hasOwn(wrapper as object, Symbol.dispose);
  if (isOwn && originals.some((original) => disposeMethodOf(original) === disposeMethodOf(wrapper))) return;
  const [closing, inUse] = [
    originals.filter(isClosing).map(mute),
    originals.filter((each) => !isClosing(each)).map(mute),
  ];
  try {
    const result = disposeMethodOf(wrapper)?.call(wrapper);
    for (const restore of inUse.splice(0)) restore();
    await result;
  } finally {
    for (const restore of [...closing, ...inUse]) restore();
  }
}
