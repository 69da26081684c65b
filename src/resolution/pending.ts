import type { Scope } from './scope.js';
import { IDLE, load, save } from './stack.js';

type Listener = (failed: boolean, outcome: unknown) => void;

/**
 * A value that is not there yet. A promise cannot stand in for it: a promise would swallow a value that is itself a
 * thenable, and would report a failure that nobody is left to hear.
 *
 * It settles only from a promise's callback, so always on an empty stack and after its listeners are in place.
 */
export class Pending {
  #listener: Listener | undefined;
  #others: Listener[] | undefined;

  listen(listener: Listener): void {
    if (this.#listener === undefined) this.#listener = listener;
    else (this.#others ??= []).push(listener);
  }

  settle(failed: boolean, outcome: unknown): void {
    if (!failed && outcome instanceof Pending) return outcome.listen(this.settle.bind(this));
    this.#listener?.(failed, outcome);
    this.#others?.forEach((listener) => listener(failed, outcome));
  }

  /** Goes on once the value is there, in the frame that is on the stack now. */
  next(resume: (value: unknown) => unknown): Pending {
    const frame = save();
    const result = new Pending();
    frame.awaiting = true;
    this.listen((failed, outcome) => {
      if (!failed) {
        load(frame);
        try {
          outcome = resume(outcome);
        } catch (error) {
          failed = true;
          outcome = error;
        }
        load(IDLE);
      }
      result.settle(failed, outcome);
    });
    return result;
  }

  /** In a box, an array of one, the value is safe from being taken for a promise. */
  toPromise(boxed = false): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.listen((failed, outcome) => (failed ? reject(outcome) : resolve(boxed ? [outcome] : outcome)));
    });
  }
}

/** Hands a value on at once, or through a promise if it is pending. */
export function whenReady(result: unknown, next: (value: unknown) => unknown): unknown {
  return result instanceof Pending ? result.toPromise(true).then((box) => next((box as unknown[])[0])) : next(result);
}

/** Native promises only, of any realm. Any other thenable is an ordinary value. */
export function isPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return value instanceof Promise || (value as Promise<unknown>)[Symbol.toStringTag] === 'Promise';
}

/** Waits for a promise. Until all that follows from it has run, the scope counts as busy and is not disposed. */
export function awaited(promise: Promise<unknown>, scope: Scope, boxed = false): Pending {
  const pending = new Pending();
  const finish = (failed: boolean, outcome: unknown): void => {
    pending.settle(failed, outcome);
    scope.countBusy(-1);
  };
  scope.countBusy(1);
  void promise.then(
    (value) => finish(false, boxed ? (value as unknown[])[0] : value),
    (error) => finish(true, error),
  );
  return pending;
}

/** Fills in the pending items of `values`, all at once. The first failure is the outcome. */
export function gather(values: unknown[]): Pending {
  const all = new Pending();
  let missing = 0;
  values.forEach((value, at) => {
    if (!(value instanceof Pending)) return;
    missing++;
    value.listen((failed, outcome) => {
      values[at] = outcome;
      if (missing <= 0) return;
      missing = failed ? 0 : missing - 1;
      if (missing === 0) all.settle(failed, outcome);
    });
  });
  return all;
}
