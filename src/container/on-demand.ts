import type { Fault } from '../errors.js';
import { type Key, NONE, type Token, nameOf } from '../keys.js';
import { token } from '../metadata/token.js';
import { tagged } from '../metadata/dependencies.js';
import { asOwner } from '../resolution/context.js';
import { resolve } from '../resolution/entry.js';
import { Node, type Step, isAsyncFunction, plain } from '../resolution/node.js';
import { whenReady } from '../resolution/pending.js';
import type { PlanInterceptor, Request } from '../resolution/planner.js';
import { run } from '../resolution/run.js';
import { type Scope, scopeOf } from '../resolution/scope.js';
import { failure, stack } from '../resolution/stack.js';
import type { Container } from './container.js';
import { replaceGlobal } from './extension.js';
import { unboundSingleton } from './kept.js';

/** Something that binds keys, or fills tags, when one of them is first needed. It serves a container and its forks. */
export interface Loader {
  readonly name: string;
  readonly provides: readonly Key[];
  /** Whether `fetch` has nothing left to do. */
  readonly isFetched: boolean;
  /** The user's function that `start` calls, if any. */
  readonly starter: unknown;
  fetch(): Promise<void>;
  /** Binds the keys. One that is bound already stays as it is. In a preview, nothing may be started. */
  register(container: Container, isPreview: boolean): void;
  /** Runs before any key is served. What it resolves through `view` is served at once. */
  start(container: Container, view: Container): unknown;
}

/** Holds up a loader's keys until it has run. The load is a singleton, so callers share it and a failure is retried. */
export class Gate implements PlanInterceptor {
  #isRegistered = false;
  #failure: Fault | undefined;
  /** The keys that the loader itself bound. */
  #filled = new Set<Key>();
  readonly #load: Node;

  constructor(
    private readonly scope: Scope,
    private readonly loader: Loader,
    /** A tag that only loads. */
    private readonly handle: Token,
  ) {
    const start: Step = {
      get timing() {
        return isAsyncFunction(loader.starter) ? 'async' : 'open';
      },
      observes: true,
      lends: true,
      run: (_, view) => loader.start(scope.container, view),
    };
    const hook = (action: () => void): Step => ({ ...plain(action), observes: true });
    const node = unboundSingleton(scope, handle, {
      timing: 'open',
      observes: false,
      lends: false,
      run: () => (loader.isFetched ? undefined : loader.fetch()),
    });
    node.after = [hook(() => this.#register()), start, hook(() => this.#open())];
    this.#load = node.seal();
  }

  get binds(): boolean {
    return !this.#isRegistered;
  }

  holds(key: Key): boolean {
    return this.loader.provides.includes(key);
  }

  plan(request: Request, next: () => Node): Node {
    const { planner, key, route, parameters } = request;
    const binding = planner.registry.binding(key);
    const isTaken = binding !== undefined && !(this.#filled.has(key) && binding.depth === this.scope.depth);
    if (route === 'rule' || (route === 'key' && isTaken)) return next();

    // What the key is bound to is known only after the load, so it is planned then.
    const dependency = route === 'tag' ? tagged(key as Token) : key;
    const replan = plain((_, __, scope) => resolve(scope.planner.plan(dependency, parameters), scope, stack.top!.mode));
    const isKnown = this.#isRegistered && !this.#brokenPromise();
    const node = isKnown ? new Node(undefined, [next()]) : new Node(undefined, NONE, replan);
    node.before = [{ ...plain((_, __, scope) => run(this.#load, scope, stack.top!)), observes: true }];
    return planner.link(node.seal(), { reason: 'deferred', request, name: this.loader.name, failure: this.#failure });
  }

  copy(container: Container): Gate {
    const copy = new Gate(scopeOf(container), this.loader, this.handle);
    copy.#isRegistered = this.#isRegistered;
    copy.#filled = new Set(this.#filled);
    return copy;
  }

  /** For inspection, in a fork: registers without fetching or starting anything, and keeps what went wrong. */
  preview(): void {
    if (!this.loader.isFetched) return;
    // A facade that the loader uses must reach the fork too.
    const previous = replaceGlobal(this.scope.container);
    try {
      asOwner(this.scope, () => this.#register(true));
      this.#open();
    } catch (error) {
      this.#failure = this.#brokenPromise() ?? ['NOT_BOUND', `${this.loader.name} failed to register.`, String(error)];
    } finally {
      replaceGlobal(previous);
    }
  }

  #register(isPreview = false): void {
    if (!this.#isRegistered) {
      const registry = this.scope.edit();
      const { yielding } = registry;
      const hookCount = registry.hooks.length;
      registry.yielding = this.#filled;
      this.#isRegistered = true;
      try {
        this.loader.register(this.scope.container, isPreview);
      } catch (error) {
        // The next try replaces bindings and rules, but would add hooks a second time.
        registry.hooks = registry.hooks.slice(0, hookCount);
        this.#isRegistered = false;
        throw error;
      } finally {
        this.scope.edit().yielding = yielding;
      }
    }
    const fault = this.#brokenPromise();
    if (fault) throw failure(fault);
  }

  #brokenPromise(): Fault | undefined {
    const { registry } = this.scope;
    const isMissing = (key: Key): boolean =>
      !registry.binding(key) && !registry.tags.has(key) && registry.all('interceptors', key).includes(this);
    const key = this.#isRegistered && !registry.yielding ? this.loader.provides.find(isMissing) : undefined;
    if (key === undefined) return undefined;
    const summary = `${this.loader.name} promised ${nameOf(key)}, but did not bind it or tag anything with it.`;
    return ['NOT_BOUND', summary, 'Bind it in register(), or take it off the list of what is provided.'];
  }

  #open(): void {
    const { interceptors } = this.scope.edit();
    for (const key of [...this.loader.provides, this.handle]) interceptors.remove(key, this);
  }
}

/** Has a loader run when one of its keys is first needed. Returns a function that runs it now, in the container or a fork. */
export function onDemand(container: Container, loader: Loader): (container: Container) => unknown {
  const handle = token(loader.name);
  const gate = new Gate(scopeOf(container), loader, handle);
  const { interceptors } = scopeOf(container).edit();
  // Innermost, so that loaders of one tag run in the order in which they came.
  for (const key of new Set([...loader.provides, handle])) {
    interceptors.set(key, [gate, ...(interceptors.get(key) ?? [])]);
  }
  const trigger = tagged(handle);
  return (target) => {
    const scope = scopeOf(target);
    if (!scope.registry.interceptors.has(handle)) return undefined;
    scope.assertOpen();
    return whenReady(resolve(scope.planner.plan(trigger), scope, 'wait'), () => undefined);
  };
}
