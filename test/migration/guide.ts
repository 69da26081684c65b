import { readFileSync } from 'node:fs';
import { Application } from 'keelson';
import { describe, expect, test } from 'vitest';
import { typeErrorsIn } from './type-check.js';

/** The cells of each row of each table on a page, by the heading above the table. */
function tablesOf(text) {
  const cellsOf = (row) =>
    row
      .slice(1, -1)
      .split(/(?<!\\)\|/)
      .map((cell) => cell.trim());
  const sections = text.split(/^#+ /m).map((section) => {
    const [heading, ...lines] = section.split('\n');
    return [
      heading,
      lines
        .filter((line) => line.startsWith('|'))
        .slice(2)
        .map(cellsOf),
    ];
  });
  return new Map(sections.filter(([, rows]) => rows.length > 0));
}

/** A module in which the type that begins each cell takes its value, and refuses a number. */
function moduleOf(library, cellsAndValues) {
  const lines = cellsAndValues.map(([cell, value], at) => {
    const type = cell.split('`')[1].replace(/\b(?!T\b|AsyncDisposable)[A-Z]\w+/g, 'library.$&');
    return `export const fits${at}: ${type} = ${value};\n// @ts-expect-error\nexport const misfits${at}: ${type} = 7;`;
  });
  return `import * as keelson from 'keelson';
    import * as library from '${library}';
    class Csv { format = 'csv' }
    type T = Csv;
    ${lines.join('\n')}`;
}

/**
 * Tests the tables of a library's page. Each scenario is given a new container, and returns what it saw. Keelson's runs
 * both interpreted and compiled.
 */
export function page(library, theirContainer) {
  const text = readFileSync(`docs/migrating/${library}.md`, 'utf8');
  const tables = tablesOf(text);
  const tested = new Map();

  function table(heading, declareRows) {
    tested.set(heading, []);
    describe(heading, () => declareRows((...cells) => tested.get(heading).push(cells)));
  }

  function compare(name, { theirs, ours }, theyGive, weGive) {
    test(name, async () => {
      expect(await theirs(theirContainer())).toStrictEqual(theyGive);
      for (const compile of [false, 'eager'] as const) {
        expect(await ours(new Application({ compile }))).toStrictEqual(weGive);
      }
    });
  }

  test('every row has a test, and every test has a row', () => {
    // A difference is known by its first cell.
    const known = (heading, cells) => (heading === 'Differences' ? cells.slice(0, 1) : cells);
    expect([...tables].map(([heading, rows]) => [heading, rows.map((cells) => known(heading, cells))])).toEqual([
      ...tested,
    ]);
  });

  return {
    samples: [...text.matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code),
    calls: (declareRows) =>
      table('Calls', (row) =>
        declareRows((from, to, both) => {
          row(from, to);
          compare(`${from} gives the same result once translated`, both, both.give, both.give);
        }),
      ),
    /** Each row has its two cells, and the source of a value of that type: one for both libraries, or one for each. */
    types: (rows) =>
      table('Types', (row) => {
        for (const [from, to] of rows) row(from, to);
        test('each type takes the translation of what the other took', () => {
          const theirs = rows.map(([from, , value]) => [from, value.theirs ?? value]);
          const ours = rows.map(([, to, value]) => [to, value.ours ?? value]);
          expect(typeErrorsIn(moduleOf(library, theirs), moduleOf('keelson', ours))).toBe('');
        });
      }),
    differences: (declareRows) =>
      table('Differences', (row) =>
        declareRows((when, both) => {
          row(when);
          compare(`${when}: the results differ as the guide says`, both, both.theyGive, both.weGive);
        }),
      ),
  };
}

/** What an action gives; or the code of Keelson's error; or 'throws', if another error's message is as expected. */
export function outcome(action, expected?) {
  try {
    return action();
  } catch (error) {
    if (!expected) return error.code ?? error;
    expect(error.message).toMatch(expected);
    return 'throws';
  }
}

export const isShared = (get) => get() === get();
