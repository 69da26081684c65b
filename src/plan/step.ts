import type { Container } from '../container/container.js';
import { isAsyncFunction } from '../probes.js';

type Run = (input: never, container: Container) => unknown;

/** One piece of work in a node: making the value, extending it, or a hook. */
export class Step {
  /** `'plain'` gives a value. `'maybeAsync'` may give a promise, which is awaited. `'async'` is known to give one. */
  timing: 'plain' | 'maybeAsync' | 'async';
  /** Whether `run` hands the container on to a user's function. */
  passesContainer: boolean;

  constructor(
    readonly run: Run,
    /** What `run` returns: the node's value, or nothing of interest. */
    readonly result: 'value' | 'ignored',
    /** The user's function that `run` calls, if any. */
    readonly fn?: object,
  ) {
    this.timing = fn === undefined ? 'plain' : isAsyncFunction(fn) ? 'async' : 'maybeAsync';
    this.passesContainer = fn !== undefined;
  }
}

/** A step of Keelson's own, which never waits. */
export function plain(run: Run, result: Step['result'] = 'value'): Step {
  return new Step(run, result);
}

/** A step that calls a user's function. */
export function calling(fn: object, run: Run, result: Step['result'] = 'value'): Step {
  return new Step(run, result, fn);
}

/** Of the steps that follow a value's creation, only an extender has a user's function replace it. */
export function isExtender({ fn, result }: Step): boolean {
  return fn !== undefined && result === 'value';
}
