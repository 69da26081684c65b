import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { tables } from './guide.js';

test('every table of the guide is tested', () => {
  const tested = ['tsyringe', 'inversify'].flatMap((name) => [
    ...readFileSync(`test/migration/${name}.test.ts`, 'utf8').matchAll(/^table\('(.+?)'/gm),
  ]);
  expect([...tables.keys()]).toEqual(tested.map(([, heading]) => heading));
});
