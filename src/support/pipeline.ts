import { Container } from '../container/container.js';
import { checkContainer, currentContainer } from '../container/current.js';
import { withValue } from '../container/extension.js';
import { check } from '../errors.js';
import { type Key, isKey, isName, isObject } from '../keys.js';
import { isClass } from '../metadata/declarations.js';
import { forwarder } from './forwarding.js';

/** Passes a value to the rest of the pipeline. It gives a promise if anything further on is async. */
export type Next<T> = (value: T) => unknown;

type Stage<T> = ((value: T, next: Next<T>, ...args: never[]) => unknown) | Key | object;

/** A function, an object, or a key that gives either. In an array, it is followed by its own arguments. */
export type Pipe<T> = Stage<T> | readonly [Stage<T>, ...unknown[]];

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
    const stages = pipes.map((pipe: unknown) => (Array.isArray(pipe) ? [...(pipe as unknown[])] : [pipe]));
    for (const [stage] of stages) {
      check(isObject(stage) || isKey(stage), 'through', 'functions, objects or keys', stage);
    }
    this.#pipes = stages;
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
    const [pipes, method] = [this.#pipes, this.#method];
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
        if (typeof stage === 'function' ? !isClass(stage) : !isKey(stage)) return use(stage);
        return withValue(this.#container?.current() ?? currentContainer(), stage as Key, use);
      };
    return from(0)(this.#value as T) as Result;
  }
}
