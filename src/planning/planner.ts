import { type Fault, errorOf } from '../errors.js';
import { activeFrame } from '../execution/context.js';
import { pathOf } from '../execution/frame.js';
import { type Class, type Key, NONE, isObject } from '../keys.js';
import { factsOf } from '../metadata/class-facts.js';
import type { Modifier, Overrides } from '../metadata/dependencies.js';
import { detailsOf } from '../metadata/token.js';
import type { Store } from '../ownership/store.js';
import { Node, keysOf } from '../plan/node.js';
import { plain } from '../plan/step.js';
import type { Binding } from '../registry/binding.js';
import type { Interceptor, Registry, Rule } from '../registry/registry.js';
import { planBinding } from './bindings.js';
import { type Place, planDependency } from './dependencies.js';
import { hasResolvingHooks } from './hooks.js';
import { counterpartOf, impliedBinding, whyNotBuilt } from './implied.js';
import type { KeyNames } from './key-names.js';
import { missing } from './missing.js';
import type { Overlays } from './overlays.js';
import type { Later } from './postponed.js';
import type { Settings } from './settings.js';

/** The build stack of planning: one link for each binding on the way here. */
export interface Trail {
  readonly key: Key | undefined;
  /** What it would be a cycle to meet again through the same planner. */
  readonly binding: Binding | undefined;
  readonly planner: Planner;
  /** The planner that asked, which for a singleton may be that of a scope below its owner. */
  readonly asker: Planner;
  readonly outer: Trail | undefined;
  readonly depth: number;
}

/** The trail of something that is no binding: a call, or a class given to `build`. */
export function startTrail(planner: Planner, key: Key | undefined, depth = 0): Trail {
  return { key, binding: undefined, planner, asker: planner, outer: undefined, depth };
}

/** What makes the plan of a key differ from the usual one. */
export interface Variant {
  readonly parameters?: Overrides | undefined;
  /**
   * A binding or a rule names the key as its concrete. That satisfies `strict`, and the key that forwards to this one
   * fires the hooks, so that they fire once, on the finished value.
   */
  readonly isConcrete?: boolean;
  /** Where the binding of a rule is being injected. */
  readonly place?: Place | undefined;
}

export interface Request {
  readonly planner: Planner;
  readonly key: Key;
  /** Whether the key's own binding is wanted, a contextual rule stands in for it, or it is being used as a tag. */
  readonly route: 'key' | 'rule' | 'tag';
  readonly trail: Trail | undefined;
  readonly parameters?: Overrides | undefined;
}

export interface PlanInterceptor extends Interceptor {
  /** `next` plans what would be resolved without it. */
  plan(request: Request, next: () => Node): Node;
}

/** Why one node needs another. Only inspection keeps it. */
export type Note =
  | { reason: 'passed' | 'declared' | 'type' | 'default'; place: Place }
  | { reason: 'concrete' }
  | { reason: 'alias'; name: Key }
  | { reason: 'rule'; rule: Rule }
  | { reason: 'deferred'; request: Request; name: string; failure: Fault | undefined }
  | {
      reason: 'modifier';
      modifier: Modifier;
      place: Place | undefined;
      trail: Trail | undefined;
      later: Later;
    };

/** Unbound classes beyond this many are cached weakly, so that ever-new ones grow nothing. */
const MANY = 1024;

/** Generating a function costs about as much as this many runs of a small plan. */
const HOT_AFTER = 64;

/** Plans keys against one version of a registry, and keeps the plans. It constructs nothing. */
export class Planner {
  private readonly plans = new Map<unknown, Node>();
  private weakPlans: WeakMap<object, Node> | undefined = undefined;
  /** The plans of keys as concretes, where those differ from the usual ones. */
  private concretes: Map<Key, Node> | undefined = undefined;
  private unbound = 0;
  overlays: Overlays | undefined = undefined;
  /** Made for the first key that is missing. */
  keyNames: KeyNames | undefined = undefined;
  /** The arguments of the functions and methods that were called. */
  calls: WeakMap<object, { consumer: unknown; node: Node }> | undefined = undefined;

  constructor(
    readonly registry: Registry,
    readonly parent: Planner | undefined,
    readonly settings: Settings,
    /** That of the container whose registry it is. An overlay is shared, and has none. */
    readonly store?: Store,
  ) {}

  get isInspecting(): boolean {
    return false;
  }

  /** The plan of a key or dependency that has been asked for before. */
  cached(dependency: unknown): Node | undefined {
    return this.plans.get(dependency) ?? this.weakPlans?.get(dependency as object);
  }

