/** Waits until a promise has settled either way, or for a time, which may be `Infinity`. Says whether it settled. */
export function settlesWithin(milliseconds: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    // A timer that is given more than 32 bits can hold fires at once.
    const timer = milliseconds < 2 ** 31 ? setTimeout(resolve, milliseconds, false) : undefined;
    const finish = (): void => (clearTimeout(timer), resolve(true));
    promise.then(finish, finish);
  });
}
