import { otherCopysContainer } from '../container/global.js';
import { SECOND_COPY, errorOf } from '../errors.js';
import { ambient, assertOpen, context } from '../execution/context.js';
import { type Key, nameOf } from '../keys.js';
import { token } from '../metadata/token.js';
import type { Planner } from '../planning/planner.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { Binding } from '../registry/binding.js';

/** A transient that a container holds for a facade. */
interface Held {
  planner: Planner;
  readonly revision: readonly unknown[];
  readonly value: unknown;
}

function ownStore(): PlanningStore | undefined {
  return (ambient() ?? context.global) as PlanningStore | undefined;
}

/**
 * A function that gives the service behind a facade: a key's value in the current container. A transient is made once
 * for each container, and again when its key is rebound.
 */
export function serviceOf(key: Key): () => unknown {
  // Filed as a scoped value, so that it goes when a container forgets those.
  const slot = new Binding(token('facade'), 'factory', 'scoped');
  return () => {
    const store = ownStore();
    if (store === undefined) return fromOtherCopy(key);
    if (!store.isOpen) assertOpen(store, key);
    const { planner } = store;
    const node = planner.cached(key) ?? planner.plan(key);
    if (node.ready) return node.value;
    return node.lifetime === 'transient' ? hold(store, key, slot) : store.container.make(key);
  };
}

/** Whether the current container has been given a function as a key's value. Nothing is built or loaded to find out. */
export function isGivenFunction(key: Key): boolean {
  const store = ownStore();
  if (!store?.isOpen) return false;
  const { registry } = store;
  const binding = registry.binding(registry.chain(key).at(-1)!);
  return binding?.source === 'instance' && typeof binding.target === 'function';
}

/** This copy of Keelson has no container. That of another can serve what it keeps itself. */
function fromOtherCopy(key: Key): unknown {
  const other = otherCopysContainer();
  if (other?.isShared(key)) return other.make(key);
  const advice = 'Create an Application, call Container.setInstance(container), or use it inside runInScope().';
  throw errorOf(
    {
      code: 'NOT_BOUND',
      summary: `The facade of ${nameOf(key)} has no container to ask.`,
      advice: other ? SECOND_COPY : advice,
    },
    [key],
  );
}

/** Everything that has a say in what a key is, short of its dependencies. */
function revisionOf({ registry }: PlanningStore, key: Key): unknown[] {
  return registry
    .chain(key)
    .flatMap((each) => [
      registry.binding(each),
      ...registry.all('interceptors', each),
      ...registry.hooksOf('extend', each),
    ]);
}

function hold(store: PlanningStore, key: Key, slot: Binding): unknown {
  const held = store.find(slot)?.value as Held | undefined;
  if (held?.planner === store.planner) return held.value;
  const revision = revisionOf(store, key);
  if (held?.revision.length === revision.length && held.revision.every((part, at) => part === revision[at])) {
    held.planner = store.planner;
    return held.value;
  }
  // Making it may load a deferred provider, so what the key is bound to is read again afterwards.
  const value = store.container.make(key);
  const entry = store.find(slot);
  if (entry) store.remove(entry);
  const { planner, registry } = store;
  if (!planner.plan(key).ready && !registry.chain(key).some((each) => store.container.isShared(each))) {
    store.add(slot, { planner, revision: revisionOf(store, key), value });
  }
  return value;
}
