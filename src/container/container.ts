/* eslint-disable @typescript-eslint/no-unused-vars -- overloads share their type parameters, as types.ts explains */
import { ContainerError, check, checkFunction, checkKey, checkOwn, errorOf } from '../errors.js';
import { assertOpen, context, currentStore } from '../execution/context.js';
import { runPlan } from '../execution/run-plan.js';
import { stack } from '../execution/frame.js';
import { toPromise } from '../execution/pending.js';
import { type Callable, type Class, type Key, type Name, type Resolved, isKey, isName, isObject } from '../keys.js';
import type { Lifetime } from '../metadata/declarations.js';
import {
  type Dependency,
  type Overrides,
  type Tag,
  checkedParameters,
  factory,
  isDependency,
  tagged,
} from '../metadata/dependencies.js';
import { lifetimeOf } from '../metadata/wrappers.js';
import { STORE, storeOf } from '../ownership/store.js';
import type { Node } from '../plan/node.js';
import { planBuild } from '../planning/bindings.js';
import { CONTEXT_AS_PARAMETERS } from '../planning/faults.js';
import { PlanningStore } from '../planning/planning-store.js';
import { Binding } from '../registry/binding.js';
import { addHook, addObserver, alias, bind, extend, instance, replace, tag } from './binding-methods.js';
import { call, checkTarget } from './calls.js';
import { CHILD_OF_SCOPE, adopt, refuseWorkIfClosing } from './children.js';
import { type Asker, type When, when } from './contextual.js';
import { setGlobal } from './global.js';
import { copyInto, disposeContainer, waitUntil } from './lifetime.js';
import { peek } from './rebinding.js';
import {
  bindingOf,
  flush,
  forgetExtenders,
  forgetInstance,
  forgetInstances,
  forgetScopedInstances,
  unbind,
} from './resets.js';
import { optionsOf, settingsOf } from './settings.js';
import type {
  ConcreteFor,
  ContainerOptions,
  KeyFor,
  MethodName,
  MethodTarget,
  ResultOf,
  Stated,
  StatedKey,
  StatedValue,
  WideKey,
} from './types.js';

function cachedPlan(store: PlanningStore, dependency: unknown, parameters: unknown): Node | undefined {
  return parameters === undefined && store.isOpen ? store.planner.cached(dependency) : undefined;
}

function newPlan(store: PlanningStore, caller: string, dependency: unknown, parameters: unknown): Node {
  assertOpen(store, dependency);
  check(isDependency(dependency), caller, 'a key (a class, token, string or symbol) or a dependency', dependency);
  return store.planner.plan(dependency, checkedParameters(caller, parameters));
}

function canonical(store: PlanningStore, caller: string, key: Key): Key {
  checkKey(caller, key);
  return store.registry.canonical(key);
}

/** Laravel's `bind` takes a third argument, which JavaScript lets a caller pass though the types do not. */
function lifetimeIf(isShared: unknown): Lifetime {
  return isShared === true ? 'singleton' : 'transient';
}

/**
 * Builds objects and what they depend on, and keeps those that are shared.
 *
 * @example
 * const container = new Container();
 * container.bind(Mailer, SmtpMailer);
 * container.make(Signup);
 */
export class Container {
  readonly #store: PlanningStore;

  constructor(options: ContainerOptions = {}) {
    this.#store =
      options instanceof PlanningStore
        ? new PlanningStore(this, options, options.settings)
        : new PlanningStore(this, undefined, settingsOf(options, Container));
  }

  /** @internal */
  static get keelsonClass(): string {
    return 'Container';
  }

