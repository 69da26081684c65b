import { Container } from '../container/container.js';
import { checkContainer, currentContainer } from '../container/current.js';
import { withValue } from '../container/extension.js';
import { ownContainer } from '../container/global.js';
import { check } from '../errors.js';
import { type Key, isKey, isName, isObject } from '../keys.js';
import { isHandlerClass } from '../metadata/classes.js';
import { isPromise, promiseIfThenable } from '../probes.js';
import { forwarder } from './forwarding.js';

/** Passes a value to the rest of the pipeline. It gives a promise if anything further on is async. */
export type Next<T> = (value: T) => unknown;

/** A pipe without its extra arguments. */
export type Stage<T> = ((value: T, next: Next<T>, ...args: never[]) => unknown) | Key | object;

/** A function, an object, or a key that gives either. In an array, it is followed by its own arguments. */
export type Pipe<T> = Stage<T> | readonly [Stage<T>, ...unknown[]];

/** Each pipe as a list of its stage and its own arguments. */
function stagesOf(caller: string, pipes: readonly unknown[]): unknown[][] {
  const stages = pipes.map((pipe) => (Array.isArray(pipe) ? [...(pipe as unknown[])] : [pipe]));
  for (const [stage] of stages) check(isObject(stage) || isKey(stage), caller, 'functions, objects or keys', stage);
  return stages;
}

/** `try` and `finally`, for an action and a clean-up that may each be async. It gives a promise only if one is. */
function withCleanUp(action: () => unknown, cleanUp: () => unknown): unknown {
  const finish = (outcome: () => unknown): unknown => {
    const cleaning = promiseIfThenable(cleanUp());
    return isPromise(cleaning) ? cleaning.then(outcome) : outcome();
  };
  let result: unknown;
  try {
    result = action();
  } catch (error) {
    return finish(() => {
      throw error;
    });
  }
  return isPromise(result) ? result.finally(cleanUp) : finish(() => result);
}

/**
 * Sends a value through pipes, each of which may change it, pass it on, or answer for the rest.
 *
 * @example
 * await new Pipeline(container).send(order).through([Validate, [Limit, 10]]).run(save);
 */
export class Pipeline<T = unknown> {
  readonly #container: Container | undefined;
  #value: unknown;
  #pipes: readonly (readonly unknown[])[] = [];
  #method: string | symbol = 'handle';
  #finally: ((value: never) => unknown) | undefined;

  /** Pipes that are keys are resolved from `container.current()`, or with no container from `app()`. */
  constructor(container?: Container) {
    if (container !== undefined) checkContainer('new Pipeline', container);
    this.#container = container;
  }

  /** @internal */
  static get inject(): unknown[] {
    return [Container];
  }

  /** Sets the value to send. */
  send<Value>(value: Value): Pipeline<Value> {
    this.#value = value;
    return this as Pipeline<unknown> as Pipeline<Value>;
  }

  /** Sets the pipes, first to last. */
  through(pipes: readonly Pipe<T>[]): this {
    check(Array.isArray(pipes), 'through', 'an array of pipes', pipes);
    this.#pipes = stagesOf('through', pipes);
    return this;
  }

  /** Adds pipes after those that it has. A lone array is a list of pipes, as it is for `through`. */
  pipe(pipes: readonly Pipe<T>[]): this;
  pipe(...pipes: Pipe<T>[]): this;
  pipe(...pipes: unknown[]): this {
    const added = pipes.length === 1 && Array.isArray(pipes[0]) ? (pipes[0] as unknown[]) : pipes;
    this.#pipes = [...this.#pipes, ...stagesOf('pipe', added)];
    return this;
  }

  /** Sets what is called with the value that was sent, once a run has succeeded or failed. A promise is awaited. */
  finally(callback: (value: T) => unknown): this {
    check(typeof callback === 'function', 'finally', 'a function', callback);
    this.#finally = callback;
    return this;
  }

  /** Sets the method that is called on pipes that are objects. The default is `handle`. */
  via(method: string | symbol): this {
    check(isName(method), 'via', "a method's name", method);
    this.#method = method;
    return this;
  }

  /** Runs the pipes, and gives what the first returns: a promise only if something on the way is async. */
  run<Result = T>(destination?: (value: T) => Result): Result | Promise<Awaited<Result>> {
    check(destination === undefined || typeof destination === 'function', 'run', 'a function or nothing', destination);
    const [sent, pipes, method, last] = [this.#value, this.#pipes, this.#method, this.#finally];
    const from =
      (at: number): Next<T> =>
      (value) => {
        if (at === pipes.length) return destination ? destination(value) : value;
        const [stage, ...own] = pipes[at]!;
        const args = [value, from(at + 1), ...own];
        const use = (pipe: unknown): unknown =>
          typeof pipe === 'function'
            ? Reflect.apply(pipe, undefined, args)
            : forwarder(() => Object(pipe) as object, method)(...args);
        const isKeyed =
          typeof stage === 'function'
            ? isHandlerClass(stage, this.#container?.current() ?? ownContainer())
            : isKey(stage);
        return isKeyed ? withValue(this.#current(), stage as Key, use) : use(stage);
      };
    const start = (): unknown => from(0)(sent as T);
    return (last ? withCleanUp(start, () => last(sent as never)) : start()) as Result;
  }

  #current(): Container {
    return this.#container?.current() ?? currentContainer();
  }
}
