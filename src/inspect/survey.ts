import type { Method } from '../container/calls.js';
import type { Container } from '../container/container.js';
import { ContainerError, type Fault } from '../errors.js';
import { captive, noScope } from '../execution/faults.js';
import { type Callable, type Class, type Key, isKey, nameOf } from '../keys.js';
import { isClass } from '../metadata/classes.js';
import { isInjected } from '../metadata/declarations.js';
import { type Dependency, tagged } from '../metadata/dependencies.js';
import { methodSignature } from '../metadata/signature.js';
import { storeOf } from '../ownership/store.js';
import { type Node, pathAlong, keysOf } from '../plan/node.js';
import { planCall } from '../planning/injection.js';
import { startTrail } from '../planning/planner.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { Lists } from '../registry/lists.js';
import type { Interceptor, Registry } from '../registry/registry.js';
import { seemsToBind } from '../source/hints.js';
import { Findings, Inspector } from './inspector.js';
import { type Root, checkRoots, planRoot } from './roots.js';

/** What to inspect. */
export interface Brief {
  readonly roots: readonly Root[];
  /** Whether also every key that is bound, deferred, tagged or the subject of a rule, and providers' `boot` methods. */
  readonly isOfEverything: boolean;
  /** Whether the container is a child that is checked because its parent is. */
  readonly isForParent?: boolean;
  /** The only keys that the roots' scope supplies, if that is known. */
  readonly supplied?: readonly Key[] | undefined;
}

export function briefOf(caller: string, container: Container, roots: readonly Root[] | undefined): Brief {
  checkRoots(caller, container, roots);
  return { roots: roots ?? [], isOfEverything: roots === undefined };
}

/** The plans of a container's keys, with all that was noticed on the way. */
export class Survey {
  readonly findings: Findings;
  /** A fork of the container. It has nothing built, and deferred providers can register in it unnoticed. */
  readonly store: PlanningStore;
  readonly planner: Inspector;
  readonly asked: readonly Root[];
  /** The plan of each thing asked for. */
  readonly roots: Node[] = [];
  /** Every node that the roots lead to, each after the first that needs it. */
  readonly nodes = new Set<Node>();
  /** What each `lazy` or `factory` edge leads to. */
  readonly targets = new Map<Node, Node>();
  readonly #targetsById = new Map<string, Node>();
  #bootCalls: Node[] = [];

