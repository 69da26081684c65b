import {
  explain,
  factory,
  ifBound,
  injectable,
  injecting,
  lazy,
  named,
  optional,
  passed,
  token,
  validate,
  value,
} from 'keelson';
import { describe, expect, test } from 'vitest';
import { closing, fails, fresh, heapUsed, needing, thrown } from '../support/helpers.js';

@injectable()
class Db {}

test('ifBound never builds an unbound class, and both it and optional may give null', () => {
  const c = fresh();
  const all = () => [ifBound(Db), ifBound(Db, null), optional('none', null)].map((each) => c.make(each));
  expect(all()).toEqual([undefined, null, null]);
  c.bind(Db);
  expect(all()).toStrictEqual([new Db(), new Db(), null]);
  expect(['a', 'b'].map(optional).map((each) => c.make(each))).toEqual([undefined, undefined]);
});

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

describe('passed', () => {
  @injectable([Db, passed(), passed()])
  class Report {
    constructor(
      public db,
      public year,
      public title = 'untitled',
    ) {}
  }

  // Minifiers keep: year
  test('takes the caller’s value, a rule’s, or the default', () => {
    const c = fresh();
    expect({ ...c.make(factory(Report))({ year: 1 }) }).toStrictEqual({ db: new Db(), year: 1, title: 'untitled' });
    fails(() => c.make(Report), 'NO_METADATA', [Report], /parameter 2 \(year\).*passed\(\)/);
    c.when(Report).needs('$year').give(2);
    expect(c.make(Report).year).toBe(2);
    fails(() => c.make(passed()), 'BAD_ARGUMENT');
  });

  // Minifiers keep: year
  test('is a problem only where no caller could pass it', () => {
    const c = fresh().bind('report', Report);
    expect(validate(c, [Report, 'report', needing(factory(Report))])).toMatchObject({ ok: true, warnings: [] });
    for (const needed of [Report, 'report', lazy(Report)]) {
      expect(validate(c, [Report, needing(needed)]).problems).toMatchObject([{ code: 'NO_METADATA' }]);
    }
    expect(explain(c, Report)).toContain('year = (passed by the caller)');
  });
});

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
