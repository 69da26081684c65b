/** Questions about a user's value. A strict mock or a validated `process.env` throws at any member that it lacks. */

/** A member that the value may not have. */
export function probe(value: unknown, name: string | symbol): unknown {
  try {
    return (value as Record<string | symbol, unknown> | undefined)?.[name];
  } catch {
    return undefined;
  }
}

/** Native promises only, of any realm. Any other thenable is an ordinary value. */
export function isPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return value instanceof Promise || probe(value, Symbol.toStringTag) === 'Promise';
}

/** For what a callback or a listener returns, which is awaited as `await` would. A value is never put through this. */
export function promiseIfThenable(result: unknown): unknown {
  const isThenable = Object(result) === result && typeof probe(result, 'then') === 'function';
  return isThenable ? Promise.resolve(result) : result;
}

export function isAsyncFunction(fn: unknown): boolean {
  return probe(fn, Symbol.toStringTag) === 'AsyncFunction';
}

/** A mock function of Jest or Vitest. */
export function isMock<T>(value: T): value is T & { getMockImplementation?(): unknown } {
  return probe(value, '_isMockFunction') === true;
}

/** Whether a function was written with `class`. Babel's lowered classes pass too. */
export function hasClassSyntax(fn: object): boolean {
  return Object.getOwnPropertyDescriptor(fn, 'prototype')?.writable === false;
}