  constructor(
    container: Container,
    readonly brief: Brief,
    earlier?: Survey,
  ) {
    const fork = container.fork();
    registerDeferred(storeOf(fork).at(0));
    this.store = storeOf(brief.supplied ? scopeSupplying(brief.supplied, fork) : fork);
    this.findings = new Findings(earlier?.findings);
    if (brief.isForParent) this.findings.isChildsOwn = (key) => isOwnKey(this.store.registry, key);
    this.planner = new Inspector(this.store.planner, this.findings);
    this.asked = [...brief.roots, ...(brief.isOfEverything ? everythingIn(this.store.registry) : [])];
    const calls = this.asked.flatMap((root) => this.#planRoot(root) ?? []);
    if (brief.isOfEverything) this.#bootCalls = this.#planExpectedCalls(this.store.at(0));
    this.explore([...this.roots, ...calls, ...this.#bootCalls]);
  }

  /** Takes in all that some plans lead to, and finds the faults that planning alone does not show. */
  explore(plans: readonly Node[]): void {
    this.#planPostponed();
    for (const plan of plans) this.nodes.add(plan);
    for (const node of this.nodes) for (const below of this.below(node)) this.nodes.add(below);
    const users = this.#users();
    this.#findLazyCaptives(users);
    this.#findUnpassed(users, this.#bootCalls);
    if (this.brief.supplied) this.#findUnsupplied(plans, this.brief.supplied);
  }

  /** What a node needs, now or later. */
  below(node: Node): readonly Node[] {
    const target = this.targets.get(node);
    if (target) return [target];
    // An optional supplied key is the one input that its node runs by itself.
    return node.inputs.length === 0 && node.needsScope && node.needsScope !== node ? [node.needsScope] : node.inputs;
  }

  /** Gives the plan of the call, if the root is a method. */
  #planRoot(root: Root): Node | undefined {
    try {
      const { value, call, isUnknown } = planRoot(this.planner, root);
      if (value) this.roots.push(value);
      if (isUnknown && !this.findings.faults.has(value!)) this.findings.addDoubt(...unknownMethod(root as Method));
      return call;
    } catch (error) {
      // Aliases that only form a loop in a scope are met by the registry, which throws.
      if (!(error instanceof ContainerError)) throw error;
      this.findings.problems.set(error.message, { code: error.code, path: error.path, message: error.message });
      return undefined;
    }
  }

  /** The methods that the root container is going to call, such as a provider's `boot`. */
  #planExpectedCalls({ registry }: PlanningStore): Node[] {
    let mayBeBound = false;
    this.findings.tolerates = ({ code, summary }, path) => {
      const isTolerated = mayBeBound && code === 'NOT_BOUND';
      if (isTolerated) this.findings.addDoubt(`${summary} An earlier provider's boot() must bind it.`, path);
      return isTolerated;
    };
    return registry.expectedCalls.map(([object, method]) => {
      const fn = Reflect.get(object, method) as Callable;
      const subject = object.constructor as Class;
      const signature = methodSignature(object, method, fn);
      const node = planCall({ subject, signature, method }, startTrail(this.planner.at(0), subject), undefined);
      const keys = keysOf(pathAlong(node, ({ needsScope }) => needsScope));
      if (node.needsScope) this.findings.report(noScope(keys.at(-1)), keys);
      mayBeBound ||= seemsToBind(fn);
      return node;
    });
  }

  #planPostponed(): void {
    const { findings } = this;
    const planned = this.#targetsById;
    // The list grows as it is worked through.
    for (const { id, edge, path, isFactory, plan } of findings.postponed) {
      findings.prefix = path.slice(-20);
      findings.tolerates = ({ summary, passing }, local) => {
        const isPassed = isFactory && local.length === 1 && passing === 'possible';
        if (isPassed) findings.addDoubt(`${summary} Each caller of its factory() must pass it.`, [...path, ...local]);
        return isPassed;
      };
      if (!planned.has(id)) planned.set(id, plan());
      this.targets.set(edge, planned.get(id)!);
    }
    findings.prefix = [];
    findings.tolerates = undefined;
  }

