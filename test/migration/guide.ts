import { readFileSync } from 'node:fs';
import { Application } from 'keelson';
import { describe, expect, test } from 'vitest';

/** The cells of each row of each table in the guide, by the heading above the table. */
export const tables = new Map(
  readFileSync('docs/migrating.md', 'utf8')
    .split(/^#+ /m)
    .map((section) => {
      const [heading, ...lines] = section.split('\n');
      const rows = lines.filter((line) => line.startsWith('|')).slice(2);
      return [
        heading,
        rows.map((row) =>
          row
            .slice(1, -1)
            .split(/(?<!\\)\|/)
            .map((cell) => cell.trim()),
        ),
      ] as const;
    })
    .filter(([, rows]) => rows.length > 0),
);

/**
 * Tests the table under a heading. Each scenario is given a new container, and returns what it saw. Keelson's runs both
 * interpreted and compiled.
 */
export function table(heading, theirContainer, declareRows) {
  describe(heading, () => {
    const tested = [];
    const row = (cells, name, { theirs, ours }, theyGive, weGive) => {
      tested.push(cells);
      test(name, async () => {
        expect(await theirs(theirContainer())).toStrictEqual(theyGive);
        for (const compile of [false, 'eager'] as const) {
          expect(await ours(new Application({ compile }))).toStrictEqual(weGive);
        }
      });
    };
    declareRows({
      same: (from, to, both) =>
        row([from, to], `${from} gives the same result once translated`, both, both.give, both.give),
      differs: (when, both) =>
        row([when], `${when}: the results differ as the guide says`, both, both.theyGive, both.weGive),
    });
    test('every row has a test, and every test has a row', () => {
      expect(tables.get(heading).map((cells) => cells.slice(0, tested[0].length))).toEqual(tested);
    });
  });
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
