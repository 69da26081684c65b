/** The tracing channels, where the runtime has `node:diagnostics_channel`. Without a subscriber, nothing is allocated. */
import { nameOf } from '../keys.js';
import { isPromise } from '../probes.js';
import { builtIn } from './activity.js';

/** The message of one task, which is the same object at each event. */
export interface Trace {
  readonly name: string;
  /** Set before `end` if the task has to wait, and so will have `asyncStart` and `asyncEnd`. */
  isAsync?: true;
  /** The builds that something else had started, and that this task waits for. */
  awaits?: Trace[];
  error?: unknown;
}

interface Channel {
  /** On Workers it is a method, under older compatibility dates. */
  readonly hasSubscribers: boolean | (() => boolean);
  publish(message: Trace): void;
  runStores<Result>(message: Trace, fn: () => Result): Result;
}

export type Tracer = Record<'start' | 'end' | 'asyncStart' | 'asyncEnd' | 'error', Channel>;
type Kind = 'build' | 'boot' | 'shutdown' | 'dispose';

const tracers: Partial<Record<Kind, Tracer | null>> = {};

function open(kind: Kind): Tracer | null {
  return (
    builtIn<{ tracingChannel?(name: string): Tracer }>('node:diagnostics_channel')?.tracingChannel?.(
      `keelson:${kind}`,
    ) ?? null
  );
}

/** The channels for a kind of task, if any of them has a subscriber. */
export function tracerOf(kind: Kind): Tracer | undefined {
  const tracer = tracers[kind] === undefined ? (tracers[kind] = open(kind)) : tracers[kind];
  if (tracer === null) return undefined;
  const { start, end, asyncStart, asyncEnd, error } = tracer;
  return isHeard(start) || isHeard(end) || isHeard(asyncStart) || isHeard(asyncEnd) || isHeard(error)
    ? tracer
    : undefined;
}

function isHeard(channel: Channel): boolean {
  const { hasSubscribers } = channel;
  return typeof hasSubscribers === 'function' ? hasSubscribers.call(channel) : hasSubscribers;
}

export function traceOf(subject: unknown): Trace {
  return { name: typeof subject === 'string' ? subject : nameOf(subject) };
}

type OnSettled = (failed: boolean, outcome: unknown) => void;

/** Has a result tell when it settles, and says whether it has yet to. */
type Watch = (result: unknown, onSettled: OnSettled) => boolean;

const watchPromise: Watch = (result, onSettled) => {
  if (!isPromise(result)) return false;
  result.then(
    (value) => onSettled(false, value),
    (error) => onSettled(true, error),
  );
  return true;
};

/** Runs a task between its events, and gives its result untouched, which Node's own `tracePromise` would not. */
export function traced(tracer: Tracer, trace: Trace, work: () => unknown, watch = watchPromise): unknown {
  const fail = (error: unknown): void => tracer.error.publish(Object.assign(trace, { error }));
  const onSettled: OnSettled = (failed, outcome) => {
    if (failed) fail(outcome);
    tracer.asyncStart.publish(trace);
    tracer.asyncEnd.publish(trace);
  };
  return tracer.start.runStores(trace, () => {
    try {
      const result = work();
      if (watch(result, onSettled)) trace.isAsync = true;
      return result;
    } catch (error) {
      fail(error);
      throw error;
    } finally {
      tracer.end.publish(trace);
    }
  });
}

/** Runs a task, between its events if there is a subscriber. */
export function maybeTraced(kind: Kind, subject: unknown, work: () => unknown): unknown {
  const tracer = tracerOf(kind);
  return tracer === undefined ? work() : traced(tracer, traceOf(subject), work);
}
