import type { ActivityKind } from '../activities/activity.js';
import { traceOf, traced, tracerOf } from '../activities/tracing.js';
import { BootActivity } from '../execution/watching.js';
import { nameOf } from '../keys.js';
import type { Store } from '../ownership/store.js';
import { isPromise } from '../probes.js';
import { type Wait, warnOfStalls } from './stalls.js';

/** How long a boot may take before it says what it is waiting for, in milliseconds. */
const PATIENCE = 10_000;

/** Knows which parts of an application's boot are under way, traces them, and warns of those that stall. */
export class BootWatch {
  readonly #running = new Map<BootActivity, string>();
  #watchers = 0;
  #stop: (() => void) | undefined;
  #onChange: (() => void) | undefined;

  constructor(private readonly store: Store) {}

  /** The parts that are under way, in words. */
  get pending(): string | undefined {
    const names = [...this.#running].map(([{ chain }, name]) =>
      chain.length === 0 ? name : `${name}, which awaits ${chain.map(nameOf).join(' → ')}`,
    );
    return names.length === 0 ? undefined : names.join(', and ');
  }

  /** Keeps watch until some work has settled. The time counts from the start of the outermost work. */
  during<Result>(work: Promise<Result>, onEnd?: () => void): Promise<Result> {
    const look = (): Wait => ({ what: this.pending, changed: new Promise<void>((wake) => (this.#onChange = wake)) });
    if (this.#watchers++ === 0) this.#stop = warnOfStalls(this.store, PATIENCE, 'the boot', look);
    this.#onChange?.();
    const end = (): void => {
      onEnd?.();
      if (--this.#watchers === 0) this.#stop!();
    };
    work.then(end, end);
    return work;
  }

  /** Runs a callback, or the boot of a provider of this class. */
  run(kind: ActivityKind, name: string, work: () => unknown, provider?: object): unknown {
    const activity = new BootActivity(kind, this.store);
    const tracer = provider && tracerOf('boot');
    const run = (): unknown => activity.runToEnd(work);
    const result = tracer ? traced(tracer, (activity.trace = traceOf(provider)), run) : run();
    if (!isPromise(result)) return result;
    this.#running.set(activity, name);
    return this.during(result, () => this.#running.delete(activity));
  }
}
