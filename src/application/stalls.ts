import { type LogSource, logWarning } from '../log.js';

/** Something that is being waited for. */
export interface Wait {
  /** In words, or `undefined` if it is not worth a warning. */
  readonly what: string | undefined;
  /** Settles once the wait may have moved on to something else. */
  readonly changed: Promise<unknown>;
}

const SHORTEST_PERIOD = 1000;

/**
 * Warns of what is being waited for after a period, and goes on looking for as long as that changes. It sets no timer
 * while nothing does, so a test can run its fake timers out. Gives a function that stops it. It keeps no process alive.
 */
export function warnOfStalls(source: LogSource, period: number, subject: string, look: () => Wait): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isStopped = false;
  let warned: string | undefined;
  let waited = 0;
  const lookAgain = (): void => lookAfter(Math.max(period, SHORTEST_PERIOD));
  const lookAfter = (milliseconds: number): void => {
    if (isStopped || milliseconds >= 2 ** 31) return;
    timer = setTimeout(() => {
      const { what, changed } = look();
      waited += milliseconds;
      if (what === undefined || what === warned) return void changed.then(lookAgain, lookAgain);
      logWarning(source, `Keelson: after ${waited} ms, ${subject} is still waiting for ${(warned = what)}.`);
      lookAgain();
    }, milliseconds);
    timer.unref?.();
  };
  try {
    lookAfter(period);
  } catch {
    // Workers allow no timer outside a request.
  }
  return () => ((isStopped = true), clearTimeout(timer));
}
