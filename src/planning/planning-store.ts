import type { Container } from '../container/container.js';
import { type Fault, errorOf } from '../errors.js';
import { type Key, NONE } from '../keys.js';
import type { Log } from '../log.js';
import { Store } from '../ownership/store.js';
import { Binding } from '../registry/binding.js';
import { Registry } from '../registry/registry.js';
import { Overlays, suitsOverlay } from './overlays.js';
import { Planner } from './planner.js';
import type { Settings } from './settings.js';

/** A scope with more overrides than this gets a registry of its own. */
const MOST_OVERRIDES = 8;

/** So does one that is nested deeper than this, since each override lengthens the chain of registries below it. */
const DEEPEST_OVERRIDES = 8;

/** Looking a key up recurses through every parent. */
const MAX_NESTING = 1000;

const TOO_NESTED: Fault = {
  code: 'TOO_DEEP',
  summary: `Scopes nest more than ${MAX_NESTING} levels deep.`,
  advice: 'Open each scope from the root container, and not from the scope before it.',
};

function fitsAmong(overrides: readonly Binding[], binding: Binding): boolean {
  return overrides.length < MOST_OVERRIDES && overrides.every(({ key }) => key !== binding.key);
}

/**
 * The rest of a container's store: what it has registered, and the planner that it resolves through.
 *
 * A planner stands for one version of the registrations. A change drops it, and a scope notices that its parent's
 * planner is no longer the one that its own came from. So no parent has to tell those below it.
 */
export class PlanningStore extends Store {
  /**
   * Until it needs a registry, a scope's bindings are listed here, and scopes with the same list share plans. The list
   * is never cut, since a plan that is running may still look for a factory in it.
   */
  overrides: Binding[] | undefined = undefined;
  private own: Registry | undefined = undefined;
  private base: Planner | undefined;
  private current: Planner | undefined;

  constructor(
    container: Container,
    parent: PlanningStore | undefined,
    readonly settings: Settings,
  ) {
    super(container, parent);
    if (this.depth > MAX_NESTING) throw errorOf(TOO_NESTED);
    this.base = this.current = parent?.planner;
    if (parent === undefined) this.own = new Registry(undefined, 0);
  }

  get planner(): Planner {
    const { current, parent } = this;
    // No recursion for the root and its own scopes, so that the engine can inline it.
    if (
      current !== undefined &&
      (parent === undefined || (parent.current === this.base && parent.parent === undefined))
    ) {
      return current;
    }
    return this.derive();
  }

  get registry(): Registry {
    return this.parent === undefined ? this.own! : this.planner.registry;
  }

  get log(): Log | undefined {
    return this.settings.log;
  }

  /** Its own registry, for a change that outdates its plans. */
  edit(): Registry {
    this.catchUp();
    if (this.own === undefined) {
      this.own = new Registry(this.base!.registry, this.depth);
      for (const binding of this.overrides ?? []) this.own.bind(binding);
    }
    this.outdate();
    return this.own;
  }

  outdate(): void {
    this.current = undefined;
  }

  bind(binding: Binding): void {
    const isListed = this.own === undefined && (this.overrides === undefined || fitsAmong(this.overrides, binding));
    if (!isListed || !suitsOverlay(binding) || this.depth > DEEPEST_OVERRIDES) return this.edit().bind(binding);
    binding.resolved = false;
    (this.overrides ??= []).push(binding);
    this.outdate();
  }

  asBound(binding: Binding): Binding {
    if (!binding.isOverlaid) return binding;
    for (const own of this.overrides ?? NONE) if (own.key === binding.key) return own;
    return this.parent?.asBound(binding) ?? binding;
  }

  /** Makes sure that plans look for this key among the values that scopes hold. */
  expect(key: Key, registry: Registry): void {
    if (registry.binding(key)?.isFromScope) return;
    const binding = new Binding(key, 'scopeInstance', 'scoped');
    binding.hidden = this.ownBinding(key);
    this.bind(binding);
  }

  /** Whether this very container has bound a key, or been given a value for it. */
  binds(key: Key): boolean {
    const isIntercepted = this.own?.interceptors.get(key)?.some(({ binds }) => binds) === true;
    return isIntercepted || (this.ownBinding(key) ?? this.supplied?.find(key)) !== undefined;
  }

  /** Takes on another container's registrations. */
  copyRegistrations(original: PlanningStore, counterparts?: ReadonlyMap<unknown, unknown>): void {
    if (original.own || original.overrides) {
      this.edit().copyFrom(original.own ?? original.edit(), this.container, counterparts);
    }
  }

  private ownBinding(key: Key): Binding | undefined {
    return this.own ? this.own.bindings.get(key) : this.overrides?.find((binding) => binding.key === key);
  }

  /** Takes in any change to the containers above. */
  private catchUp(): void {
    const base = this.parent?.planner;
    if (base === undefined || base === this.base) return;
    this.base = base;
    this.outdate();
    if (this.own) this.own.parent = base.registry;
    // A key that was declared as supplied may since have been bound above. This scope's value still wins.
    for (const { id } of this.supplied?.entries() ?? []) {
      if (!this.ownBinding(id)) this.expect(id, base.registry);
    }
  }

  private derive(): Planner {
    this.catchUp();
    const { base, current } = this;
    if (current !== undefined) return current;
    if (this.own !== undefined) return (this.current = new Planner(this.own, base, this.settings, this));
    let planner = base!;
    for (const binding of this.overrides ?? []) {
      planner = (planner.overlays ??= new Overlays(planner)).for(binding, this.depth);
    }
    return (this.current = planner);
  }
}
