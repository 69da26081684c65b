import { type Key, isObject, nameOf } from '../keys.js';
import { Binding } from '../registry/binding.js';
import type { Entry } from './instances.js';
import type { Scope } from './scope.js';
import { stack } from './stack.js';

type Disposer = (value: never) => unknown;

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
  if (!(id instanceof Binding) || registry.allHooks().length === 0) return [];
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
  if (scope.state === 'open') return (scope.disposal = drainAndDispose(scope));
  return scope.state === 'calling a disposer' ? Promise.resolve() : scope.disposal!.catch(() => {});
}

async function drainAndDispose(scope: Scope): Promise<void> {
  scope.state = 'draining';
  // A constructor that calls `dispose()` is itself a build under way.
  if (stack.entry !== undefined) await Promise.resolve();
  while (scope.busy > 0) await new Promise<void>((resolve) => (scope.onIdle = resolve));
  scope.state = 'disposed';

  let failures: Map<Entry, unknown[]> | undefined;
  // One object can be kept under several keys. Its first entry owns it, and honours the hooks of the later ones.
  let handedDown: Map<unknown, readonly Disposer[]> | undefined;
  const entries = scope.entries();
  scope.clear();
  for (const entry of entries) {
    const { value } = entry;
    let hooks = hooksFor(scope, entry.id, value);
    if (handedDown?.has(value)) hooks = [...new Set([...hooks, ...handedDown.get(value)!])];
    if (!entry.owned || scope.descendsFrom(value)) {
      if (hooks.length > 0) (handedDown ??= new Map()).set(value, hooks);
      continue;
    }
    for (let at = 0; at < Math.max(hooks.length, 1); at++) {
      try {
        scope.state = 'calling a disposer';
        const result = hooks.length > 0 ? hooks[at]!(value as never) : ownDisposer(value)?.call(value);
        scope.state = 'disposed';
        if (result !== undefined) await (result as Promise<unknown>);
      } catch (error) {
        (failures ??= new Map()).set(entry, [...(failures.get(entry) ?? []), error]);
      }
    }
  }
  scope.state = 'disposed';
  scope.outdate();
  if (failures) {
    const names = [...failures.keys()].map(({ id }) => nameOf((id as Binding | Retired).key));
    throw new AggregateError([...failures.values()].flat(), `Could not dispose ${names.join(', ')}.`);
  }
}