  /** The global container, which `app()` and facades fall back on. The first call makes one if none is set. */
  static getInstance(): Container {
    return (context.global ??= new Container().#store).container;
  }

  /** Sets the global container, or with no argument clears it. */
  static setInstance(container?: Container | null): void {
    checkOwn(container == null || container instanceof Container, 'setInstance', 'a container', container);
    setGlobal(container ? storeOf(container) : undefined);
  }

  /** @internal */
  get [STORE](): PlanningStore | undefined {
    return #store in this ? this.#store : undefined;
  }

  /** The name that picks the implementations of contracts. */
  get environment(): string {
    return storeOf(this).settings.environment;
  }

  // Bind

  /**
   * Binds a key so that each request for it builds a new value. A class with no concrete is bound to itself. You may
   * state the type of a string key, and the concrete is checked against it: `bind<Cache>('cache', Redis)`.
   */
  bind<T = never, const N extends Name = never, const K extends Key = StatedKey<T>>(
    key: K,
    ...concrete: ConcreteFor<K, N, T>
  ): this;
  bind(key: Key, concrete?: unknown, isShared?: unknown): this {
    bind(storeOf(this), 'bind', lifetimeIf(isShared), key, concrete);
    return this;
  }

  /** Binds a key so that this container builds one value, and shares it with all its scopes. */
  singleton<T = never, const N extends Name = never, const K extends Key = StatedKey<T>>(
    key: K,
    ...concrete: ConcreteFor<K, N, T>
  ): this;
  singleton(key: Key, concrete?: unknown): this {
    bind(storeOf(this), 'singleton', 'singleton', key, concrete);
    return this;
  }

  /** Binds a key so that each scope builds one value. */
  scoped<T = never, const N extends Name = never, const K extends Key = StatedKey<T>>(
    key: K,
    ...concrete: ConcreteFor<K, N, T>
  ): this;
  scoped(key: Key, concrete?: unknown): this {
    bind(storeOf(this), 'scoped', 'scoped', key, concrete);
    return this;
  }

  /** Like `bind`, unless the key is bound. */
  bindIf<T = never, const N extends Name = never, const K extends Key = StatedKey<T>>(
    key: K,
    ...concrete: ConcreteFor<K, N, T>
  ): this;
  bindIf(key: Key, concrete?: unknown, isShared?: unknown): this {
    bind(storeOf(this), 'bindIf', lifetimeIf(isShared), key, concrete, true);
    return this;
  }

  /** Like `singleton`, unless the key is bound. */
  singletonIf<T = never, const N extends Name = never, const K extends Key = StatedKey<T>>(
    key: K,
    ...concrete: ConcreteFor<K, N, T>
  ): this;
  singletonIf(key: Key, concrete?: unknown): this {
    bind(storeOf(this), 'singletonIf', 'singleton', key, concrete, true);
    return this;
  }

  /** Like `scoped`, unless the key is bound. */
  scopedIf<T = never, const N extends Name = never, const K extends Key = StatedKey<T>>(
    key: K,
    ...concrete: ConcreteFor<K, N, T>
  ): this;
  scopedIf(key: Key, concrete?: unknown): this {
    bind(storeOf(this), 'scopedIf', 'scoped', key, concrete, true);
    return this;
  }

  /** Binds a key to a value of yours, and returns the value. The container never disposes it. */
  instance<const K, V extends Resolved<K> = Resolved<K> & StatedValue<K>>(key: K | NoInfer<Key>, value: V): V {
    instance(storeOf(this), key as Key, value);
    return value;
  }

  /** Declares a key that each scope provides with `scope.instance(key, value)`. */
  supplied(key: Key): this {
    checkKey('supplied', key);
    replace(storeOf(this), new Binding(key, 'supplied', 'scoped'));
    return this;
  }

  /** Gives a key another name. */
  alias<const K extends Key, const A extends Key>(
    key: K,
    name: A & (unknown extends Resolved<K> ? unknown : Resolved<K> extends Resolved<A> ? unknown : never),
  ): this {
    alias(storeOf(this), key, name);
    return this;
  }

  /** Puts keys, or any other dependencies, under tags, for `tagged`. */
  tag<T = unknown>(
    members: Dependency<NoInfer<T>> | readonly Dependency<NoInfer<T>>[],
    tags: Tag<T> | readonly Tag<T>[],
    ...moreTags: Tag<T>[]
  ): this {
    tag(storeOf(this), [members].flat(), [tags, ...moreTags].flat());
    return this;
  }

  /** Removes this container's own binding of a key. A value that it built is still disposed with the container. */
  unbind(key: Key): this {
    checkKey('unbind', key);
    unbind(storeOf(this), key);
    return this;
  }

  /**
   * Starts a rule for what these classes, or functions made by `injecting`, get, which leaves everyone else's as it is.
   *
   * @example
   * container.when(Reports).needs(Disk).give(S3Disk);
   */
  when(classes: Asker | readonly Asker[]): When {
    return when(storeOf(this), classes);
  }

  // Resolve

  /** Resolves a key that is declared as `Key<T>`. */
  make<T = unknown, D extends Dependency = KeyFor<T>>(dependency: WideKey<D>, parameters?: Overrides): Stated<T, D>;
  /** Resolves a key or any other dependency. With parameters, a shared binding builds a value of its own. */
  make<const T = unknown, D extends Dependency = KeyFor<T>>(
    dependency: T & Dependency,
    parameters?: Overrides,
  ): Resolved<T>;
  /** Resolves an untyped string or symbol as the type that you state, unchecked: `make<Cache>('cache')`. */
  make<T = unknown, D extends Dependency = KeyFor<T>>(dependency: Dependency<T>, parameters?: Overrides): NoInfer<T>;
  make(dependency: Dependency, parameters?: Overrides): unknown {
    const store = storeOf(this);
    const node = cachedPlan(store, dependency, parameters) ?? newPlan(store, 'make', dependency, parameters);
    return node.ready && stack.top === undefined ? node.value : runPlan(node, store);
  }

  /** The same as `make`. */
  makeWith<T = unknown, D extends Dependency = KeyFor<T>>(dependency: WideKey<D>, parameters?: Overrides): Stated<T, D>;
  /** The same as `make`. */
  makeWith<const T = unknown, D extends Dependency = KeyFor<T>>(
    dependency: T & Dependency,
    parameters?: Overrides,
  ): Resolved<T>;
  /** The same as `make`. */
  makeWith<T = unknown, D extends Dependency = KeyFor<T>>(
    dependency: Dependency<T>,
    parameters?: Overrides,
  ): NoInfer<T>;
  makeWith(dependency: Dependency, parameters?: Overrides): unknown {
    return storeOf(this).container.make(dependency, parameters);
  }

  /** The same as `make`. */
  get<T = unknown, D extends Dependency = KeyFor<T>>(dependency: WideKey<D>, parameters?: Overrides): Stated<T, D>;
  /** The same as `make`. */
  get<const T = unknown, D extends Dependency = KeyFor<T>>(
    dependency: T & Dependency,
    parameters?: Overrides,
  ): Resolved<T>;
  /** The same as `make`. */
  get<T = unknown, D extends Dependency = KeyFor<T>>(dependency: Dependency<T>, parameters?: Overrides): NoInfer<T>;
  get(dependency: Dependency, parameters?: Overrides): unknown {
    try {
      return storeOf(this).container.make(dependency, parameters);
    } catch (error) {
      const isMisfit = parameters !== undefined && error instanceof ContainerError && error.code === 'BAD_PARAMETER';
      throw isMisfit
        ? new ContainerError(error.code, `${error.message}\n  ${CONTEXT_AS_PARAMETERS}`, error.path)
        : error;
    }
  }

  /** Like `make`, and awaits the factories, extenders and hooks that return promises. */
  makeAsync<T = unknown, D extends Dependency = KeyFor<T>>(
    dependency: WideKey<D>,
    parameters?: Overrides,
  ): Promise<Awaited<Stated<T, D>>>;
  /** Like `make`, and awaits the factories, extenders and hooks that return promises. */
  makeAsync<const T = unknown, D extends Dependency = KeyFor<T>>(
    dependency: T & Dependency,
    parameters?: Overrides,
  ): Promise<Awaited<Resolved<T>>>;
  /** Like `make`, and awaits the factories, extenders and hooks that return promises. */
  makeAsync<T = unknown, D extends Dependency = KeyFor<T>>(
    dependency: Dependency<T>,
    parameters?: Overrides,
  ): Promise<Awaited<NoInfer<T>>>;
  makeAsync(dependency: Dependency, parameters?: Overrides): Promise<unknown> {
    try {
      const store = storeOf(this);
      const node = cachedPlan(store, dependency, parameters) ?? newPlan(store, 'makeAsync', dependency, parameters);
      return toPromise(runPlan(node, store, 'async'));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Constructs a class and injects it, whatever it is bound to. Its own extenders and hooks do not run. */
  build<T>(type: Class<T>, parameters?: Overrides): T {
    check(typeof type === 'function' && isKey(type), 'build', 'a class', type);
    assertOpen(storeOf(this), type);
    return runPlan(planBuild(storeOf(this).planner, type, checkedParameters('build', parameters)), storeOf(this)) as T;
  }

  /** Resolves everything under a tag, in tagging order. */
  tagged<T = unknown>(tag: Tag<T>): T[] {
    return storeOf(this).container.make(tagged(tag));
  }

  /** A function that resolves the key from `current()` on every call. */
  factory<const K extends Key>(key: K): (parameters?: Overrides) => Resolved<K> {
    return storeOf(this).container.make(factory(key));
  }

  // Call

  /** Calls a function or a method, and injects its parameters. */
  call<Result>(target: Callable<Result>, parameters?: Overrides): Result;
  call<const H extends object | Key, const N extends Name>(
    target: MethodTarget<H, N>,
    parameters?: Overrides,
  ): ResultOf<H, N>;
  call(target: unknown, parameters?: Overrides): unknown {
    return call(storeOf(this), target, parameters);
  }

  /** Like `call`, and awaits the dependencies and the result. */
  callAsync<Result>(target: Callable<Result>, parameters?: Overrides): Promise<Awaited<Result>>;
  callAsync<const H extends object | Key, const N extends Name>(
    target: MethodTarget<H, N>,
    parameters?: Overrides,
  ): Promise<Awaited<ResultOf<H, N>>>;
  async callAsync(target: unknown, parameters?: Overrides): Promise<unknown> {
    return await call(storeOf(this), target, parameters, true);
  }

  /** A function that does the `call` later. */
  wrap<Result>(target: Callable<Result>, parameters?: Overrides): () => Result;
  wrap<const H extends object | Key, const N extends Name>(
    target: MethodTarget<H, N>,
    parameters?: Overrides,
  ): () => ResultOf<H, N>;
  wrap(target: unknown, parameters?: Overrides): () => unknown {
    checkTarget('wrap', target);
    checkedParameters('wrap', parameters);
    return () => call(storeOf(this), target, parameters);
  }

  /** Takes over what `call` does for one method of one class. */
  bindMethod<T>(
    target: readonly [Class<T>, MethodName<T>],
    callback: (object: T, container: Container) => unknown,
  ): this {
    check(Array.isArray(target) && isKey(target[0]) && isName(target[1]), 'bindMethod', "[Class, 'method']", target);
    checkFunction('bindMethod', callback);
    addHook(storeOf(this), 'call', target[0], callback, target[1]);
    return this;
  }

  // Change

  /** Passes each value of a key through a function. A shared value that exists already goes through it now. */
  extend<const K extends Key>(
    key: K,
    extender: (value: Resolved<K>, container: Container) => Resolved<K> | Promise<Resolved<K>>,
  ): this {
    extend(storeOf(this), key, extender);
    return this;
  }

  /** Hears when a key that has been resolved is bound again. Returns its value now, if it is bound and ready. */
  rebinding<const K extends Key>(
    key: K,
    callback: (container: Container, value: Resolved<K>) => unknown,
  ): Resolved<K> | undefined {
    checkKey('rebinding', key);
    checkFunction('rebinding', callback);
    const now = storeOf(this).container.bound(key) ? peek(storeOf(this), key) : undefined;
    addHook(storeOf(this), 'rebinding', key, callback);
    return Array.isArray(now) ? (now[0] as Resolved<K>) : undefined;
  }

  /** Like `rebinding`, and hands each new value to a method of `target`. */
  refresh<const K extends Key, const M extends Name>(
    key: K,
    target: Record<NoInfer<M>, (value: Resolved<K>) => unknown>,
    method: M,
  ): Resolved<K> | undefined {
    check(
      isObject(target) && isName(method) && typeof target[method] === 'function',
      'refresh',
      'an object and the name of its method',
      method,
    );
    return storeOf(this).container.rebinding(key, (_, value) => target[method](value));
  }

  // Hooks

  /** Runs before each value is built: for one key or class, or for all. */
  beforeResolving(callback: (key: Key, parameters: Overrides, container: Container) => unknown): this;
  beforeResolving(key: Key, callback: (key: Key, parameters: Overrides, container: Container) => unknown): this;
  beforeResolving(...args: unknown[]): this {
    addObserver(storeOf(this), 'beforeResolving', args);
    return this;
  }

  /** Runs once for each value built, after its extenders: for one key, for instances of a class, or for all. */
  resolving(callback: (value: unknown, container: Container) => unknown): this;
  resolving<const K extends Key>(key: K, callback: (value: Resolved<K>, container: Container) => unknown): this;
  resolving(...args: unknown[]): this {
    addObserver(storeOf(this), 'resolving', args);
    return this;
  }

  /** Like `resolving`, and after those hooks. */
  afterResolving(callback: (value: unknown, container: Container) => unknown): this;
  afterResolving<const K extends Key>(key: K, callback: (value: Resolved<K>, container: Container) => unknown): this;
  afterResolving(...args: unknown[]): this {
    addObserver(storeOf(this), 'afterResolving', args);
    return this;
  }

  /** Says how to dispose the shared values of a key or class, in place of their own dispose methods. */
  disposing<const K extends Key>(key: K, disposer: (value: Resolved<K>) => unknown): this {
    addObserver(storeOf(this), 'disposing', [key, disposer]);
    return this;
  }

  // Ask

  /** Whether the key is bound, supplied, deferred or an alias. A class that is merely buildable is not. */
  bound(key: Key): boolean {
    checkKey('bound', key);
    return key === Container || storeOf(this).registry.isBound(key);
  }

  /** Like `bound`, without asking this container's parents. */
  boundHere(key: Key): boolean {
    checkKey('boundHere', key);
    return key === Container || storeOf(this).binds(key);
  }

  /** The same as `bound`. */
  has(key: Key): boolean {
    return storeOf(this).container.bound(key);
  }

  /** Whether the key has given a value. For a scoped key, whether it has in this scope. */
  resolved(key: Key): boolean {
    const store = storeOf(this);
    const binding = bindingOf(store, canonical(store, 'resolved', key));
    return binding !== undefined && store.hasResolved(binding);
  }

  /** Whether the key is a singleton, is scoped, or is bound to an instance. */
  isShared(key: Key): boolean {
    const own = canonical(storeOf(this), 'isShared', key);
    return (storeOf(this).registry.binding(own)?.lifetime ?? lifetimeOf(own)) !== 'transient';
  }

  /** Whether the key is another name for some key. */
  isAlias(key: Key): boolean {
    return canonical(storeOf(this), 'isAlias', key) !== key;
  }

  /** The key that an alias finally stands for; any other key as it is. */
  getAlias(key: Key): Key {
    return canonical(storeOf(this), 'getAlias', key);
  }

  // Reset

  /** Drops the value that this container holds for a key, so that the next request builds again. */
  forgetInstance(key: Key): void {
    forgetInstance(storeOf(this), canonical(storeOf(this), 'forgetInstance', key));
  }

  /** Drops every value that this container holds, those given to `instance` too. */
  forgetInstances(): void {
    forgetInstances(storeOf(this));
  }

  /** Drops the scoped values that this scope built. */
  forgetScopedInstances(): void {
    forgetScopedInstances(storeOf(this));
  }

  /** Removes this container's extenders of a key. A value that is already built stays as it is. */
  forgetExtenders(key: Key): void {
    forgetExtenders(storeOf(this), canonical(storeOf(this), 'forgetExtenders', key));
  }

  /** Removes all of this container's registrations and values. */
  flush(): void {
    flush(storeOf(this));
  }

  // Lifetime

  /** A container for one piece of work, with scoped values of its own. It may also bind or override anything. */
  createScope(): Container {
    const store = storeOf(this);
    assertOpen(store);
    return new Container(store);
  }

  /**
   * A long-lived container below this one, for a tenant or a plugin. It inherits the bindings, has singletons and scopes
   * of its own, and is disposed before this one.
   */
  createChild(): Container {
    const store = storeOf(this);
    assertOpen(store);
    if (store.isScope) throw errorOf(CHILD_OF_SCOPE);
    refuseWorkIfClosing(store);
    const child = new Container(store);
    adopt(child.#store);
    return child;
  }

  /** An independent copy of the registrations, with nothing built. */
  fork(): Container {
    const { parent, isScope } = storeOf(this);
    const above = parent?.container.fork();
    const copy =
      (isScope ? above?.createScope() : above?.createChild()) ?? new Container(optionsOf(storeOf(this).settings));
    copyInto(copy.#store, storeOf(this));
    return copy;
  }

  /** The ambient scope if it descends from this container, otherwise this container. */
  current(): Container {
    return currentStore(storeOf(this)).container;
  }

  /**
   * Keeps this container open until a promise settles: its `dispose()` waits for that. A rejection is logged.
   *
   * @example
   * scope.waitUntil(scope.make(Audit).record(order));
   */
  waitUntil(promise: PromiseLike<unknown>): void {
    waitUntil(storeOf(this), promise);
  }

  /**
   * Waits for builds under way, then disposes its children and what it built and kept, newest first. A child also waits
   * for its running scopes. Every disposer runs; their failures come back as one `AggregateError`.
   */
  dispose(): Promise<void> {
    return disposeContainer(storeOf(this));
  }

  /** The same as `dispose`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return storeOf(this).container.dispose();
  }
}
