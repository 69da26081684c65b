/** Waits until a promise has settled either way, or for a time, which may be `Infinity`. Says whether it settled. */
export function within(milliseconds: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    // A timer that is given more than 32 bits can hold fires at once.
    const timer = milliseconds < 2 ** 31 ? setTimeout(resolve, milliseconds, false) : undefined;
    const finish = (): void => (clearTimeout(timer), resolve(true));
    promise.then(finish, finish);
  });
}

/**
 * Warns, each time that a period has passed, of whatever is being waited for, unless it has warned of that before.
 * Gives a function that stops it. It keeps no process alive.
 */
export function warnOfStalls(period: number, subject: string, pending: () => string | undefined): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let warned: string | undefined;
  let waited = 0;
  const lookAfter = (milliseconds: number): void => {
    if (milliseconds >= 2 ** 31) return;
    timer = setTimeout(() => {
      const now = pending();
      waited += milliseconds;
      if (now !== undefined && now !== warned) {
        console.warn(`Keelson: after ${waited} ms, ${subject} is still waiting for ${(warned = now)}.`);
      }
      lookAfter(Math.max(period, SHORTEST_PERIOD));
    }, milliseconds);
    timer.unref?.();
  };
  try {
    lookAfter(period);
  } catch {
    // Workers allow no timer outside a request.
  }
  return () => clearTimeout(timer);
}

const SHORTEST_PERIOD = 1000;
