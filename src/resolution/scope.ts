import type { Container } from '../container/container.js';
import { type Class, type Key, isKey } from '../keys.js';
import { Binding } from '../registry/binding.js';
import { Registry } from '../registry/registry.js';
import { activeFrame } from './context.js';
import { retire } from './disposal.js';
import { disposed } from './faults.js';
import { type Entry, Instances } from './instances.js';
import type { Node } from './node.js';
import { Planner } from './planner.js';
import { failure } from './stack.js';

/** What a root container and all its scopes have in common. */
export interface Settings {
  readonly strict: boolean;
  readonly environment: string;
  /** How many times a plan runs before it is hot, and whether it is compiled then. */
  readonly hotAfter: number;
  readonly compiles: boolean;
  /** The key that gives the resolving container. */
  readonly self: Class;
  /** The bindings that classes have without being bound. */
  implied: WeakMap<Class, Binding>;
}

/** A scope with more overrides than this gets a registry of its own. */
const MOST_OVERRIDES = 8;

function fitsAmong(overrides: readonly Binding[], binding: Binding): boolean {
  return overrides.length < MOST_OVERRIDES && overrides.every(({ key }) => key !== binding.key);
}

/**
 * The state of one container, root or scope: what it holds, and the planner that it resolves through.
 *
 * A planner stands for one version of the registrations. A change drops it, and a scope notices that its parent's
 * planner is no longer the one that its own came from. So no parent ever points at a child.
 */
export class Scope extends Instances {
  declare readonly parent: Scope | undefined;
  state: 'open' | 'draining' | 'calling a disposer' | 'disposed' = 'open';
  /** How many promises it and its scopes are waiting for. */
  busy = 0;
  onIdle: (() => void) | undefined = undefined;
  disposal: Promise<void> | undefined = undefined;

  /** The plans of a root that is open, which spares its `make` every other check. */
  rootPlans: ReadonlyMap<unknown, Node> | undefined = undefined;
  private own: Registry | undefined = undefined;
  /** Until it needs a registry, a scope's bindings are listed here, and scopes with the same list share plans. */
  private overrides: Binding[] | undefined = undefined;
  private base: Planner | undefined;
  private current: Planner | undefined;

  constructor(
    readonly container: Container,
    parent: Scope | undefined,
    readonly settings: Settings,
  ) {
    super(parent);
    this.base = this.current = parent?.planner;
    if (parent === undefined) this.own = new Registry(undefined, 0);
  }

  get depth(): number {
    return this.parent === undefined ? 0 : this.parent.depth + 1;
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

  /** Whether it is open, and resolves through these plans of its root's. */
  isServing(plans: ReadonlyMap<unknown, Node>): boolean {
    if (this.rootPlans === plans) return true;
    return this.state === 'open' && this.current?.plans === plans && this.parent?.isServing(plans) === true;
  }

  /** The registrations that this container sees. */
  get registry(): Registry {
    return this.parent === undefined ? this.own! : this.planner.registry;
  }

  /** Its own registry, for a change that outdates its plans. */
  edit(): Registry {
    this.catchUp();
    if (this.own === undefined) {
      this.own = new Registry(this.base!.registry, this.depth);
      for (const binding of this.overrides ?? []) this.own.bind(binding.copy(this.own));
      this.overrides = undefined;
    }
    this.outdate();
    return this.own;
  }

  outdate(): void {
    this.current = this.rootPlans = undefined;
  }

  bind(binding: Binding): void {
    // A binding that keeps values, or a function that may be new for each request, cannot be shared between scopes.
    const isShareable =
      binding.source === 'given' || (binding.lifetime === 'transient' && binding.source !== 'factory');
    const isSimple = this.own === undefined && (this.overrides === undefined || fitsAmong(this.overrides, binding));
    if (!isShareable || !isSimple) return this.edit().bind(binding);
    (this.overrides ??= []).push(binding);
    this.outdate();
  }

  /** Makes sure that plans look for this key among the values that scopes hold. */
  expect(key: Key, registry: Registry): void {
    const source = registry.binding(key)?.source;
    if (source === 'supplied' || source === 'given') return;
    const given = new Binding(key, 'given', 'scoped');
    given.hidden = this.own?.bindings.get(key) ?? this.overrides?.find((binding) => binding.key === key);
    this.bind(given);
  }

  /** The value supplied for a key by this scope or the nearest above it. */
  supplied(key: Key): Entry | undefined {
    return this.find(key) ?? this.parent?.supplied(key);
  }

  /** Stops serving whatever this container holds for a binding. */
  forget(binding: Binding): void {
    if (this.newest === undefined) return;
    const layers = binding.layersAmong(this.registry.hooksOf('extend', binding.key)).map((hook) => binding.layer(hook));
    for (const id of [binding, binding.key, ...layers]) {
      const entry = this.find(id);
      if (entry !== undefined) retire(this, entry);
    }
  }

  /** Takes on another container's registrations and supplied values, with nothing built. */
  copyFrom(original: Scope, counterparts?: ReadonlyMap<unknown, unknown>): void {
    if (original.own || original.overrides) {
      this.edit().copyFrom(original.own ?? original.edit(), this.container, counterparts);
    }
    for (const { id, value } of original.entries().reverse()) if (isKey(id)) this.add(id, value, false);
  }

  /** A container that a factory returns is never disposed by itself or by its own scopes. */
  override adopts(value: unknown): boolean {
    return !this.descendsFrom(value) && super.adopts(value);
  }

  descendsFrom(container: unknown): boolean {
    return this.container === container || (this.parent?.descendsFrom(container) ?? false);
  }

  countBusy(change: 1 | -1): void {
    if ((this.busy += change) === 0) this.onIdle?.();
    this.parent?.countBusy(change);
  }

  /** Once disposal has begun, only the builds that it waits for may still resolve. */
  assertOpen(): void {
    let scope: Scope | undefined = this.state === 'open' ? this.parent : this;
    for (; scope !== undefined; scope = scope.parent) {
      if (scope.state !== 'open' && !(scope.state === 'draining' && activeFrame())) {
        throw failure(disposed(scope !== this));
      }
    }
  }

  /** Takes in any change to the containers above. */
  private catchUp(): void {
    const base = this.parent?.planner;
    if (base === undefined || base === this.base) return;
    this.base = base;
    this.outdate();
    if (this.own) this.own.parent = base.registry;
    // A key that was declared as supplied may since have been bound above. This scope's value still wins.
    for (const { id } of this.entries()) {
      if (isKey(id) && !this.overrides?.some(({ key }) => key === id)) this.expect(id, this.own ?? base.registry);
    }
  }

  private derive(): Planner {
    this.catchUp();
    const { base, current } = this;
    if (current !== undefined) return current;
    if (this.own !== undefined) {
      this.current = new Planner(this.own, base, this.settings, this);
      if (base === undefined && this.state === 'open') this.rootPlans = this.current.plans;
      return this.current;
    }
    let planner = base!;
    for (const binding of this.overrides ?? []) planner = planner.overlay(binding);
    return (this.current = planner);
  }
}

/** The name under which a container shows its scope to the rest of the library. */
export const SCOPE: unique symbol = Symbol.for('keelson.scope');

export function scopeOf(container: Container): Scope {
  return container[SCOPE];
}
