/**
 * `lazy` and `factory`, whose targets are planned when they are called for. A singleton keeps the functions made here,
 * so none of them may close over a trail or a planner, which can be a request's.
 */
import { asOwner, assertOpen, currentStore } from '../execution/context.js';
import { runPlan } from '../execution/run-plan.js';
import { type Holder, stack } from '../execution/frame.js';
import { NONE } from '../keys.js';
import { type Overrides, checkedParameters } from '../metadata/dependencies.js';
import { storeOf } from '../ownership/store.js';
import { type Node, computed } from '../plan/node.js';
import type { Planner } from './planner.js';
import type { PlanningStore } from './planning-store.js';

/** Plans what `lazy` or `factory` wraps. */
export interface Later {
  readonly asked: unknown;
  plan(planner: Planner, parameters?: Overrides): Node;
}

export function planLazy(later: Later, parameters: Overrides | undefined): Node {
  return computed(NONE, (_, container) => lazily(later, parameters, storeOf(container), stack.top!.holder));
}

function lazily(
  later: Later,
  parameters: Overrides | undefined,
  store: PlanningStore,
  holder: Holder | undefined,
): unknown {
  let kept: { value: unknown } | undefined;
  return () => {
    if (kept) return kept.value;
    assertOpen(store, later.asked);
    const build = (): unknown => runPlan(later.plan(store.planner, parameters), store, 'sync', holder);
    // What a singleton keeps is built as the singleton was, out of sight of the request that first calls for it.
    kept = { value: holder ? asOwner(store, build) : build() };
    return kept.value;
  };
}

export function planFactory(later: Later): Node {
  return computed(NONE, (_, container) => (passed?: Overrides): unknown => {
    const store = currentStore(storeOf(container));
    assertOpen(store, later.asked);
    return runPlan(later.plan(store.planner, checkedParameters('factory', passed)), store);
  });
}
