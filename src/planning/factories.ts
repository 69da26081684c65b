import { type Callable, type Key, NONE } from '../keys.js';
import { declarationOf, isInjected } from '../metadata/declarations.js';
import type { Overrides } from '../metadata/dependencies.js';
import { functionSignature } from '../metadata/signature.js';
import { storeOf } from '../ownership/store.js';
import type { Node } from '../plan/node.js';
import { type Step, calling } from '../plan/step.js';
import { isMock } from '../probes.js';
import type { Binding } from '../registry/binding.js';
import type { HookEvent } from '../registry/hooks.js';
import { type Arguments, argumentsFrom, planArguments } from './arguments.js';
import type { FactorySlot } from './overlays.js';
import type { Planner, Trail } from './planner.js';

type Factory = (...args: unknown[]) => unknown;

const NO_PARAMETERS: Overrides = Object.freeze({});

/** Plans a factory, which is given the container, or else what its list names. */
export function planFunction(node: Node, fn: Callable, trail: Trail, parameters: Overrides | undefined): void {
  if (!declarationOf(fn)?.list) {
    node.create = callingFactory(fn as Factory, parameters);
    return;
  }
  const signature = functionSignature(fn);
  const args = planArguments({ subject: fn, signature, properties: NONE }, trail, parameters);
  node.inputs = args.inputs;
  // One that lists the container gets the same view of it as any other factory.
  node.create = callingWith(
    (isMock(fn) ? fn : signature.author) as Factory,
    args,
    hasKey(args.inputs, trail.planner.settings.self),
  );
}

/** Whether a factory is bound or hooked in its own right. A key that is bound to it then goes by that, as with a class. */
export function isUsedAsKey({ registry }: Planner, fn: unknown): boolean {
  const isHooked = (event: HookEvent): boolean => registry.hooksOf(event, fn as Key).length > 0;
  return (
    isInjected(fn) &&
    (registry.isBound(fn) || (['extend', 'beforeResolving', 'resolving', 'afterResolving'] as const).some(isHooked))
  );
}
function callingFactory(factory: Factory, parameters = NO_PARAMETERS): Step {
  return calling(factory, (_, container) => factory(container, parameters));
}

/** Plans a factory that is a different function in each scope that shares the plan. */
export function planScopeFunction(node: Node, { key, target }: Binding, parameters = NO_PARAMETERS): void {
  const { depth, isAsync } = target as FactorySlot;
  const run: Step['run'] = (_, container) => {
    const { overrides } = storeOf(container).at(depth);
    const factory = overrides!.find((binding) => binding.key === key)!.target as Factory;
    return factory(container, parameters);
  };
  node.create = calling(run, run);
  node.create.timing = isAsync ? 'async' : 'maybeAsync';
}

function hasKey(nodes: readonly Node[], key: Key): boolean {
  return nodes.some((node) => node.key === key);
}

function callingWith(fn: Factory, args: Arguments, listsContainer: boolean): Step {
  const step = calling(fn, (values: unknown[], view) => {
    const { container } = storeOf(view);
    return fn(
      ...argumentsFrom(listsContainer ? values.map((value) => (value === container ? view : value)) : values, args),
    );
  });
  step.passesContainer = listsContainer;
  return step;
}
