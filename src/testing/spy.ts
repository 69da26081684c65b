import type { Container } from '../container/container.js';
import { checkContainer } from '../container/current.js';
import { checkKey } from '../errors.js';
import { type Key, isObject } from '../keys.js';
import { countAsSame } from '../ownership/owners.js';
import { Node } from '../plan/node.js';
import { plain } from '../plan/step.js';
import { isPromise } from '../probes.js';
import { Forwarding, isOfAnyFunction } from '../support/forwarding.js';
import { type Double, install } from './doubles.js';

/** One call that a spy saw. */
export interface Call {
  /** `undefined` where the service is itself a function. */
  readonly method: string | symbol | undefined;
  readonly args: readonly unknown[];
  /** What it returned, if it did. */
  result?: unknown;
  /** What it threw, if it did. */
  error?: unknown;
}

/** What {@link spy} returns. */
export interface Spy extends Double {
  /** The calls so far, in the order in which they began. */
  readonly calls: readonly Call[];
}

type Recorder = (method: Call['method'], args: readonly unknown[], run: () => unknown) => unknown;

/** A proxy that passes for a value, and has each call of it or of its methods recorded. */
function watcherOf(real: object, around: Recorder): object {
  const subject = (): object => real;
  const onCreate = (watcher: object): void => countAsSame(watcher, real);
  if (typeof real !== 'function') {
    // Node prints a proxy's target without asking the proxy, so the target names the value to print.
    const printed = { [Symbol.for('nodejs.util.inspect.custom')]: { value: subject, configurable: true } };
    const target = Object.create(Reflect.getPrototypeOf(real), printed) as object;
    return new Forwarding(subject, { around, onCreate }).proxy(target);
  }
  return new Forwarding(subject, { around, onCreate, isOwn: (name) => isOfAnyFunction(name, subject) }).proxy(real, {
    apply: (_, self, args) => around(undefined, args, () => Reflect.apply(real, self, args)),
  });
}

/** Records the calls made on a key's value by whoever resolves it from now on. The real value answers them. */
export function spy(container: Container, key: Key): Spy {
  checkContainer('spy', container);
  checkKey('spy', key);
  const calls: Call[] = [];
  const watchers = new WeakMap<object, object>();
  let isRecording = true;

  const record: Recorder = (method, args, run) => {
    const call: Call = { method, args };
    if (isRecording) calls.push(call);
    try {
      return (call.result = run());
    } catch (error) {
      call.error = error;
      throw error;
    }
  };

  const watch = (real: unknown): unknown => {
    if (!isObject(real) || isPromise(real)) return real;
    if (!watchers.has(real)) {
      const watcher = watcherOf(real, record);
      watchers.set(real, watcher).set(watcher, watcher);
    }
    return watchers.get(real);
  };

  const double = install(container, key, false, (_, plan) => {
    const node = new Node(undefined).forwardTo(plan());
    node.after = [plain(watch)];
    return node.seal();
  });
  const restore = (): void => {
    isRecording = false;
    double.restore();
  };
  return { calls, restore, [Symbol.dispose]: restore };
}
