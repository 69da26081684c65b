import { isWorkOf, storesDownTo } from '../container/children.js';
import type { Container } from '../container/container.js';
import { ContainerError, type Fault, errorOf } from '../errors.js';
import { activeFrame, assertOpen } from '../execution/context.js';
import { runPlan } from '../execution/run-plan.js';
import { Pending } from '../execution/pending.js';
import type { Key } from '../keys.js';
import type { Dependency } from '../metadata/dependencies.js';
import { detailsOf } from '../metadata/token.js';
import { type Store, storeOf } from '../ownership/store.js';
import type { Node } from '../plan/node.js';
import type { PlanningStore } from '../planning/planning-store.js';
import type { Binding } from '../registry/binding.js';
import { Findings, Inspector } from './inspector.js';
import { Patience } from './patience.js';
import { type Root, checkRoots, planRoot } from './roots.js';

/** Why a node cannot be built now: it needs a deferred provider, a singleton that failed, or what cannot be planned. */
type Obstacle = 'deferred' | 'failed' | 'unplanned' | undefined;

/** Starts the build of each singleton in some plans, after those of the singletons that it needs. */
class WarmUp {
  readonly builds: Promise<unknown>[] = [];
  readonly #failed: { error: unknown; isMended: (() => boolean) | undefined }[] = [];
  readonly #findings = new Findings();
  readonly #inspector: Inspector;
  readonly #visited = new Map<Node, Obstacle>();
  readonly #started = new Map<Binding, Obstacle>();
  readonly #searched = new Set<Node>();

  constructor(
    private readonly store: PlanningStore,
    private readonly patience: Patience,
  ) {
    this.#inspector = new Inspector(store.planner, this.#findings);
  }

  /** A failure that several builds share is one error, and so is one bad setting. A factory may have tried again. */
  get failures(): unknown[] {
    const errors = this.#failed.filter(({ isMended }) => !isMended?.()).map(({ error }) => error);
    const causeOf = (error: unknown): unknown =>
      error instanceof ContainerError && error.code === 'BAD_CONFIG' ? error.path.at(-1) : error;
    return [...new Map(errors.map((error) => [causeOf(error), error])).values()];
  }

  /** A fault that holds no singleton up is for `validate` to find. */
  addKey(key: Key): void {
    this.#noting(() => {
      if (this.#visit(this.#inspector.plan(key)) !== 'unplanned') return;
      const binding = this.store.registry.binding(key);
      if (binding?.lifetime === 'singleton') this.#start(binding, binding.depth);
    });
  }

  addRoot(root: Root): void {
    this.#noting(() => {
      const { value, call } = planRoot(this.#inspector, root);
      const nodes = [value, call].filter((node) => node !== undefined);
      const obstacles = nodes.map((node) => this.#visit(node));
      for (const node of nodes) this.#readSettings(node, this.store);
      // The real planner throws what the inspector only noted.
      if (obstacles.includes('unplanned')) planRoot(this.store.planner, root);
    });
  }

  #visit(node: Node): Obstacle {
    if (node.ready || this.#visited.has(node)) return this.#visited.get(node);
    const below: Obstacle[] = [];
    for (const input of node.inputs) below.push(this.#visit(input));
    const fault = this.#findings.faults.get(node);
    if (fault && fault.passing !== 'expected') below.push('unplanned');
    if (this.#findings.notes.get(node)?.reason === 'deferred') below.push('deferred');
    let obstacle = (['deferred', 'failed', 'unplanned'] as const).find((each) => below.includes(each));
    if (node.lifetime === 'singleton') {
      if ((obstacle ?? 'unplanned') === 'unplanned') obstacle = this.#start(node.binding!, node.ownerDepth);
      else for (const input of node.inputs) this.#readSettings(input, this.store.at(node.ownerDepth));
    }
    this.#visited.set(node, obstacle);
    return obstacle;
  }

  #start(binding: Binding, ownerDepth: number): Obstacle {
    if (!this.#started.has(binding)) {
      this.#started.set(binding, undefined);
      const owner = this.store.at(ownerDepth);
      if (!this.#resolve(binding.key, owner, () => owner.find(binding) !== undefined)) {
        this.#started.set(binding, 'failed');
      }
    }
    return this.#started.get(binding);
  }

  /** Resolves the `configured` tokens in a plan that is not going to be run. Those of a singleton are its own affair. */
  #readSettings(node: Node, store: PlanningStore): void {
    if (node.lifetime === 'singleton' || this.#searched.has(node)) return;
    this.#searched.add(node);
    const isConfigured = detailsOf(node.key)?.implied?.dependency !== undefined && node.binding?.home === undefined;
    if (!isConfigured) for (const input of node.inputs) this.#readSettings(input, store);
    else if (!node.needsScope && this.#visited.get(node) !== 'deferred') this.#resolve(node.key!, store);
  }

  /** Says whether it has not failed so far. */
  #resolve(key: Key, store: PlanningStore, isMended?: () => boolean): boolean {
    return this.#noting(() => {
      const plan = store.planner.plan(key);
      const result = runPlan(plan, store, 'async', { plan, asked: undefined, store, supervisor: this.patience });
      const fail = (error: unknown): unknown => this.#failed.push({ error, isMended });
      if (result instanceof Pending) this.builds.push(result.toPromise(true).catch(fail));
    }, isMended);
  }

  #noting(work: () => void, isMended?: () => boolean): boolean {
    try {
      work();
      return true;
    } catch (error) {
      this.#failed.push({ error, isMended });
      return false;
    }
  }
}

