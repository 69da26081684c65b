import { constants } from 'node:os';
import { outsideActivities } from '../activities/activity.js';
import { settlesWithin } from '../activities/timers.js';
import { Application, checkedTimeout, terminationOf } from '../application/application.js';
import { checkOwn } from '../errors.js';
import { context } from '../execution/context.js';
import { logError } from '../log.js';
import { storeOf } from '../ownership/store.js';

/** How {@link terminateOnSignals} behaves. */
export interface SignalOptions {
  /** The deadline for the whole termination, in milliseconds. Requests and jobs get two thirds. Default: 15,000. */
  timeout?: number | undefined;
}

const DEADLINE = 15_000;
/** With less time than this left, in milliseconds, passing over more would be of no use. */
const LAST_MOMENT = 10;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** A terminal signals every process of a group, and `npm` or `node --watch` then forwards a copy within this time. */
const FORWARDING_TIME = 300;

/**
 * Terminates the application on SIGINT or SIGTERM, then exits: with 0, or with 1 if something failed to close or was
 * too late. A second signal exits at once. Returns a function that stops listening.
 *
 * @example
 * terminateOnSignals(app, { timeout: 25_000 });
 */
export function terminateOnSignals(app: Application, options: SignalOptions = {}): () => void {
  checkOwn(app instanceof Application, 'terminateOnSignals', 'an Application', app);
  const timeout = checkedTimeout('terminateOnSignals', options, DEADLINE);
  let phase: 'listening' | 'just signalled' | 'terminating' = 'listening';
  let statusIfLate = 1;

  const terminate = (): void => {
    phase = 'just signalled';
    // Timers run before signals are read, so one more turn lets a copy that a busy process has not yet seen arrive.
    setTimeout(() => setImmediate(() => (phase = 'terminating')), FORWARDING_TIME);
    // If the event loop empties first, some step never finished, and that is no success.
    process.exitCode = 1;
    const termination = terminationOf(app);
    const finished = app.terminate({ timeout: Infinity });
    let isLate = false;
    // The last third is kept for closing things, in case a request never ends. So is a third of that, and so on.
    const finishWithin = async (left: number): Promise<void> => {
      if (await settlesWithin((left * 2) / 3, finished)) return;
      const { pending } = termination;
      const outcome = termination.stopWaiting();
      isLate ||= outcome === 'gave up';
      if (outcome) {
        logError(storeOf(app), `Keelson: termination is running out of time, and stops waiting for ${pending}.`);
      }
      if (left > LAST_MOMENT) await finishWithin(left / 3);
    };
    void finishWithin(timeout);
    void settlesWithin(timeout, finished).then((isDone) => {
      if (isDone) return;
      logError(
        storeOf(app),
        `Keelson: termination did not finish in ${timeout} ms. It was waiting for ${termination.pending}.`,
      );
      process.exit(statusIfLate);
    });
    finished.then(
      () => process.exit(isLate ? statusIfLate : 0),
      (error: unknown) => {
        logError(storeOf(app), 'Keelson: Termination failed', error);
        process.exit(1);
      },
    );
  };

  const listener = (signal: (typeof SIGNALS)[number]): void => {
    // A listener runs in the context that added it, which is no part of the termination.
    if (phase === 'listening') {
      return outsideActivities(() => (context.scopes ? context.scopes.run(undefined, terminate) : terminate()));
    }
    statusIfLate = 128 + constants.signals[signal];
    if (phase === 'terminating') process.exit(statusIfLate);
  };
  for (const signal of SIGNALS) process.on(signal, listener);
  return () => SIGNALS.forEach((signal) => process.off(signal, listener));
}
