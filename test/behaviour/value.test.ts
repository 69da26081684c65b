import { injectable, injecting, lazy, optional, validate, value } from 'keelson';
import { describe, expect, test } from 'vitest';
import { closing, fresh } from '../support/helpers.js';

@injectable()
class Db {}

describe('value', () => {
  test('injects a class, a function or a promise as it is', async () => {
    const given = [Db, () => 1, Promise.resolve(), 'text', undefined];
    const all = injecting(given.map(value), (...values) => values);
    for (const result of [fresh().call(all), await fresh().callAsync(all)]) {
      expect(result.map((each, at) => each === given[at])).toEqual(given.map(() => true));
    }
  });

  test('stays the caller’s, whoever keeps it', async () => {
    const log = [];
    const mine = value(closing(log, 'mine'));
    const c = fresh()
      .singleton('direct', mine)
      .singleton('made', (container) => container.make(mine));
    for (const key of ['made', 'direct']) c.make(key);
    await c.dispose();
    expect(log).toEqual([]);
  });

  test('is one of the dependencies that a tag takes', () => {
    const c = fresh().tag([value(1), Db, value(1), optional('none'), lazy(Db)], 'a', 'b');
    expect(c.tagged('a').slice(0, 4)).toStrictEqual([1, new Db(), 1, undefined]);
    expect(c.tagged('b').at(-1)()).toBeInstanceOf(Db);
    expect(validate(c).ok).toBe(true);
  });
});
