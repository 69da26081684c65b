import type { Store } from '../ownership/store.js';
import { lacksCaller, rejectedForCaller } from '../stacks.js';
import { type Frame, stack, withPath } from './frame.js';
import type { StepCall } from './step-call.js';

type Resume = (values: unknown[], frame: Frame) => unknown;

export interface Listener {
  onSettled(failed: boolean, outcome: unknown, slot: number): void;
}

/**
 * A value that is not there yet. A promise cannot stand in for it: a promise would swallow a value that is itself a
 * thenable, and would report a failure that nobody is left to hear. It would also take several microtasks for each
 * level, and so change the order in which siblings are built.
 *
 * It settles only from a promise's callback, so always on an empty stack and after its listeners are in place.
 */
export class Pending implements Listener {
  private listener: Listener | undefined = undefined;
  private slot = 0;
  /** Holds the listeners after the first, which is mostly the only one. */
  private others: { listener: Listener; slot: number }[] | undefined = undefined;

  /** `slot` is handed back, so that one listener can wait for several values. */
  listen(listener: Listener, slot = 0): void {
    if (this.listener !== undefined) return void (this.others ??= []).push({ listener, slot });
    this.listener = listener;
    this.slot = slot;
  }

  onSettled(failed: boolean, outcome: unknown): void {
    this.listener?.onSettled(failed, outcome, this.slot);
    if (this.others !== undefined) {
      for (const { listener, slot } of this.others) listener.onSettled(failed, outcome, slot);
    }
  }

  /** In a box, an array of one, the value is safe from being taken for a promise. */
  toPromise(boxed = false): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.listen({
        onSettled(failed, outcome) {
          if (!failed) resolve(boxed ? [outcome] : outcome);
          else if (lacksCaller(outcome)) resolve(rejectedForCaller(outcome));
          else reject(outcome);
        },
      });
    });
  }
}

export function isPending(value: unknown): value is Pending {
  return value instanceof Pending;
}

/** Waits for the pending items among some values, all at once, and then goes on in the frame that it was made in. */
class Continuation implements Listener {
  readonly result = new Pending();
  private missing = 0;

  constructor(
    private readonly values: unknown[],
    private readonly frame: Frame,
    private readonly resume: Resume,
  ) {
    for (let slot = 0; slot < values.length; slot++) {
      const value = values[slot];
      if (!(value instanceof Pending)) continue;
      value.listen(this, slot);
      this.missing++;
    }
  }

  onSettled(failed: boolean, outcome: unknown, slot: number): void {
    // The first failure is the outcome.
    if (this.missing === 0) return;
    this.missing = failed ? 0 : this.missing - 1;
    this.values[slot] = outcome;
    if (this.missing > 0) return;
    if (!failed) {
      // The caller has left the stack, so whatever this frame does from now on may wait.
      (stack.top = this.frame).mode = 'async';
      try {
        outcome = this.resume(this.values, this.frame);
      } catch (error) {
        failed = true;
        outcome = withPath(error, this.frame);
      }
      stack.top = undefined;
    }
    if (outcome instanceof Pending) outcome.listen(this.result);
    else this.result.onSettled(failed, outcome);
  }
}

/** Goes on once every pending item of `values` has been replaced by its value. */
export function continueWith(values: unknown[], frame: Frame, resume: Resume): Pending {
  return new Continuation(values, frame, resume).result;
}

/** Hands a value on at once, or through a promise if it is pending. */
export function whenReady(result: unknown, next: (value: unknown) => unknown): unknown {
  return result instanceof Pending ? result.toPromise(true).then((box) => next((box as unknown[])[0])) : next(result);
}

export function toPromise<T>(result: unknown): Promise<T> {
  return (result instanceof Pending ? result.toPromise() : Promise.resolve(result)) as Promise<T>;
}

/** Waits for a promise. Until all that follows from it has run, the store is not disposed. */
export function holdOpenFor(promise: Promise<unknown>, store: Store, call?: StepCall): Pending {
  const pending = new Pending();
  const settle = (outcome: unknown, failed = false): void => {
    call?.end();
    pending.onSettled(failed, outcome);
    store.count('awaits', -1);
  };
  store.count('awaits', 1);
  promise.then(settle, (error) => settle(withPath(error, call?.frame), true));
  return pending;
}
