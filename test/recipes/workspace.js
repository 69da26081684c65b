import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const here = (...path) => join(import.meta.dirname, ...path);
export const tool = (path) => here('node_modules', path);

/** Gives what a command printed. If it fails, so does this, with all that it printed in the message. */
export async function exec(cwd, [file, ...args], env = {}) {
  try {
    return (await promisify(execFile)(file, args, { cwd, env: { ...process.env, NO_COLOR: '1', ...env } })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

let loads = 0;

/** A compiled recipe, evaluated afresh. The modules that it imports are shared between loads. */
export const load = (name) => import(`./.tmp/dist/${name}.js?${++loads}`);

export const range = (length) => Array.from({ length }, (_, at) => at);

/** A promise that the test settles, so that no test depends on how long anything takes. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

/** A function whose callers all wait until there are this many of them, which proves that they overlap. */
export function barrier(count) {
  const { open, opened } = gate();
  return () => {
    if (--count === 0) open();
    return opened;
  };
}

const RUNNERS = {
  Jest: [tool('jest/bin/jest.js'), '--json', '--runInBand', '--no-watchman'],
  Vitest: [tool('vitest/vitest.mjs'), 'run', '--reporter=json'],
};

/** How many of a folder's tests pass under Jest or Vitest. If any fails, so does this. */
export async function passedUnder(runner, folder) {
  return JSON.parse(await exec(folder, ['node', ...RUNNERS[runner]])).numPassedTests;
}
