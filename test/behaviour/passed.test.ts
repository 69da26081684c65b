import { explain, factory, injectable, lazy, passed, validate } from 'keelson';
import { describe, expect, test } from 'vitest';
import { fails, fresh } from '../support/helpers.js';

@injectable()
class Db {}

describe('passed', () => {
  @injectable([Db, passed(), passed()])
  class Report {
    constructor(
      public db,
      public year,
      public title = 'untitled',
    ) {}
  }
  const needing = (needed) => Object.assign(class User {}, { inject: [needed] });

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
