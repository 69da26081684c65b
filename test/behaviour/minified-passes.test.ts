import { expect, test } from 'vitest';

// Minifiers keep: Spared, spared
test('the minified passes rename every class and parameter but those that a file asks to keep', () => {
  class Spared {}
  class Renamed {}
  const source = String((spared, renamed) => [spared, renamed]);
  const isMinified = process.env.KEELSON_MINIFIER !== undefined;
  expect([Spared.name, source.includes('spared')]).toEqual(['Spared', true]);
  expect([Renamed.name === 'Renamed', source.includes('renamed')]).toEqual([!isMinified, !isMinified]);
});
