import { isPromise, promiseIfThenable } from '../probes.js';

/** The part of `AsyncLocalStorage` that is used here. */
export interface AsyncStorage<T> {
  getStore(): T | undefined;
  run<Result, Args extends unknown[]>(store: T, fn: (...args: Args) => Result, ...args: Args): Result;
  /** Only there where it rests on promise hooks. */
  readonly enabled?: boolean;
  disable(): void;
}

/** What a user's function is doing for the container or application that called it. */
export type ActivityKind =
  | 'build'
  | 'disposal'
  | 'early disposal' // of some values, ahead of their container
  | 'booting'
  | 'provider boot'
  | 'deferred boot' // which is part of a build
  | 'booted'
  | 'termination';

/** What an activity needs to know of its container's store. */
interface Owner {
  readonly isChild: boolean;
  descendsFrom(other: this): boolean;
}

export const activities: {
  /** The innermost activity on the call stack. */
  running: Activity | undefined;
  /** How many activities have begun and not ended. */
  unfinished: number;
} = { running: undefined, unfinished: 0 };

let storage: AsyncStorage<Activity | undefined> | null | undefined;
let isSwitchOffDue = false;

/** One of Node's own modules, where the runtime offers it with no import. */
export function builtIn<Module>(id: string): Module | undefined {
  return (globalThis as { process?: { getBuiltinModule?(id: string): Module } }).process?.getBuiltinModule?.(id);
}

/** Whether the runtime has `AsyncLocalStorage`. Without it, an activity is known only until its first `await`. */
export function canFollow(): boolean {
  if (storage === undefined) {
    const hooks = builtIn<{ AsyncLocalStorage: new () => AsyncStorage<Activity | undefined> }>('node:async_hooks');
    storage = hooks ? new hooks.AsyncLocalStorage() : null;
  }
  return storage !== null;
}

/** Where `AsyncLocalStorage` rests on promise hooks, as before Node 24, it slows every promise for as long as it is on. */
function switchOffIfIdle(): void {
  isSwitchOffDue = false;
  if (activities.unfinished === 0) storage!.disable();
}

/**
 * One call of a user's function that Keelson waits for, or all of a scope's disposers. Knowing which activities the
 * running code is part of is how Keelson sees that something is about to wait for itself.
 */
export class Activity {
  /** The activity that began this one. */
  outer = currentActivity();

  constructor(
    readonly kind: ActivityKind,
    /** Whom it works for. `undefined` once it has ended, so that a timer it left behind retains nothing. */
    public store: Owner | undefined,
  ) {
    activities.unfinished++;
  }

  /** Calls a function as part of this activity, which is then followed across that function's awaits. */
  run<A, B, Result>(fn: (a: A, b: B) => Result, a?: A, b?: B): Result {
    const { running } = activities;
    activities.running = this;
    try {
      return canFollow() ? storage!.run(this, fn, a as A, b as B) : fn(a as A, b as B);
    } finally {
      activities.running = running;
    }
  }

  /** Runs a function until its result has settled, and then ends. It gives a promise for any thenable. */
  runToEnd(fn: () => unknown): unknown {
    let result: unknown;
    try {
      result = this.run(() => promiseIfThenable(fn()));
    } finally {
      if (!isPromise(result)) this.end();
    }
    return isPromise(result) ? result.finally(() => this.end()) : result;
  }

  end(): void {
    this.store = this.outer = undefined;
    if (--activities.unfinished > 0 || isSwitchOffDue || !storage?.enabled) return;
    // A turn later, so that a run of short activities switches it only once.
    isSwitchOffDue = true;
    void Promise.resolve().then(switchOffIfIdle);
  }
}

/** The activity that the running code is part of, unless that has ended. */
export function currentActivity(): Activity | undefined {
  const activity = activities.running ?? (activities.unfinished > 0 ? storage?.getStore() : undefined);
  return activity?.store === undefined ? undefined : activity;
}

/** All that it is part of, innermost first. */
export function activitiesAround(): Activity[] {
  const all: Activity[] = [];
  for (let each = currentActivity(); each?.store !== undefined; each = each.outer) all.push(each);
  return all;
}

/**
 * Would the running code wait for itself, if it waited for a container's work of these kinds? If so, this gives the
 * activity that it is part of. A container waits for the builds of all below it, and for the disposers of its children.
 */
export function selfWait(store: Owner, ...kinds: ActivityKind[]): Activity | undefined {
  return activitiesAround().find(({ kind, store: own }) => {
    const isAwaitedFromAbove = kind === 'build' || (kind === 'disposal' && own!.isChild);
    return kinds.includes(kind) && (isAwaitedFromAbove ? own!.descendsFrom(store) : own === store);
  });
}

/** Begins work that belongs to none of the activities around it. It must not do anything before its first `await`. */
export function outsideActivities<Result>(work: () => Result): Result {
  return activities.unfinished > 0 && storage ? storage.run(undefined, work) : work();
}
