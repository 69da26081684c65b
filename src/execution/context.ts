import { type AsyncStorage, activities } from '../activities/activity.js';
import { KIND } from '../keys.js';
import { isModifier, unwrap } from '../metadata/dependencies.js';
import type { Store } from '../ownership/store.js';
import { disposed } from './faults.js';
import { type Frame, failure, stack } from './frame.js';
import { enclosingCall } from './step-call.js';

export const context: {
  /** Carries the ambient scope across awaits. `keelson/node` provides it. */
  scopes: AsyncStorage<Store | undefined> | undefined;
  /** The global container. */
  global: Store | undefined;
} = { scopes: undefined, global: undefined };

/** The frame that the running code belongs to: on the stack, or left there before an `await`. */
export function activeFrame(): Frame | undefined {
  return stack.top ?? (activities.unfinished > 0 ? enclosingCall()?.frame : undefined);
}

/** The ambient scope, or the owner of the singleton being built. */
export function ambient(): Store | undefined {
  return context.scopes?.getStore() ?? activeFrame()?.holder?.store;
}

/** The ambient scope if it descends from this one, otherwise this one. */
export function currentStore<S extends Store>(store: S): S {
  const current = ambient();
  return current?.descendsFrom(store) ? (current as S) : store;
}

/** Whether a request's scope is ambient, which a singleton of this owner must neither see nor retain. */
export function isForeignTo(owner: Store): boolean {
  const current = context.scopes?.getStore();
  return current !== undefined && current !== owner;
}

export function asOwner<T>(owner: Store, build: () => T): T {
  return isForeignTo(owner) ? context.scopes!.run(owner, build) : build();
}

/** A container that is only waiting for builds serves those builds, and any work that they start. */
export function assertOpen(store: Store, asked?: unknown): void {
  for (let each: Store | undefined = store; each !== undefined; each = each.parent) {
    if (each.phase === 'open' || (each.phase === 'draining' && (each.isInUse || activeFrame() !== undefined))) continue;
    throw failure(disposed(each !== store, subjectOf(asked)));
  }
}

/** The key, tag or config path that a dependency is about. */
function subjectOf(asked: unknown): unknown {
  if (!isModifier(asked)) return unwrap(asked);
  return asked[KIND] === 'custom' || asked[KIND] === 'value' ? undefined : subjectOf(asked.of);
}
