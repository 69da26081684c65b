import { injectable, named, optional, token } from 'keelson';
import { describe, expect, test } from 'vitest';
import { fails, fresh, heapUsed, thrown } from '../support/helpers.js';

@injectable()
class Db {}

describe('named', () => {
  test('is one key for each pair', () => {
    const c = fresh().singleton(named(Db, 'replica'), () => 'replica');
    expect([c.make(named(Db, 'replica')), c.make(Db)]).toStrictEqual(['replica', new Db()]);
    expect(new Set([named(Db, 'a'), named(Db, 'a'), named(Db, 'b'), named('Db', 'a')]).size).toBe(3);
    expect(c.make(optional(named(Db, '__proto__')))).toBeUndefined();
    fails(() => named(Db, {}), 'BAD_ARGUMENT');
  });

  test('lists the names that are bound when one is not', () => {
    const Store = token('Store');
    const scope = fresh().bind(named(Store, 'disk'), Db).bind(named(Db, 'other'), Db).createScope();
    scope.instance(named(Store, 's3'), 1);
    for (const key of [named(Store, 'ftp'), Store]) fails(() => scope.make(key), 'NOT_BOUND', [key], /'disk', 's3'\./);
  });

  test('lets go of a name that nothing holds, and keeps one that is bound', async () => {
    const c = fresh().bind(named(Db, 'kept'), () => 1);
    const asked = new WeakRef(named(Db, 'asked'));
    thrown(() => c.make(asked.deref()));
    await heapUsed();
    expect([asked.deref(), c.make(named(Db, 'kept'))]).toEqual([undefined, 1]);
  });
});

test('a name may be a number, which is not the same as its digits', () => {
  expect(named('level', 0)).toBe(named('level', 0));
  expect(named('level', 0)).not.toBe(named('level', '0'));
  fails(() => named('level', NaN), 'BAD_ARGUMENT');
});
