import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { runs } from '../support/helpers.js';
import { CORRECTIONS } from './corrections.js';
import { play } from './play.js';
import { THEMES, programs } from './programs.js';
import { RELEASE, release, workingTree } from './versions.js';

const [released, current] = [release(), workingTree()];

/** Where a program's trace on the working tree first departs from its trace on the release, if it does. */
async function differenceIn(program) {
  const was = await play(released, program);
  const now = await play(current, program);
  const at = [...was, undefined].findIndex((line, index) => line !== now[index]);
  return at < 0 ? undefined : { before: was.slice(0, at), was: was.slice(at), now: now.slice(at) };
}

function report(program, { before, was, now }) {
  const part = (title, lines) => `${title}:\n  ${lines.join('\n  ')}`;
  return [
    part('This program gives another result than it did', program.split('\n')),
    part('Both versions got this far', before.slice(-20)),
    part(`Then, on ${RELEASE}`, was.slice(0, 8)),
    part('On the working tree', now.slice(0, 8)),
  ].join('\n\n');
}

describe('a program gives what it gave on the last release', () => {
  test.for(Object.keys(THEMES))('%s', { timeout: 0 }, async (theme) => {
    const property = fc.asyncProperty(programs(THEMES[theme]), async (program) => {
      const difference = await differenceIn(program);
      if (difference && !CORRECTIONS.some(({ explains }) => explains(difference))) {
        throw new Error(report(program, difference));
      }
    });
    // Unbiased, since small programs show little. A failure is shrunk afterwards.
    const { failed, errorInstance } = await fc.check(property, { ...runs(200), unbiased: true });
    expect(failed, errorInstance?.message).toBe(false);
  });
});

test.for(CORRECTIONS)('corrected: $name', async ({ example, explains }) => {
  const difference = await differenceIn(`start(); ${example}`);
  expect(difference, 'The example gives what it gave on the release').toBeDefined();
  expect(difference).toSatisfy(explains);
});

test('a missing history is an error that says what to do', () => {
  expect(() => release('0000000')).toThrow(/git fetch --unshallow/);
});