const CUT_SHORT: Fault = {
  code: 'DISPOSED',
  summary: 'warmUp() has stopped, since its container is closing.',
  advice: 'Do not go on to use the container.',
};

function isClosing({ disposal, parent, settings }: PlanningStore): boolean {
  return disposal !== undefined || (parent === undefined && settings.isTerminating === true);
}

/** The bound keys to start from. A parent's singleton that warms a child up must not wait for what needs that singleton. */
function startingKeys(store: Store): Set<Key> {
  const keys = store.registry.allKeys();
  const builder = activeFrame()?.holder?.store;
  const isOwn = (key: Key): boolean => store.registry.binding(key)!.depth > builder!.depth;
  return new Set(builder !== undefined && builder.depth < store.depth ? keys.filter(isOwn) : keys);
}

/**
 * Builds every singleton that is bound, or that a bound key or a root needs, as many at once as can be. It also checks
 * the `configured` settings of the roots, and loads no deferred provider. When all have settled, any failures come back
 * as one `AggregateError`.
 *
 * @example
 * await warmUp(app, [OrderController]);
 */
export async function warmUp(
  container: Container,
  roots: readonly (Dependency | readonly [holder: Key | object, method: string | symbol])[] = [],
): Promise<void> {
  checkRoots('warmUp', container, roots);
  const store = storeOf(container);
  assertOpen(store);
  // A container that is closing lets its own work finish, and that includes a request that warms a child up.
  const watched = storesDownTo(store).filter((each) => !isWorkOf(each));
  let stop: ContainerError | undefined;
  const throwIfClosing = (): void => {
    if (watched.some(isClosing)) throw (stop ??= errorOf(CUT_SHORT));
  };
  throwIfClosing();
  const patience = new Patience(store, throwIfClosing);
  const run = new WarmUp(store, patience);
  for (const key of startingKeys(store)) run.addKey(key);
  for (const root of roots) run.addRoot(root);
  await Promise.all(run.builds);
  patience.end();
  const { failures } = run;
  const size = failures.length;
  if (size === 1 && stop !== undefined) throw stop;
  if (size === 0) return;
  throw new AggregateError(failures, `warmUp() met ${size} ${size === 1 ? 'failure' : 'failures'}.`);
}