  #factoryEdges(): Set<Node> {
    return new Set(this.findings.postponed.filter(({ isFactory }) => isFactory).map(({ edge }) => edge));
  }

  /** The nodes that need each node, other than through `factory`. */
  #users(): Lists<Node, Node> {
    const factories = this.#factoryEdges();
    const users = new Lists<Node, Node>();
    for (const node of this.nodes) {
      if (!factories.has(node)) for (const below of this.below(node)) users.add(below, node);
    }
    return users;
  }

  /** A parameter marked `passed()` is a fault where its class is injected, since there is no caller there. */
  #findUnpassed(users: Lists<Node, Node>, calls: readonly Node[]): void {
    const above = (node: Node): Node[] =>
      (users.get(node) ?? []).flatMap((user) => (user.target === node ? above(user) : [user]));
    for (const [node, fault] of this.findings.faults) {
      if (fault.passing !== 'expected') continue;
      for (const consumer of above(node)) {
        const [user] = above(consumer);
        if (user ?? calls.includes(consumer)) this.findings.report(fault, keysOf(user ? [user, consumer] : [consumer]));
      }
    }
  }

  /** A supplied key that is optional is no input of any node, and so is not met here. */
  #findUnsupplied(plans: readonly Node[], supplied: readonly Key[]): void {
    const { findings } = this;
    const { doubt } = findings;
    const factories = this.#factoryEdges();
    const paths = new Map(plans.map((plan) => [plan, [plan]]));
    const search = (isThroughFactories: boolean): void => {
      for (const [node, path] of paths) {
        const key = node.binding?.source === 'supplied' ? node.binding.key : undefined;
        const isMissing = key !== undefined && !supplied.includes(key) && !this.store.findSupplied(key);
        if (isMissing) findings.report(notAmongSupplied(key), keysOf(path));
        if (factories.has(node) && !isThroughFactories) continue;
        for (const below of this.targets.has(node) ? this.below(node) : node.inputs) {
          if (!paths.has(below)) paths.set(below, [...path, below]);
        }
      }
    };
    search(false);
    findings.doubt ??= 'Ignore this if these roots never call that factory().';
    search(true);
    findings.doubt = doubt;
  }

  /** Planning finds what a singleton captures at once. This finds what it would capture through `lazy`. */
  #findLazyCaptives(users: Lists<Node, Node>): void {
    const factories = this.#factoryEdges();
    // From each lazy edge whose target needs a scope, upwards. Each node maps to the next on the way back down.
    const towards = new Map([...this.targets].filter(([edge, target]) => !factories.has(edge) && target.needsScope));
    for (const node of towards.keys()) {
      for (const user of users.get(node) ?? []) {
        if (towards.has(user) || user.needsScope) continue;
        if (user.lifetime !== 'singleton') towards.set(user, node);
        else if (!this.planner.at(user.ownerDepth).store!.isScope) {
          const path = [user];
          for (
            let next: Node | undefined = node;
            next && next !== path.at(-1);
            next = next.needsScope ?? towards.get(next)
          ) {
            path.push(next);
          }
          const keys = keysOf(path);
          this.findings.report(captive(user.key, keys.at(-1)), keys);
        }
      }
    }
  }
}

function isOwnKey({ bindings, rules, tags }: Registry, key: Key): boolean {
  return bindings.has(key) || rules.has(key) || [...tags.values()].some((members) => members.includes(key));
}

function unknownMethod([holder, name]: Method): [message: string, path: Key[]] {
  const message = `The parameters of ${nameOf(holder)}.${String(name)}() were not checked: its class is unknown, or has no such method. Check the name.`;
  return [message, isKey(holder) ? [holder] : []];
}

function notAmongSupplied(key: Key): Fault {
  return {
    code: 'NOT_BOUND',
    summary: `${nameOf(key)} is needed, but is not among the keys that are supplied here.`,
    advice: `If this scope or its child container provides it, list it in "supplied". If not, inject optional(${nameOf(key)}).`,
  };
}

/** A scope may supply a key that nobody has declared. */
function scopeSupplying(keys: readonly Key[], container: Container): Container {
  const scope = container.createScope();
  for (const key of keys) scope.supplied(key);
  return scope;
}

function registerDeferred(store: PlanningStore): void {
  const seen = new Set<Interceptor>();
  // A deferred provider may register further ones.
  for (let before = -1; seen.size > before;) {
    before = seen.size;
    for (const interceptor of [...store.registry.interceptors.values()].flat()) {
      if (!seen.has(interceptor) && seen.add(interceptor)) interceptor.registerForInspection?.();
    }
  }
}

/** Every key that is bound, deferred, tagged or the subject of a rule. */
function everythingIn(registry: Registry | undefined): Dependency[] {
  if (registry === undefined) return [];
  const waiting = [...registry.interceptors].filter(([key, all]) =>
    all.some(({ promises }) => promises?.includes(key)),
  );
  const deferred = waiting.map(([key]) => (registry.tags.has(key) ? tagged(key as string) : key));
  const own = [
    ...registry.bindings.keys(),
    ...deferred,
    ...([...registry.tags.values()].flat() as Dependency[]),
    ...[...registry.rules.keys()].filter((subject) => isClass(subject) || isInjected(subject)),
  ];
  return [...new Set([...everythingIn(registry.parent), ...own])];
}
