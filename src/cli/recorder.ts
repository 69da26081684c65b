/** Turns the events of Keelson's tracing channels into steps, each with the time that it took itself. */
import { createHook } from 'node:async_hooks';
import { tracingChannel } from 'node:diagnostics_channel';
import { performance } from 'node:perf_hooks';
import type { Trace } from '../activities/tracing.js';

const KINDS = ['build', 'boot', 'shutdown', 'dispose'] as const;

/** One build, boot, shutdown or disposal. Its times are in milliseconds since the recording began. */
export interface Step {
  readonly kind: (typeof KINDS)[number];
  readonly name: string;
  readonly start: number;
  end: number;
  /** The time that it ran, and the time that the process was idle while it waited for anything but another step. */
  own: number;
  status: 'done' | 'failed' | 'unfinished';
  /** The steps that it began or joined, and that ended before it did. */
  readonly waitedFor: Step[];
}

/** How long the event loop has had nothing to run. */
const idleTime = (): number => performance.nodeTiming.idleTime;

/** What is known of a step while it is open. These times are on the clock of `idleTime`. */
interface Progress {
  readonly step: Step;
  readonly message: Trace;
  readonly began: number;
  ended: number | undefined;
  /** The steps that it began or joined, and when. */
  readonly needs: Map<Progress, number>;
  /** How many of its message's `awaits` are in `needs`. */
  joined: number;
}

/**
 * Steps run together, so the time from one's start to its end includes whatever the others did on the thread. To tell
 * them apart, each callback is charged to the step that scheduled it, and only `async_hooks` shows a callback's end.
 */
export class Recorder {
  readonly #origin = performance.now();
  readonly #all = new Map<Trace, Progress>();
  /** Whose code is on the call stack, innermost last. */
  readonly #running: (Progress | undefined)[] = [];
  #lastTick = 0;

  constructor() {
    for (const kind of KINDS) {
      const { start, end, asyncEnd } = tracingChannel(`keelson:${kind}`);
      start.subscribe((message) => this.#begin(kind, message as Trace));
      end.subscribe((message) => {
        this.#leave();
        if (!(message as Trace).isAsync) this.#settle(message as Trace);
      });
      asyncEnd.subscribe((message) => this.#settle(message as Trace));
    }
    const schedulers = new Map<number, Progress>();
    createHook({
      init: (id) => void (this.#current && schedulers.set(id, this.#current)),
      before: (id) => this.#enter(schedulers.get(id)),
      after: () => this.#leave(),
    }).enable();
  }

  /** Every step in the order that they began. Any that is still open is ended now, as unfinished. */
  finish(): Step[] {
    const entered = new Set<Progress>();
    const all = [...this.#all.values()];
    // What a step waits for is ended before it. A chain can be too long to recurse down.
    for (const stack = [...all]; stack.length > 0;) {
      const progress = stack.pop()!;
      if (progress.ended !== undefined) continue;
      if (entered.has(progress)) this.#end(progress, 'unfinished');
      else stack.push(progress, ...[...progress.needs.keys()].filter((need) => !entered.has(need)));
      entered.add(progress);
    }
    return all.map(({ step }) => step);
  }

  /** A callback that outlives its step, as a socket's does, is nobody's. */
  get #current(): Progress | undefined {
    const progress = this.#running.at(-1);
    return progress?.ended === undefined ? progress : undefined;
  }

  /** Charges the running step for the time since the last event, and gives the time now. */
  #tick(): number {
    const now = performance.now() - this.#origin;
    const current = this.#current;
    if (current !== undefined) current.step.own += now - this.#lastTick;
    return (this.#lastTick = now);
  }

  #enter(progress: Progress | undefined): void {
    this.#tick();
    this.#running.push(progress);
  }

  #leave(): void {
    this.#tick();
    const progress = this.#running.pop();
    if (progress !== undefined) this.#noteJoins(progress);
  }

  #noteJoins(progress: Progress): void {
    const { message, needs } = progress;
    for (const awaited of message.awaits?.slice(progress.joined) ?? []) {
      const other = this.#all.get(awaited);
      if (other !== undefined && !needs.has(other)) needs.set(other, idleTime());
      progress.joined++;
    }
  }

  #begin(kind: Step['kind'], message: Trace): void {
    const start = this.#tick();
    const step: Step = { kind, name: message.name, start, end: start, own: 0, status: 'unfinished', waitedFor: [] };
    const progress: Progress = { step, message, began: idleTime(), ended: undefined, needs: new Map(), joined: 0 };
    this.#all.set(message, progress);
    this.#current?.needs.set(progress, idleTime());
    this.#running.push(progress);
  }

  #settle(message: Trace): void {
    const progress = this.#all.get(message)!;
    if (progress.ended === undefined) this.#end(progress, 'error' in message ? 'failed' : 'done');
  }

  #end(progress: Progress, status: Step['status']): void {
    const { step, needs } = progress;
    Object.assign(step, { status, end: this.#tick() });
    this.#noteJoins(progress);
    // It is charged for each gap between the spans in which it was waiting for others.
    let from = progress.began;
    for (const [need, since] of needs) {
      if (need.ended === undefined) continue;
      step.waitedFor.push(need.step);
      step.own += Math.max(0, since - from);
      from = Math.max(from, since, need.ended);
    }
    step.own += idleTime() - from;
    progress.ended = idleTime();
  }
}
