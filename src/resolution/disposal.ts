import { type Key, NONE, isObject, nameOf } from '../keys.js';
import { Binding } from '../registry/binding.js';
import { type Entry, disclaim } from './instances.js';
import type { Scope } from './scope.js';
import { stack } from './stack.js';

type Disposer = (value: never) => unknown;

/** What a disposal gives if it neither waited nor failed. Under `AsyncLocalStorage` every new promise has a price. */
export const DONE: Promise<void> = Promise.resolve();

/** The id of an entry that is no longer served, but is still to be disposed. */
class Retired {
  constructor(
    readonly key: Key,
    readonly hooks: readonly Disposer[],
  ) {}
}

/** The `disposing` hooks for a value: those that name its key, or else those that name a class of it. */
function hooksFor(scope: Scope, id: unknown, value: unknown): readonly Disposer[] {
  if (id instanceof Retired) return id.hooks;
  const { registry } = scope;
  // The hooks of a key are for the value that was built for it, not for each wrapper put around that later.
  if (!(id instanceof Binding) || id.source === 'layer' || id.source === 'view' || registry.allHooks().length === 0) {
    return [];
  }
  const byKey = registry.chain(id.key).flatMap((key) => registry.hooksOf('disposing', key));
  const byClass = registry
    .allHooks()
    .filter(({ event, key }) => event === 'disposing' && typeof key === 'function' && value instanceof key);
  return (byKey.length > 0 ? byKey : byClass).map(({ callback }) => callback as Disposer);
}

function ownDisposer(value: unknown): (() => unknown) | undefined {
  if (!isObject(value)) return undefined;
  const method =
    (value as Partial<AsyncDisposable>)[Symbol.asyncDispose] ?? (value as Partial<Disposable>)[Symbol.dispose];
  return typeof method === 'function' ? method : undefined;
}

/** Stops serving an entry. Others may still be using the value, so it is disposed with the rest, not now. */
export function retire(scope: Scope, entry: Entry, id: unknown = entry.id): void {
  if (entry.build !== undefined) {
    entry.build.forgotten = true;
    return scope.remove(entry);
  }
  if (id instanceof Retired) return;
  const hooks = hooksFor(scope, id, entry.value);
  const isDisposable = hooks.length > 0 || (entry.owned && ownDisposer(entry.value) !== undefined);
  scope.remove(entry, isDisposable ? new Retired((id as Binding).key, hooks) : undefined);
}

/** Disposes a container. A second call waits for the first, whose failures are not its own, unless a disposer makes it. */
export function disposeAll(scope: Scope): Promise<void> {
  if (scope.state === 'calling a disposer') return DONE;
  if (scope.state !== 'open') return scope.disposal!.catch(() => {});
  scope.state = 'draining';
  scope.rootPlans = undefined;
  // A constructor that calls `dispose()` is itself a build under way.
  return (scope.disposal = scope.busy > 0 || stack.top ? drain(scope) : new Disposal(scope).proceed());
}

async function drain(scope: Scope): Promise<void> {
  await Promise.resolve();
  while (scope.busy > 0) await new Promise<void>((resolve) => (scope.onIdle = resolve));
  return new Disposal(scope).proceed();
}

/** Goes through what a container kept, newest first. It waits only for the disposers that are async. */
class Disposal {
  private next: Entry | undefined;
  private readonly hasHooks: boolean;
  /** One object can be kept under several keys. Its first entry owns it, and honours the hooks of the later ones. */
  private handedDown: Map<unknown, readonly Disposer[]> | undefined = undefined;
  private failures: [Entry, unknown][] | undefined = undefined;

  constructor(private readonly scope: Scope) {
    this.next = scope.newest;
    this.hasHooks = scope.registry.allHooks().length > 0;
    scope.state = 'disposed';
    scope.clear();
  }

  proceed(): Promise<void> {
    for (let entry = this.next; entry !== undefined; entry = this.next) {
      this.next = entry.older;
      const waiting = this.dispose(
        entry,
        this.hasHooks || this.handedDown || entry.id instanceof Retired ? this.hooksFor(entry) : NONE,
        0,
      );
      if (waiting) return this.proceedAfter(waiting);
    }
    this.scope.outdate();
    if (this.failures === undefined) return DONE;
    const names = this.failures.map(([{ id }]) => nameOf((id as Binding | Retired).key));
    return Promise.reject(
      new AggregateError(
        this.failures.map(([, error]) => error),
        `Could not dispose ${names.join(', ')}.`,
      ),
    );
  }

  private async proceedAfter(waiting: Promise<unknown>): Promise<void> {
    await waiting;
    return this.proceed();
  }

  private hooksFor({ id, value, owned }: Entry): readonly Disposer[] {
    const hooks = [...new Set([...hooksFor(this.scope, id, value), ...(this.handedDown?.get(value) ?? [])])];
    if (!owned && hooks.length > 0) (this.handedDown ??= new Map()).set(value, hooks);
    return hooks;
  }

  /** Runs an entry's hooks from `at` on, or else its value's own method. Gives a promise if it had to wait. */
  private dispose(entry: Entry, hooks: readonly Disposer[], at: number): Promise<unknown> | undefined {
    const { scope } = this;
    let result: unknown;
    if (!entry.owned) return undefined;
    // A hook may give the object back to a pool, and whoever is handed it next owns it anew.
    if (hooks.length > 0) disclaim(entry.value);
    scope.state = 'calling a disposer';
    try {
      result = hooks.length > 0 ? hooks[at]!(entry.value as never) : ownDisposer(entry.value)?.call(entry.value);
    } catch (error) {
      this.fail(entry, error);
    }
    scope.state = 'disposed';
    return result === undefined && at + 1 >= hooks.length ? undefined : this.disposeAfter(result, entry, hooks, at + 1);
  }

  private async disposeAfter(result: unknown, entry: Entry, hooks: readonly Disposer[], at: number): Promise<void> {
    await Promise.resolve(result).catch((error: unknown) => this.fail(entry, error));
    if (at < hooks.length) await this.dispose(entry, hooks, at);
  }

  private fail(entry: Entry, error: unknown): void {
    (this.failures ??= []).push([entry, error]);
  }
}
