import type { Container } from '../container/container.js';
import { ContainerError } from '../errors.js';
import { assertOpen } from '../execution/context.js';
import { resolve } from '../execution/entry.js';
import { Pending } from '../execution/pending.js';
import type { Key } from '../keys.js';
import type { Dependency } from '../metadata/dependencies.js';
import { storeOf } from '../ownership/store.js';
import type { Node } from '../plan/node.js';
import type { PlanningStore } from '../planning/planning-store.js';
import type { Binding } from '../registry/binding.js';
import { Findings, Inspector } from './inspector.js';
import { checkRoots } from './survey.js';

/** Why a node cannot be built now: it needs a deferred provider, a singleton that failed, or what cannot be planned. */
type Obstacle = 'deferred' | 'failed' | 'unplanned' | undefined;

/** Starts the build of each singleton in some plans, after those of the singletons that it needs. */
class WarmUp {
  /** A failure that several builds share is one error. */
  readonly failures = new Set<unknown>();
  readonly builds: Promise<unknown>[] = [];
  /** Whether a build that had to wait has succeeded. */
  hasWaitedForValue = false;
  readonly #findings = new Findings();
  readonly #inspector: Inspector;
  readonly #visited = new Map<Node, Obstacle>();
  readonly #started = new Map<Binding, Obstacle>();

  constructor(private readonly store: PlanningStore) {
    this.#inspector = new Inspector(store.planner, this.#findings);
  }

  /** A fault that holds no singleton up is a failure only in a root. The rest are for `validate` to find. */
  add(dependency: Dependency, isRoot: boolean): void {
    const { planner, registry } = this.store;
    try {
      if (this.#visit(this.#inspector.plan(dependency)) !== 'unplanned') return;
      const binding = registry.binding(dependency as Key);
      if (binding?.lifetime === 'singleton') this.#start(binding, binding.depth);
      else if (isRoot) planner.plan(dependency);
    } catch (error) {
      this.failures.add(error);
    }
  }

  #visit(node: Node): Obstacle {
    if (node.ready || this.#visited.has(node)) return this.#visited.get(node);
    const below: Obstacle[] = [];
    for (const input of node.inputs) below.push(this.#visit(input));
    const fault = this.#findings.faults.get(node);
    if (fault && fault.passing !== 'expected') below.push('unplanned');
    if (this.#findings.notes.get(node)?.reason === 'deferred') below.push('deferred');
    let obstacle = (['deferred', 'failed', 'unplanned'] as const).find((each) => below.includes(each));
    if (node.lifetime === 'singleton' && (obstacle ?? 'unplanned') === 'unplanned') {
      obstacle = this.#start(node.binding!, node.ownerDepth);
    }
    this.#visited.set(node, obstacle);
    return obstacle;
  }

  #start(binding: Binding, ownerDepth: number): Obstacle {
    if (this.#started.has(binding)) return this.#started.get(binding);
    const owner = this.store.at(ownerDepth);
    this.#started.set(binding, undefined);
    try {
      const result = resolve(owner.planner.plan(binding.key), owner, 'async');
      if (result instanceof Pending) {
        const fail = (error: unknown): unknown => this.failures.add(error);
        this.builds.push(result.toPromise(true).then(() => (this.hasWaitedForValue = true), fail));
      }
    } catch (error) {
      this.failures.add(error);
      this.#started.set(binding, 'failed');
    }
    return this.#started.get(binding);
  }
}

function isNotReady(error: unknown): boolean {
  return error instanceof ContainerError && error.code === 'ASYNC';
}
/**
 * Builds every singleton that is bound, or that a bound key or a root needs, as many at once as can be. It loads no
 * deferred provider. When all have settled, any failures come back as one `AggregateError`.
 *
 * @example
 * await warmUp(app, [OrderController]);
 */
export async function warmUp(container: Container, roots: readonly Dependency[] = []): Promise<void> {
  checkRoots('warmUp', container, roots);
  const store = storeOf(container);
  const { registry } = store;
  assertOpen(store);
  let run: WarmUp;
  // A plain factory may `make` an async singleton that was still being built. It gets another try once that is there.
  do {
    run = new WarmUp(store);
    for (const key of new Set(registry.allKeys())) run.add(key, false);
    for (const root of roots) run.add(root, true);
    await Promise.all(run.builds);
  } while (run.hasWaitedForValue && run.failures.size > 0 && [...run.failures].every(isNotReady));
  const { size } = run.failures;
  if (size > 0) throw new AggregateError(run.failures, `warmUp() met ${size} ${size === 1 ? 'failure' : 'failures'}.`);
}
