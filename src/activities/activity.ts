import { isAsyncFunction, isPromise } from '../probes.js';

/** The part of `AsyncLocalStorage` that is used here. */
export interface AsyncStorage<T> {
  getStore(): T | undefined;
  run<Result>(store: T, fn: () => Result): Result;
  disable(): void;
}

/** What a user's function is doing for the container or application that called it. */
export type ActivityKind = 'build' | 'disposal' | 'booting' | 'provider boot' | 'booted' | 'termination';

export const activities: {
  /** The innermost activity on the call stack. */
  running: Activity | undefined;
  /** How many activities are being followed across their awaits. */
  followed: number;
} = { running: undefined, followed: 0 };

let storage: AsyncStorage<Activity | undefined> | null | undefined;

/** Whether the runtime has `AsyncLocalStorage`. Without it, an activity is known only until its first `await`. */
export function canFollow(): boolean {
  type Hooks = { AsyncLocalStorage: new () => AsyncStorage<Activity | undefined> };
  if (storage === undefined) {
    const { process } = globalThis as { process?: { getBuiltinModule?(id: string): Hooks | undefined } };
    const hooks = process?.getBuiltinModule?.('node:async_hooks');
    storage = hooks ? new hooks.AsyncLocalStorage() : null;
  }
  return storage !== null;
}

/**
 * One call of a user's function that Keelson waits for. Knowing which activities the running code is part of is how
 * Keelson sees that something is about to wait for itself.
 */
export class Activity {
  /** The activity that began this one. */
  outer = currentActivity();
  private isFollowed = false;

  constructor(
    readonly kind: ActivityKind,
    /** Who waits for it. `undefined` once it has ended, so that a timer it left behind retains nothing. */
    public waiter: object | undefined,
  ) {}

  /** Calls the function. Following it slows every promise in the process until the activity ends. */
  run<Result>(fn: () => Result, follows: boolean): Result {
    const { running } = activities;
    activities.running = this;
    try {
      if (!follows || !canFollow()) return fn();
      this.isFollowed = true;
      activities.followed++;
      return storage!.run(this, fn);
    } finally {
      activities.running = running;
    }
  }

  end(): void {
    this.waiter = this.outer = undefined;
    if (!this.isFollowed || --activities.followed > 0) return;
    try {
      storage!.disable();
    } catch {
      // Some edge runtimes cannot turn it off, and pay nothing for leaving it on.
    }
  }
}

/** Runs a function as an activity that lasts until its result has settled. */
export function runActivity(kind: ActivityKind, waiter: object, fn: () => unknown): unknown {
  const activity = new Activity(kind, waiter);
  let result: unknown;
  try {
    result = activity.run(fn, true);
  } finally {
    if (!isPromise(result)) activity.end();
  }
  return isPromise(result) ? result.finally(() => activity.end()) : result;
}

function currentActivity(): Activity | undefined {
  return activities.running ?? (activities.followed > 0 ? storage!.getStore() : undefined);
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
  return activities.followed > 0 ? storage!.run(undefined, work) : work();
}

const guesses = new WeakMap<object, boolean>();

/** Whether a function is worth following though its caller expects no promise. The source of one that gives one mostly shows it. */
export function looksAsync(fn: object): boolean {
  let guess = guesses.get(fn);
  if (guess === undefined) {
    guess = isAsyncFunction(fn) || /\bthen\b|Promise|async|await/i.test(Function.prototype.toString.call(fn));
    guesses.set(fn, guess);
  }
  return guess;
}
