import type { Callable, Key } from '../keys.js';
import { declarationOf } from '../metadata/declarations.js';
import { isAsyncFunction } from '../probes.js';
import { Binding, type Source } from '../registry/binding.js';
import { Registry } from '../registry/registry.js';
import { Cache } from './cache.js';
import { Planner } from './planner.js';

/** The target of a `'scopeFactory'` binding: all that a plan needs to know of the function. */
export interface FactorySlot {
  /** How many scopes deep the container that has the function is. */
  readonly depth: number;
  readonly isAsync: boolean;
}

const slots: FactorySlot[] = [];

function slotFor(depth: number, isAsync: boolean): FactorySlot {
  return (slots[depth * 2 + +isAsync] ??= { depth, isAsync });
}

/** Whether a binding keeps no value, so that scopes which make the same one can share their plans. */
export function suitsOverlay({ source, lifetime }: Binding): boolean {
  return source === 'scopeInstance' || lifetime === 'transient';
}

/**
 * The planners that add one binding to a planner. Scopes that override the same things arrive at the same one, without
 * which each would plan afresh and take 16 times as long.
 */
export class Overlays {
  private readonly bySource: Partial<Record<Source, Cache<Cache<Planner>>>> = {};

  constructor(private readonly base: Planner) {}

  /** The planner for an override that a scope this deep has made. */
  for({ key, source, lifetime, target }: Binding, depth: number): Planner {
    // A function is mostly new for each request, so the plan looks it up when it runs. A list is part of the plan.
    if (source === 'factory' && !declarationOf(target as Callable)?.list) {
      source = 'scopeFactory';
      target = slotFor(depth, isAsyncFunction(target));
    }
    const byKey = (this.bySource[source] ??= new Cache());
    const byTarget = byKey.get(key) ?? byKey.add(key, new Cache(), this.isBound(key));
    return (
      byTarget.get(target) ??
      byTarget.add(target, this.create(new Binding(key, source, lifetime, target)), this.isBound(target))
    );
  }

  private isBound(key: unknown): boolean {
    return this.base.registry.binding(key as Key) !== undefined;
  }

  private create(binding: Binding): Planner {
    const { base } = this;
    const registry = new Registry(base.registry, base.registry.depth);
    registry.bind(binding);
    binding.isOverlaid = binding.lifetime === 'transient';
    return new Planner(registry, base, base.settings);
  }
}
