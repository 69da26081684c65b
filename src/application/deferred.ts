import type { Container } from '../container/container.js';
import { replaceGlobal } from '../container/extension.js';
import type { Fault } from '../errors.js';
import { asOwner, assertOpen } from '../execution/context.js';
import { runPlan } from '../execution/run-plan.js';
import { failure, stack } from '../execution/frame.js';
import { whenReady } from '../execution/pending.js';
import { run } from '../execution/run.js';
import { type Key, NONE, type Token, nameOf } from '../keys.js';
import { tagged } from '../metadata/dependencies.js';
import { tokenWith } from '../metadata/token.js';
import { storeOf } from '../ownership/store.js';
import { Node, unboundSingleton } from '../plan/node.js';
import { type Step, calling, plain } from '../plan/step.js';
import type { PlanInterceptor, Request } from '../planning/planner.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { nextHookOrder } from '../registry/hooks.js';

/** Something that binds keys, or fills tags, when one of them is first needed. It serves a container and its forks. */
export interface Loader {
  readonly name: string;
  readonly provides: readonly Key[];
  /** Whether `fetch` has nothing left to do. */
  readonly isFetched: boolean;
  /** The user's function that `start` calls, if any. */
  readonly starter: unknown;
  fetch(): Promise<void>;
  /** Binds the keys. One that is bound already stays as it is. For an inspection, nothing may be started. */
  register(container: Container, isInspection: boolean): void;
  /** Runs before any key is served. What it resolves through `view` is served at once. */
  start(container: Container, view: Container): unknown;
}

/** Holds up a loader's keys until it has run. The load is a singleton, so callers share it and a failure is retried. */
export class DeferredLoad implements PlanInterceptor {
  #isRegistered = false;
  #failure: Fault | undefined;
  /** The keys that the loader itself bound. */
  #filled = new Set<Key>();
  readonly #load: Node;

  constructor(
    private readonly store: PlanningStore,
    private readonly loader: Loader,
    /** A tag that only loads. */
    private readonly handle: Token,
  ) {
    const fetch = (): unknown => (loader.isFetched ? undefined : loader.fetch());
    this.#load = unboundSingleton(handle, store.depth, calling(fetch, fetch));
    // As hooks, so that what the provider resolves while it starts is served at once.
    this.#load.pickHooks = () => (this.#register(), this.#stepsToStart());
    this.#load.seal();
  }

  get binds(): boolean {
    return !this.#isRegistered;
  }

  get promises(): readonly Key[] {
    return this.loader.provides;
  }

  plan(request: Request, next: () => Node): Node {
    const { planner, key, route, parameters } = request;
    const binding = planner.registry.binding(key);
    const isTaken = binding !== undefined && !(this.#filled.has(key) && binding.depth === this.store.depth);
    if (route === 'rule' || (route === 'key' && isTaken)) return next();

    // What the key is bound to is known only after the load, so it is planned then.
    const dependency = route === 'tag' ? tagged(key as Token) : key;
    const replan = plain((_, container) =>
      runPlan(storeOf(container).planner.plan(dependency, parameters), storeOf(container), stack.top!.mode),
    );
    const isKnown = this.#isRegistered && !this.#brokenPromise();
    const node = isKnown ? new Node(undefined).forwardTo(next()) : new Node(undefined, NONE, replan);
    node.before = [plain((_, container) => run(this.#load, storeOf(container), stack.top!), 'ignored')];
    return planner.link(node.seal(), { reason: 'deferred', request, name: this.loader.name, failure: this.#failure });
  }

  copy(container: Container): DeferredLoad {
    const copy = new DeferredLoad(storeOf(container), this.loader, this.handle);
    copy.#isRegistered = this.#isRegistered;
    copy.#filled = new Set(this.#filled);
    return copy;
  }

  /** What goes wrong is kept, to be reported where a key is needed. */
  registerForInspection(): void {
    if (!this.loader.isFetched) return;
    // A facade that the loader uses must reach the fork too.
    const previous = replaceGlobal(this.store.container);
    try {
      asOwner(this.store, () => this.#register(true));
      this.#open();
    } catch (error) {
      this.#failure = this.#brokenPromise() ?? {
        code: 'NOT_BOUND',
        summary: `${this.loader.name} failed to register.`,
        advice: String(error),
      };
    } finally {
      replaceGlobal(previous);
    }
  }

  #register(isInspection = false): void {
    if (!this.#isRegistered) {
      const registry = this.store.edit();
      const { deferredKeys } = registry;
      const lastHook = nextHookOrder();
      registry.deferredKeys = this.#filled;
      this.#isRegistered = true;
      try {
        this.loader.register(this.store.container, isInspection);
      } catch (error) {
        // The next try replaces bindings and rules, but would add hooks a second time.
        registry.hooks?.remove(registry.hooks.all().filter(({ order }) => order > lastHook));
        this.#isRegistered = false;
        throw error;
      } finally {
        this.store.edit().deferredKeys = deferredKeys;
      }
    }
    const fault = this.#brokenPromise();
    if (fault) throw failure(fault);
  }

  #stepsToStart(): Step[] {
    const { loader } = this;
    const start: Step['run'] = (_, view) => loader.start(this.store.container, view);
    const starter = typeof loader.starter === 'function' ? loader.starter : start;
    return [calling(starter, start, 'ignored'), plain(() => this.#open(), 'ignored')];
  }

  #brokenPromise(): Fault | undefined {
    const { registry } = this.store;
    const isMissing = (key: Key): boolean =>
      !registry.binding(key) && !registry.tags.has(key) && registry.all('interceptors', key).includes(this);
    const key = this.#isRegistered && !registry.deferredKeys ? this.loader.provides.find(isMissing) : undefined;
    if (key === undefined) return undefined;
    const summary = `${this.loader.name} promised ${nameOf(key)}, but did not bind it or tag anything with it.`;
    return {
      code: 'NOT_BOUND',
      summary,
      advice: 'Bind it in register(), or take it off the list of what is provided.',
    };
  }

  #open(): void {
    const { interceptors } = this.store.edit();
    for (const key of [...this.loader.provides, this.handle]) interceptors.remove(key, this);
  }
}

function needsScope(key: string): string {
  return `A provider boots outside any scope. Have it keep app.factory(${key}), and call that during a request.`;
}
/** Has a loader run when one of its keys is first needed. Returns a function that runs it now, in the container or a fork. */
export function loadOnDemand(container: Container, loader: Loader): (container: Container) => unknown {
  const handle = tokenWith(loader.name, { advice: { needsScope } });
  const load = new DeferredLoad(storeOf(container), loader, handle);
  const { interceptors } = storeOf(container).edit();
  // Innermost, so that loaders of one tag run in the order in which they came.
  for (const key of new Set([...loader.provides, handle])) {
    interceptors.set(key, [load, ...(interceptors.get(key) ?? [])]);
  }
  const trigger = tagged(handle);
  return (target) => {
    const store = storeOf(target);
    const { registry, planner } = store;
    if (!registry.interceptors.has(handle)) return undefined;
    assertOpen(store);
    return whenReady(runPlan(planner.plan(trigger), store, 'background'), () => undefined);
  };
}