  /** The plan of what was passed to `make`. */
  plan(dependency: unknown, parameters?: Overrides): Node {
    if (this.registry.binding(dependency as Key)) {
      return this.key(dependency as Key, undefined, parameters && { parameters });
    }
    let node = parameters ? undefined : this.cached(dependency);
    if (node !== undefined) return node;
    node = planDependency(this, dependency, undefined, undefined, parameters);
    if (!parameters && isObject(dependency) && !this.cached(dependency)) {
      (this.weakPlans ??= new WeakMap()).set(dependency, this.compileWhenHot(node));
    }
    return node;
  }

  key(key: Key, trail: Trail | undefined, variant?: Variant): Node {
    const hasConcretePlan = variant?.isConcrete === true && (this.settings.strict || hasResolvingHooks(this.registry));
    let node = variant?.parameters ? undefined : hasConcretePlan ? this.concretes?.get(key) : this.cached(key);
    if (node !== undefined) return node;
    const bound = this.registry.binding(key);
    node =
      this.registry.all('interceptors', key).length === 0
        ? this.planUnintercepted(key, bound, trail, variant)
        : this.intercept({ planner: this, key, route: 'key', trail, parameters: variant?.parameters }, () =>
            this.planUnintercepted(key, bound, trail, variant),
          );
    if (variant?.parameters || !this.canKeep(node)) return node;
    if (hasConcretePlan) (this.concretes ??= new Map()).set(key, node);
    else this.keep(key, node, bound !== undefined);
    return node;
  }

  /** The plan of a bound key, if there is one already. */
  cachedIfBound(key: unknown): Node | undefined {
    const node = this.plans.get(key);
    return node?.binding?.home === undefined ? undefined : node;
  }

  intercept(request: Request, next: () => Node): Node {
    const interceptors = this.registry.all('interceptors', request.key) as readonly PlanInterceptor[];
    return interceptors.reduce((inner, interceptor) => () => interceptor.plan(request, inner), next)();
  }

  /** The planner of the container, this many scopes deep, that a singleton belongs to. */
  at(depth: number): Planner {
    return this.store !== undefined && this.registry.depth === depth ? this : this.parent!.at(depth);
  }

  /**
   * Has a plan that is being cached compiled once it is hot. Under `'eager'` that is its first run if it is going to
   * last, and otherwise its second, so that a plan which is used once is never compiled.
   */
  compileWhenHot(node: Node, isLasting = false): Node {
    const { compile } = this.settings;
    if (compile && node.runsUntilHot < 0 && node.program === undefined) {
      node.runsUntilHot = compile === true ? HOT_AFTER : isLasting ? 0 : 1;
    }
    return node;
  }

  /** Reports a fault at `below` the trail. Resolution stops at the first; inspection notes each and goes on. */
  fail(fault: Fault, trail: Trail | undefined, below: readonly Key[] = []): Node {
    throw errorOf(fault, [...keysOf(pathOf(activeFrame())), ...keysOn(trail), ...below]);
  }

  /** Called for each edge of the plan, so that inspection can note why it is there. */
  link(node: Node, _note: Note): Node {
    return node;
  }

  protected canKeep(_node: Node): boolean {
    return true;
  }

  private keep(key: Key, node: Node, isBound: boolean): void {
    this.compileWhenHot(node, this.parent === undefined);
    if (isBound || !isObject(key) || this.unbound++ < MANY) this.plans.set(key, node);
    else (this.weakPlans ??= new WeakMap()).set(key, node);
  }

  private planUnintercepted(key: Key, bound: Binding | undefined, trail: Trail | undefined, variant?: Variant): Node {
    if (bound?.source === 'alias') {
      return this.link(this.key(this.registry.canonical(key), trail, variant), { reason: 'alias', name: key });
    }
    if (bound) return planBinding(this, bound, key, trail, variant);
    if (key === this.settings.self) return planSelf(key);
    const counterpart = counterpartOf(this, key);
    if (counterpart !== undefined) return this.key(counterpart, trail, variant);
    const why = this.whyMissing(key, variant?.isConcrete);
    if (why !== undefined) return this.fail(missing(key, this, trail, why), trail, [key]);
    return planBinding(this, impliedBinding(this.settings, key), key, trail, variant);
  }

  /** Why a key that is not bound has no value, as the end of a sentence; `undefined` if it has one. */
  private whyMissing(key: Key, isNamed: boolean | undefined): string | undefined {
    if (typeof key === 'function') return whyNotBuilt(this.settings, factsOf(key as Class), isNamed);
    if (detailsOf(key)?.implied) return undefined;
    return typeof key === 'string' && isNamed ? '. A string given to bind() is a key: instance() takes a value' : '';
  }
}

/** The container that is resolving. */
function planSelf(key: Key): Node {
  const create = plain((_, container) => container);
  const node = new Node(key, NONE, create);
  node.origin = 'borrowed';
  return node.seal();
}

export function keysOn(trail: Trail | undefined): Key[] {
  const keys: Key[] = [];
  for (; trail; trail = trail.outer) if (trail.key !== undefined) keys.push(trail.key);
  return keys.reverse();
}
