import { setImmediate } from 'node:timers/promises';
import { Application, Container, ContainerError } from 'keelson';
import { expect } from 'vitest';

const compile = process.env.KEELSON_MODE === 'interpreted' ? false : 'eager';

/** A container that runs plans in the way that this pass of the suite is for. */
export const fresh = (options = {}) => new Container({ compile, ...options });
export const freshApp = (options = {}) => new Application({ compile, ...options });

/** A new class that needs these dependencies, and keeps what it is given in `all`. */
export const needing = (...list) =>
  class User {
    static inject = list;
    constructor(...all) {
      this.all = all;
    }
  };

export const tick = () => setImmediate();

export function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}

export const rejected = (promise) =>
  promise.then(
    () => Promise.reject(new Error('Nothing was rejected.')),
    (error) => error,
  );

/** Asserts that an error is Keelson's, with this code and, if given, this path and message. */
export function expectFault(error, code, path?, message?) {
  expect(error).toBeInstanceOf(ContainerError);
  expect(error.code, error.message).toBe(code);
  if (path) expect(error.path).toEqual(path);
  if (message) expect(error.message).toMatch(message);
}

export const fails = (action, code, path?, message?) => expectFault(thrown(action), code, path, message);
export const failsAsync = async (promise, code, path?, message?) =>
  expectFault(await rejected(promise), code, path, message);

/** A promise that the test settles by hand. */
export function gate() {
  let open, fail;
  const opened = new Promise((resolve, reject) => ([open, fail] = [resolve, reject]));
  return { opened, open, fail };
}

export const closing = (log, name) => ({ [Symbol.dispose]: () => void log.push(name) });

export async function heapUsed() {
  for (let pass = 0; pass < 3; pass++) {
    await tick();
    gc();
  }
  return process.memoryUsage().heapUsed;
}

/**
 * The settings of a property test. `npm test` plays the first fifth of its cases. KEELSON_RUNS sets their number, and
 * KEELSON_SEED picks others.
 */
export const runs = (usual) => ({
  seed: Number(process.env.KEELSON_SEED ?? 2026),
  numRuns: Number(process.env.KEELSON_RUNS ?? Math.ceil(usual / (process.env.KEELSON_QUICK ? 5 : 1))),
});
