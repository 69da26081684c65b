import type { Container } from '../container/container.js';
import { checkContainer } from '../container/current.js';
import { ContainerError, check } from '../errors.js';
import { captive, noScope } from '../execution/faults.js';
import type { Callable, Class, Key } from '../keys.js';
import { isClass } from '../metadata/classes.js';
import { isInjected } from '../metadata/declarations.js';
import { type Dependency, isDependency, tagged } from '../metadata/dependencies.js';
import { methodSignature } from '../metadata/signature.js';
import { storeOf } from '../ownership/store.js';
import { type Node, follow, keysOf } from '../plan/node.js';
import { planCall } from '../planning/injection.js';
import { startTrail } from '../planning/planner.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { Lists } from '../registry/lists.js';
import type { Interceptor, Registry } from '../registry/registry.js';
import { seemsToBind } from '../source/hints.js';
import { Findings, Inspector } from './inspector.js';

export function checkRoots(caller: string, container: Container, roots: readonly Dependency[] | undefined): void {
  checkContainer(caller, container);
  check(roots === undefined || Array.isArray(roots), caller, 'an array of keys as its roots', roots);
  for (const root of roots ?? []) check(isDependency(root), caller, 'keys', root);
}
/** The plans of a container's keys, with all that was noticed on the way. */
export class Survey {
  readonly findings = new Findings();
  readonly planner: Inspector;
  readonly asked: readonly Dependency[];
  /** Whether no roots were given. */
  readonly isOfEverything: boolean;
  /** The plan of each thing asked for. */
  readonly roots: Node[] = [];
  /** Every node that the roots lead to, each after the first that needs it. */
  readonly nodes = new Set<Node>();
  /** What each `lazy` or `factory` edge leads to. */
  readonly targets = new Map<Node, Node>();
  /** Faults that the program may make good as it runs. */
  readonly tolerated: { message: string; path: readonly Key[] }[] = [];

  constructor(caller: string, container: Container, roots: readonly Dependency[] | undefined) {
    checkRoots(caller, container, roots);
    // A fork has nothing built, and deferred providers can register in it without touching the real application.
    const fork = storeOf(container.fork());
    registerDeferred(fork);
    this.planner = new Inspector(fork.planner, this.findings);
    this.isOfEverything = roots === undefined;
    this.asked = roots ?? everythingIn(fork.registry);
    for (const root of this.asked) this.#planRoot(root);
    const calls = roots ? [] : this.#planExpectedCalls(fork);
    this.#planPostponed();
    for (const root of [...this.roots, ...calls]) this.nodes.add(root);
    for (const node of this.nodes) for (const below of this.below(node)) this.nodes.add(below);
    const users = this.#users();
    this.#findLazyCaptives(users);
    this.#findUnpassed(users, calls);
  }

  /** What a node needs, now or later. */
  below(node: Node): readonly Node[] {
    const target = this.targets.get(node);
    if (target) return [target];
    // An optional supplied key is the one input that its node runs by itself.
    return node.inputs.length === 0 && node.needsScope && node.needsScope !== node ? [node.needsScope] : node.inputs;
  }

  #planRoot(root: Dependency): void {
    try {
      this.roots.push(this.planner.plan(root));
    } catch (error) {
      // Aliases that only form a loop in a scope are met by the registry, which throws.
      if (!(error instanceof ContainerError)) throw error;
      this.findings.problems.set(error.message, { code: error.code, path: error.path, message: error.message });
    }
  }

  /** The methods that the root container is going to call, such as a provider's `boot`. */
  #planExpectedCalls({ parent, registry }: PlanningStore): Node[] {
    if (parent) return this.#planExpectedCalls(parent);
    let mayBeBound = false;
    this.findings.tolerates = ({ code, summary }, path) => {
      const isTolerated = mayBeBound && code === 'NOT_BOUND';
      if (isTolerated) this.tolerated.push({ message: `${summary} An earlier provider's boot() must bind it.`, path });
      return isTolerated;
    };
    return registry.expectedCalls.map(([object, method]) => {
      const fn = Reflect.get(object, method) as Callable;
      const subject = object.constructor as Class;
      const signature = methodSignature(object, method, fn);
      const node = planCall({ subject, signature, method }, startTrail(this.planner.at(0), subject), undefined);
      const keys = keysOf(follow(node, ({ needsScope }) => needsScope));
      if (node.needsScope) this.findings.report(noScope(keys.at(-1)), keys);
      mayBeBound ||= seemsToBind(fn);
      return node;
    });
  }

  #planPostponed(): void {
    const { findings } = this;
    const planned = new Map<string, Node>();
    // The list grows as it is worked through.
    for (const { id, edge, path, isFactory, plan } of findings.postponed) {
      findings.prefix = path.slice(-20);
      findings.tolerates = ({ summary, passing }, local) => {
        const isPassed = isFactory && local.length === 1 && passing === 'possible';
        if (isPassed) {
          this.tolerated.push({
            message: `${summary} Each caller of its factory() must pass it.`,
            path: [...path, ...local],
          });
        }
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

function registerDeferred(store: PlanningStore): void {
  if (store.parent) return registerDeferred(store.parent);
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
