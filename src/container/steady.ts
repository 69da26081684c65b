import { errorOf } from '../errors.js';
import { type Key, nameOf } from '../keys.js';
import { token } from '../metadata/token.js';
import { Binding } from '../registry/binding.js';
import { ambientOrGlobal, context } from '../resolution/context.js';
import type { Node } from '../resolution/node.js';
import type { Planner } from '../resolution/planner.js';
import type { Scope } from '../resolution/scope.js';

interface Held {
  planner: Planner;
  readonly revision: readonly unknown[];
  readonly value: unknown;
}

/** Everything that has a say in what a key is, short of its dependencies. */
function revisionOf({ registry }: Scope, key: Key): unknown[] {
  return registry
    .chain(key)
    .flatMap((each) => [
      registry.binding(each),
      ...registry.all('interceptors', each),
      ...registry.hooksOf('extend', each),
    ]);
}

/**
 * A function that gives a key's value in the current container. A transient is made once for each container, and again
 * when its key is rebound.
 */
export function steady(key: Key): () => unknown {
  // Filed as a scoped value, so that it goes when a container forgets those.
  const slot = new Binding(token('facade'), 'factory', 'scoped');
  // A value of the global container that is settled, for as long as that container's plans stay as they are.
  const settled: { plans: ReadonlyMap<unknown, Node>; value: unknown } = { plans: new Map(), value: undefined };
  const lookUp = (scope: Scope | undefined): unknown => {
    if (scope === undefined) {
      const advice = 'Create an Application, call Container.setInstance(container), or use it inside runInScope().';
      throw errorOf(['NOT_BOUND', `The facade of ${nameOf(key)} has no container to ask.`, advice], [key]);
    }
    scope.assertOpen();
    const { planner } = scope;
    const node = planner.plan(key);
    if (!node.ready) return node.lifetime === 'transient' ? hold(scope, key, slot) : scope.container.make(key);
    if (planner.plans === context.global?.rootPlans) [settled.plans, settled.value] = [planner.plans, node.value];
    return node.value;
  };
  return () => {
    const scope = ambientOrGlobal();
    return scope !== undefined && scope.isServing(settled.plans) ? settled.value : lookUp(scope);
  };
}

function hold(scope: Scope, key: Key, slot: Binding): unknown {
  const { container } = scope;
  const held = scope.find(slot)?.value as Held | undefined;
  if (held?.planner === scope.planner) return held.value;
  const revision = revisionOf(scope, key);
  if (held?.revision.length === revision.length && held.revision.every((part, at) => part === revision[at])) {
    held.planner = scope.planner;
    return held.value;
  }
  // Making it may load a deferred provider, so what the key is bound to is read again afterwards.
  const value = container.make(key);
  const entry = scope.find(slot);
  if (entry) scope.remove(entry);
  if (!scope.planner.plan(key).ready && !scope.registry.chain(key).some((each) => container.isShared(each))) {
    scope.add(slot, { planner: scope.planner, revision: revisionOf(scope, key), value }, false);
  }
  return value;
}
