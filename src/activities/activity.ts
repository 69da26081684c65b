import { isPromise, promiseIfThenable } from '../probes.js';

/** The part of `AsyncLocalStorage` that is used here. */
export interface AsyncStorage<T> {
  getStore(): T | undefined;
  run<Result, Args extends unknown[]>(store: T, fn: (...args: Args) => Result, ...args: Args): Result;
  disable(): void;
}

/** What a user's function is doing for the container or application that called it. */
export type ActivityKind = 'build' | 'disposal' | 'booting' | 'provider boot' | 'booted' | 'termination' | 'watched';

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

/** Before Node 24, `AsyncLocalStorage` slows every promise in the process for as long as it is on. */
function switchOffIfIdle(): void {
  isSwitchOffDue = false;
  try {
    if (activities.unfinished === 0) storage!.disable();
  } catch {
    // Some edge runtimes cannot turn it off, and pay nothing for leaving it on.
  }
}

/**
 * One call of a user's function that Keelson waits for. Knowing which activities the running code is part of is how
 * Keelson sees that something is about to wait for itself.
 */
export class Activity {
  /** The activity that began this one. */
  outer = currentActivity();

  constructor(
    readonly kind: ActivityKind,
    /** Who waits for it. `undefined` once it has ended, so that a timer it left behind retains nothing. */
    public waiter: object | undefined,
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

  end(): void {
    this.waiter = this.outer = undefined;
    if (--activities.unfinished > 0 || isSwitchOffDue || !storage) return;
    // A turn later, so that a run of short activities switches it only once.
    isSwitchOffDue = true;
    void Promise.resolve().then(switchOffIfIdle);
  }
}

/** Runs a function as an activity that lasts until its result has settled. It gives a promise for any thenable. */
export function runActivity(kind: ActivityKind, waiter: object, fn: () => unknown): unknown {
  return runAs(new Activity(kind, waiter), fn);
}

export function runAs(activity: Activity, fn: () => unknown): unknown {
  let result: unknown;
  try {
    result = activity.run(() => promiseIfThenable(fn()));
  } finally {
    if (!isPromise(result)) activity.end();
  }
  return isPromise(result) ? result.finally(() => activity.end()) : result;
}

function currentActivity(): Activity | undefined {
  return activities.running ?? (activities.unfinished > 0 ? storage?.getStore() : undefined);
}

/** The innermost unfinished activity around the running code that passes a test. */
export function enclosing(test: (activity: Activity) => boolean): Activity | undefined {
  let activity = currentActivity();
  while (activity !== undefined && !(activity.waiter !== undefined && test(activity))) activity = activity.outer;
  return activity;
}

export function isInside(kind: ActivityKind, waiter: object): boolean {
  return enclosing((activity) => activity.kind === kind && activity.waiter === waiter) !== undefined;
}

/** Begins work that belongs to none of the activities around it. It must not do anything before its first `await`. */
export function apart<Result>(work: () => Result): Result {
  return activities.unfinished > 0 && storage ? storage.run(undefined, work) : work();
}
