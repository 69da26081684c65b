import {
  Container,
  dependency,
  explain,
  factory,
  graph,
  injectable,
  injecting,
  optional,
  passed,
  singleton,
} from 'keelson';
import { validate } from 'keelson';
import { describe, expect, test } from 'vitest';
import { fails, fresh } from '../support/helpers.js';

const ways = {
  'a decorator': (list) => {
    @injectable(list)
    class Subject {
      constructor(given) {
        Object.assign(this, given);
      }
    }
    return Subject;
  },
  'static inject': (list) =>
    class {
      static inject = list;
      constructor(given) {
        Object.assign(this, given);
      }
    },
  injecting: (list) => injecting(list, (given) => given),
};

describe.each(Object.entries(ways))('an object given to %s', (_, declare) => {
  const setUp = () => fresh().bind('db', () => 'main');

  test('is one parameter with those members, made anew each time', () => {
    const subject = declare({ db: 'db', log: optional('log') });
    const c = setUp();
    expect({ ...c.make(subject) }).toStrictEqual({ db: 'main', log: undefined });
    expect(c.make(subject)).not.toBe(c.make(subject));
    expect({ ...c.make(declare({})) }).toEqual({});
  });

  test('has its async members awaited', async () => {
    const c = setUp().singleton('cache', async () => 'ready');
    expect({ ...(await c.makeAsync(declare({ cache: 'cache', db: 'db' }))) }).toEqual({ cache: 'ready', db: 'main' });
  });

  test("takes rules by a member's key or name", () => {
    const subject = declare({ reader: 'db', writer: 'db', size: passed() });
    const c = setUp();
    c.when(subject).needs('db').giveValue('replica');
    c.when(subject).needs('$writer').giveValue('primary');
    c.when(subject).needs('$size').giveValue(3);
    expect({ ...c.make(subject) }).toEqual({ reader: 'replica', writer: 'primary', size: 3 });
    expect(validate(c, [subject])).toMatchObject({ problems: [], warnings: [] });
    c.when(subject).needs('$typo').giveValue(1);
    fails(() => c.make(subject), 'BAD_PARAMETER', undefined, /reader, writer, size/);
  });

  test("takes a caller's value for a member, or for the whole object", () => {
    const subject = declare({ db: 'db', year: passed() });
    const c = setUp();
    expect({ ...c.make(factory(subject))({ year: 2026 }) }).toEqual({ db: 'main', year: 2026 });
    expect({ ...c.make(subject, [{ db: 'mine' }]) }).toEqual({ db: 'mine' });
    fails(() => c.make(subject), 'NO_METADATA', undefined, /member year/);
    expect(validate(c, [subject]).problems).toEqual([]);
    expect(validate(c, [declare({ subject })]).problems).toMatchObject([{ code: 'NO_METADATA' }]);
  });

  test('shows each member to inspection and to a site', () => {
    const subject = declare({ reader: 'db', writer: 'db', log: 'log' });
    expect(graph(setUp(), [subject]).edges.map(({ parameter }) => parameter)).toEqual(['reader', 'writer', 'log']);
    expect(explain(setUp(), subject)).toMatch(/log = 'log'.*NOT_BOUND/);
    expect(setUp().make(declare({ who: dependency((_, site) => site.name) })).who).toBe('who');
  });

  test('names a member that is no dependency', () => {
    fails(
      () => fresh().make(declare({ shop: undefined })),
      'NO_METADATA',
      undefined,
      /member shop.*import each other/s,
    );
    fails(() => fresh().make(declare({ size: 3 })), 'NO_METADATA', undefined, /value\(\)/);
  });
});

test('a method may take an object, and the caller passes what follows it', () => {
  class Orders {
    @injectable({ db: 'db' })
    find({ db }, id) {
      return [db, id];
    }
  }
  expect(
    fresh()
      .bind('db', () => 'main')
      .call([Orders, 'find'], { 1: 7 }),
  ).toEqual(['main', 7]);
});

test('a member is seen by the check for captives, and is inherited with the constructor', () => {
  @singleton({ basket: 'basket' })
  class Checkout {
    constructor(public given) {}
  }
  class Express extends Checkout {}
  const scope = fresh()
    .scoped('basket', () => 'mine')
    .createScope();
  fails(() => scope.make(Checkout), 'CAPTIVE');
  expect(scope.build(Express).given).toEqual({ basket: 'mine' });
});

test('a cycle through a container that is a member is seen after an await', async () => {
  const c = fresh().singleton(
    'a',
    injecting({ from: Container }, async ({ from }) => (await 0, from.makeAsync('a'))),
  );
  await expect(c.makeAsync('a')).rejects.toMatchObject({ code: 'CIRCULAR' });
});

test.each([optional('db'), new Map(), 'db', null])('%o is no list', (given) => {
  fails(() => injectable(given), 'BAD_ARGUMENT');
  fails(() => injecting(given, () => {}), 'BAD_ARGUMENT');
});
