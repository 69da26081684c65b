import { type Fault, errorOf } from '../errors.js';
import { type Class, type Key, isObject } from '../keys.js';
import type { Modifier, Overrides, Site } from '../metadata/dependencies.js';
import type { Binding } from '../registry/binding.js';
import { type Interceptor, Registry, type Rule } from '../registry/registry.js';
import { planBinding } from './bindings.js';
import { activeFrame } from './context.js';
import { planDependency } from './dependencies.js';
import { notBound } from './faults.js';
import { impliedBinding, whyNotBuilt } from './implied.js';
import { Node, keysOf, plain } from './node.js';
import type { Scope, Settings } from './scope.js';
import { pathOf } from './stack.js';

/** The build stack of planning: one link for each binding on the way here. */
export interface Trail {
  readonly key: Key | undefined;
  /** What it would be a cycle to meet again through the same planner. */
  readonly binding: Binding | undefined;
  readonly planner: Planner;
  readonly outer: Trail | undefined;
  readonly depth: number;
}

/** What makes the plan of a key differ from the one that is cached. */
export interface Variant {
  readonly parameters?: Overrides | undefined;
  /** The key that forwards to this one fires the hooks, so that they fire once, on the finished value. */
  readonly quiet?: boolean;
  /** A binding names the class, which satisfies `strict`. */
  readonly named?: boolean;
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
  | { reason: 'passed' | 'declared' | 'type' | 'default'; site: Site }
  | { reason: 'concrete' }
  | { reason: 'alias'; name: Key }
  | { reason: 'rule'; rule: Rule }
  | { reason: 'deferred'; request: Request; name: string; failure: Fault | undefined }
  | {
      reason: 'modifier';
      modifier: Modifier;
      site: Site | undefined;
      trail: Trail | undefined;
      later: (planner: Planner) => Node;
    };

/** Unbound classes beyond this many are cached weakly, so that ever-new ones grow nothing. */
const MANY = 1024;

/** Plans keys against one version of a registry, and keeps the plans. It constructs nothing. */
export class Planner {
  readonly plans = new Map<unknown, Node>();
  private loosePlans: WeakMap<object, Node> | undefined = undefined;
  private unbound = 0;
  private overlays: Map<Key, { binding: Binding; planner: Planner }[]> | undefined = undefined;
  private overlayCount = 0;
  /** The arguments of the functions and methods that were called. */
  calls: WeakMap<object, { consumer: unknown; node: Node }> | undefined = undefined;

  constructor(
    readonly registry: Registry,
    readonly parent: Planner | undefined,
    readonly settings: Settings,
    /** The container whose registry it is. An overlay is shared, and has none. */
    readonly scope?: Scope,
  ) {}

  /** The plan of what was passed to `make`. */
  plan(dependency: unknown, parameters?: Overrides): Node {
    let node = parameters ? undefined : this.cached(dependency);
    if (node !== undefined) return node;
    if (this.registry.binding(dependency as Key)) {
      return this.key(dependency as Key, undefined, parameters && { parameters });
    }
    node = planDependency(this, dependency, undefined, undefined, parameters);
    if (!parameters && isObject(dependency) && !this.plans.has(dependency)) {
      (this.loosePlans ??= new WeakMap()).set(dependency, node);
    }
    return node;
  }

  key(key: Key, trail: Trail | undefined, variant?: Variant): Node {
    const isUsual = !variant?.parameters && !variant?.quiet;
    let node = isUsual ? this.cached(key) : undefined;
    if (node !== undefined) return node;
    const bound = this.registry.binding(key);
    node =
      this.registry.all('interceptors', key).length === 0
        ? this.direct(key, bound, trail, variant)
        : this.intercept({ planner: this, key, route: 'key', trail, parameters: variant?.parameters }, () =>
            this.direct(key, bound, trail, variant),
          );
    if (isUsual && !(variant?.named && this.settings.strict && !bound)) this.keep(key, node, bound !== undefined);
    return node;
  }

  /** The plan of a bound key, if there is one already. */
  known(key: unknown): Node | undefined {
    const node = this.plans.get(key);
    return node?.binding?.home === undefined ? undefined : node;
  }

  intercept(request: Request, next: () => Node): Node {
    const interceptors = this.registry.all('interceptors', request.key) as readonly PlanInterceptor[];
    return interceptors.reduce((inner, interceptor) => () => interceptor.plan(request, inner), next)();
  }

  /** The planner of the container, this many scopes deep, that a singleton belongs to. */
  at(depth: number): Planner {
    return this.scope !== undefined && this.registry.depth === depth ? this : this.parent!.at(depth);
  }

  /** This planner with one more binding. Scopes that override the same things arrive at the same planner. */
  overlay(binding: Binding): Planner {
    const { key, source, target } = binding;
    const known = this.overlays?.get(key) ?? [];
    for (const each of known) if (each.binding.source === source && each.binding.target === target) return each.planner;
    const registry = new Registry(this.registry, this.registry.depth);
    const planner = new Planner(registry, this, this.settings);
    registry.bind(binding.copy(registry));
    // Starting afresh now and then keeps ever-new keys from growing it.
    if (this.overlayCount++ % 32 === 0) this.overlays = new Map();
    this.overlays!.set(key, [...(this.overlays!.get(key) ?? []), { binding, planner }]);
    return planner;
  }

  /** Reports a fault at `below` the trail. Resolution stops at the first; inspection notes each and goes on. */
  fail(fault: Fault, trail: Trail | undefined, below: readonly Key[] = []): Node {
    throw errorOf(fault, [...keysOf(pathOf(activeFrame())), ...keysOn(trail), ...below]);
  }

  /** Called for each edge of the plan, so that inspection can note why it is there. */
  link(node: Node, _note: Note): Node {
    return node;
  }

  protected keep(key: Key, node: Node, isBound: boolean): void {
    if (isBound || !isObject(key) || this.unbound++ < MANY) this.plans.set(key, node);
    else (this.loosePlans ??= new WeakMap()).set(key, node);
  }

  private cached(key: unknown): Node | undefined {
    return this.plans.get(key) ?? this.loosePlans?.get(key as object);
  }

  private direct(key: Key, bound: Binding | undefined, trail: Trail | undefined, variant?: Variant): Node {
    if (bound?.source === 'alias') {
      return this.link(this.key(this.registry.canonical(key), trail, variant), { reason: 'alias', name: key });
    }
    if (bound) return planBinding(this, bound, key, trail, variant);
    if (key === this.settings.self) {
      return new Node(
        key,
        [],
        plain((_, container) => container),
      ).seal();
    }
    const why =
      typeof key === 'function'
        ? whyNotBuilt(this.settings, key as Class, variant?.named)
        : typeof key === 'string' && variant?.named
          ? '. A string given to bind() is a key: instance() takes a value'
          : '';
    if (why !== undefined) return this.fail(notBound(key, this.registry.allKeys(), why), trail, [key]);
    return planBinding(this, impliedBinding(this.settings, key as Class), key, trail, variant);
  }
}

export function keysOn(trail: Trail | undefined): Key[] {
  const keys: Key[] = [];
  for (; trail; trail = trail.outer) if (trail.key !== undefined) keys.push(trail.key);
  return keys.reverse();
}
