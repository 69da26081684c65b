/** What is noted about waits for the sake of stall warnings and tracing. No result depends on it. */
import { Activity, activitiesAround } from '../activities/activity.js';
import { type Trace, type Tracer, traceOf, traced } from '../activities/tracing.js';
import type { Key } from '../keys.js';
import { type Node, keysOf, pathBetween } from '../plan/node.js';
import { type Frame, pathOf } from './frame.js';
import { Pending } from './pending.js';
import type { Build } from './sharing.js';

/** A provider's boot or a boot callback, which can say what it is waiting for. */
export class BootActivity extends Activity {
  trace: Trace | undefined;
  private readonly waits = new Set<() => Key[]>();

  addWait(pending: Pending, frame: Frame, joined: Build | undefined): void {
    const below = (): Node[] => (joined ? pathBetween(joined.node, joined.waitingOn).slice(1) : []);
    const keys = (): Key[] => keysOf([...pathOf(frame), ...below()]);
    this.waits.add(keys);
    pending.listen({ onSettled: () => this.waits.delete(keys) });
  }

  /** The longest chain of keys that it awaits. */
  get chain(): Key[] {
    return [...this.waits].map((keys) => keys()).reduce((a, b) => (b.length > a.length ? b : a), []);
  }
}

/** Notes that a frame has to wait: for the function that it has called, or for a build that it has joined. */
export function noteWait(pending: Pending, frame: Frame, joined?: Build): void {
  const boot = activitiesAround().find((each) => each instanceof BootActivity);
  boot?.addWait(pending, frame.branch(), joined);
  if (joined?.trace === undefined) return;
  let waiter = frame.build;
  while (waiter !== undefined && waiter.trace === undefined) waiter = waiter.starter;
  const trace = waiter?.trace ?? boot?.trace;
  if (trace !== undefined && !trace.awaits?.includes(joined.trace)) (trace.awaits ??= []).push(joined.trace);
}

/** Runs a singleton's build between its events. */
export function tracedBuild(tracer: Tracer, build: Build, work: () => unknown): unknown {
  return traced(tracer, (build.trace = traceOf(build.node.key)), work, (result, onSettled) => {
    if (result instanceof Pending) result.listen({ onSettled });
    return result instanceof Pending;
  });
}
