import { cleanEnv, str } from 'envalid';
import { Container, app, contract, fromConfig, injectable, injecting, resolve, singleton, token } from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { fails, fresh, thrown } from '../support/helpers.js';

@injectable()
class Db {}

test('a binding builds anew each time, and a singleton once', () => {
  class Job {}
  class Pool {}
  const c = fresh().bind(Job).singleton(Pool);
  expect(c.make(Job)).toBeInstanceOf(Job);
  expect(c.make(Job)).not.toBe(c.make(Job));
  expect(c.get(Pool)).toBe(c.makeWith(Pool));
});

test('a concrete is resolved through its own binding', () => {
  @singleton()
  class Smtp {}
  const Mailer = token('Mailer');
  const c = fresh().bind(Mailer, Smtp).bind('mail', Mailer);
  expect(c.make('mail')).toBe(c.make(Smtp));
});

test('a factory gets the resolving container and the parameters', () => {
  const factory = vi.fn(() => 1);
  const c = fresh().bind('n', factory);
  const scope = c.createScope();
  c.make('n');
  scope.make('n', { a: 1 });
  expect(factory.mock.calls.map(([container, parameters]) => [container === scope, parameters])).toEqual([
    [false, {}],
    [true, { a: 1 }],
  ]);
});

test('an old constructor function is a class, and any other function is a factory', () => {
  function Assigns() {
    this.kind = 'old';
  }
  function WithMethod() {}
  WithMethod.prototype.run = () => 1;
  function Empty() {}
  const c = fresh().bind('a', Assigns).bind('b', WithMethod).bind('c', Empty);
  c.bind('d', function MakeNumber() {
    return 4;
  });
  expect(['a', 'b', 'c'].map((key) => c.make(key).constructor)).toEqual([Assigns, WithMethod, Empty]);
  expect(c.make('d')).toBe(4);
});

test.each([null, undefined, 0, -0, false, '', NaN, () => 1])('%s is bound, cached and injected', (value) => {
  @injectable(['given', 'made', 'zero'])
  class User {
    constructor(
      public given,
      public made,
      public zero,
    ) {}
  }
  const factory = vi.fn(() => value);
  const c = fresh().singleton('made', factory);
  c.instance('given', value);
  c.instance('zero', 0);
  for (let pass = 0; pass < 2; pass++) {
    expect({ ...c.make(User) }).toStrictEqual({ given: value, made: value, zero: 0 });
  }
  expect(factory).toHaveBeenCalledOnce();
});

test.each(['__proto__', 'constructor', 'toString', '', '");throw 1;//'])(
  'the string %j is a key like any other',
  (key) => {
    const c = fresh();
    expect(c.bound(key)).toBe(false);
    fails(() => c.make(key), 'NOT_BOUND', [key]);
    expect(c.bind(key, () => 7).make(key)).toBe(7);
  },
);

test('keys of one name stay apart', () => {
  const keys = [token('Db'), token('Db'), Symbol('Db'), 'Db', class Db {}];
  const c = fresh();
  keys.forEach((key, at) => c.instance(key, at));
  expect(keys.map((key) => c.make(key))).toEqual([0, 1, 2, 3, 4]);
});

test.each(['bindIf', 'singletonIf', 'scopedIf'])('%s binds only a key that is not bound', (verb) => {
  const scope = fresh()
    [verb]('a', () => ({ n: 1 }))
    [verb]('a', () => ({ n: 2 }))
    .createScope();
  expect(scope.make('a').n).toBe(1);
  expect(scope.make('a') === scope.make('a')).toBe(verb !== 'bindIf');
});

test('binding a key again drops its value, and reaches the plans that used it', () => {
  @injectable(['n'])
  class User {
    constructor(public n) {}
  }
  const c = fresh().singleton('n', () => 1);
  expect(c.make(User).n).toBe(1);
  expect(c.singleton('n', () => 2).make(User).n).toBe(2);
  fails(() => c.unbind('n').make(User), 'NOT_BOUND', [User, 'n']);
});

test("an explicit binding's lifetime wins over the decorator's, which is not inherited", () => {
  @singleton()
  class Base {}
  class Child extends Base {}
  const c = fresh();
  expect(c.make(Base)).toBe(c.make(Base));
  expect(c.make(Child)).not.toBe(c.make(Child));
  expect(c.bind(Base).make(Base)).not.toBe(c.make(Base));
});

test('aliases chain, and binding one makes it a key of its own', () => {
  class Db {}
  const c = fresh().singleton(Db).alias(Db, 'db').alias('db', 'database');
  expect(c.make('database')).toBe(c.make(Db));
  expect([c.getAlias('database'), c.isAlias('db'), c.isAlias(Db), c.bound('db'), c.isShared('db')]).toEqual([
    Db,
    true,
    false,
    true,
    true,
  ]);
  expect(c.bind('db', () => 1).make('database')).toBe(1);
});

test('an alias that would close a loop is refused', () => {
  const c = fresh()
    .bind('a', () => 1)
    .alias('a', 'b')
    .alias('b', 'c');
  fails(() => c.alias('c', 'a'), 'CIRCULAR', ['a', 'c', 'b', 'a']);
  fails(() => c.alias('a', 'a'), 'CIRCULAR');
  expect(c.make('c')).toBe(1);
});

test('tags keep their order, hold a key once, and are empty when unknown', () => {
  const c = fresh()
    .bind('a', () => 1)
    .bind('b', () => 2)
    .tag(['b', 'a'], ['x', 'y'])
    .tag('b', 'x');
  expect([c.tagged('x'), c.tagged('y'), c.tagged('z')]).toEqual([[2, 1], [2, 1], []]);
  expect(c.tagged('z')).not.toBe(c.tagged('z'));
});

test('a contract takes the implementation of the environment, and is never constructed', () => {
  class Smtp {}
  class Fake {}
  @contract({ default: () => Smtp, testing: () => Fake })
  abstract class Mailer {}
  @contract()
  abstract class Disk {}
  class Local extends Disk {}
  expect(fresh({ environment: 'constructor' }).make(Mailer)).toBeInstanceOf(Smtp);
  expect(fresh({ environment: 'testing' }).make(Mailer)).toBeInstanceOf(Fake);
  expect(fresh().bind(Mailer, Local).make(Mailer)).toBeInstanceOf(Local);
  fails(() => fresh().make(Disk), 'NOT_BOUND', [Disk], /contract/);
  fails(() => fresh().singleton(Disk).make(Disk), 'NOT_BOUND', [Disk]);
  fails(() => fresh().build(Mailer), 'NOT_BOUND', [Mailer]);
});

test('a strict container builds only what is decorated or named by a binding', () => {
  class Plain {}
  @injectable()
  class Marked {}
  const c = fresh({ strict: true }).bind('plain', Plain);
  expect(c.make('plain')).toBeInstanceOf(Plain);
  expect(c.make(Marked)).toBeInstanceOf(Marked);
  fails(() => c.make(Plain), 'NOT_BOUND', [Plain], /strict/);
});

test('build ignores the binding, so a factory can use it for its own key', () => {
  class Report {}
  const extender = vi.fn((value) => value);
  const c = fresh()
    .singleton(Report, (container) => container.build(Report))
    .extend(Report, extender);
  expect(c.build(Report)).not.toBe(c.make(Report));
  expect(extender).toHaveBeenCalledOnce();
});

// Minifiers keep: n
test('injecting gives one function different lists', () => {
  const double = (n) => n * 2;
  const c = fresh()
    .bind('a', () => 1)
    .bind('b', () => 2)
    .bind('x', injecting(['a'], double))
    .bind('y', injecting(['b'], double));
  expect([c.make('x'), c.make('y'), c.make('x', { n: 5 })]).toEqual([2, 4, 10]);
});

test('resolved and isShared tell the state of a key', () => {
  class Leaf {}
  @singleton([Leaf])
  class Top {
    constructor(public leaf) {}
  }
  const c = fresh();
  expect([c.resolved(Leaf), c.resolved(Top), c.isShared(Leaf), c.isShared(Top), c.has(Top)]).toEqual([
    false,
    false,
    false,
    true,
    false,
  ]);
  c.make(Top);
  c.bind('t', () => 1).make('t');
  expect([c.resolved(Leaf), c.resolved(Top), c.resolved('t')]).toEqual([true, true, true]);
});

test('forgetting an instance uncovers the binding behind it', () => {
  let builds = 0;
  const c = fresh().singleton('n', () => ++builds);
  c.instance('n', 'given');
  c.instance('only', 1);
  c.forgetInstance('n');
  expect([c.make('n'), c.make('n')]).toEqual([1, 1]);
  c.forgetInstances();
  expect([c.make('n'), c.bound('only')]).toEqual([2, false]);
});

test('flush removes everything', () => {
  @singleton()
  class Shared {}
  const hook = vi.fn();
  const c = fresh()
    .bind('a', () => 1)
    .alias('a', 'b')
    .tag('a', 't');
  const before = c.make(Shared);
  c.resolving(hook).flush();
  expect([c.bound('a'), c.bound('b'), c.tagged('t'), c.resolved(Shared)]).toEqual([false, false, [], false]);
  expect(c.make(Shared)).not.toBe(before);
  expect(hook).not.toHaveBeenCalled();
});

test('a fork has the registrations and none of the values, and goes its own way', () => {
  class Pool {}
  const c = fresh().singleton(Pool).tag(Pool, 'pools');
  const given = c.instance('given', {});
  const pool = c.make(Pool);
  const fork = c
    .fork()
    .bind('new', () => 1)
    .tag('new', 'pools');
  expect(fork.resolved(Pool)).toBe(false);
  expect(fork.make(Pool)).not.toBe(pool);
  expect(fork.make('given')).toBe(given);
  expect([c.bound('new'), c.tagged('pools').length, fork.tagged('pools').length]).toEqual([false, 1, 2]);
});

test('app() and resolve() use the global container', () => {
  const c = fresh().bind('sum', (_, { a = 0 }) => a + 1);
  Container.setInstance(c);
  expect([app() === c, app('sum'), app('sum', { a: 1 }), resolve('sum', { a: 2 })]).toEqual([true, 1, 2, 3]);
  fails(() => app(undefined), 'BAD_ARGUMENT');
  Container.setInstance();
  expect(Container.getInstance()).not.toBe(c);
});

test('a bound value is never walked or copied', () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  @injectable(['big'])
  class User {
    constructor(public big) {}
  }
  const c = fresh();
  c.instance('big', proxy);
  expect(c.fork().make(User).big === proxy).toBe(true);
});

test("a constructor's own error passes through, and the next try starts afresh", () => {
  const error = Object.assign(new RangeError('no'), { field: 1 });
  let isBroken = true;
  @singleton()
  class Flaky {
    constructor() {
      if (isBroken) throw error;
    }
  }
  @injectable()
  class Top {
    constructor(public flaky: Flaky) {}
  }
  const c = fresh();
  expect([thrown(() => c.make(Top)), thrown(() => c.make(Top))]).toSatisfy((all) =>
    all.every((each) => each === error),
  );
  isBroken = false;
  expect(c.make(Top).flaky).toBeInstanceOf(Flaky);
});

test('each pass of the suite runs plans in the way that it says', () => {
  class Traced {
    trace = new Error().stack;
  }
  expect(/eval at compile/.test(fresh().make(Traced).trace)).toBe(process.env.KEELSON_MODE === 'compiled');
});

test('many roots over one service each get their own, and a cycle through it is still seen', () => {
  let isLooping = false;
  class Service {
    static inject = [class {}];
    constructor() {
      if (isLooping) c.make(roots[6]);
    }
  }
  const roots = Array.from({ length: 8 }, () =>
    Object.assign(
      class {
        constructor(public service) {}
      },
      { inject: [Service] },
    ),
  );
  const c = fresh();
  expect(new Set(roots.map((root) => c.make(root).service)).size).toBe(8);
  isLooping = true;
  fails(() => c.make(roots[7]), 'CIRCULAR', [roots[7], Service, roots[6], Service]);
});

test('boundHere does not ask the parents', () => {
  const c = fresh().bind('root', Db).supplied('user');
  const scope = c.createScope().bind('own', Db);
  const keys = ['root', 'own', 'user', 'none'];
  expect(keys.map((key) => scope.boundHere(key))).toEqual([false, true, false, false]);
  scope.instance('user', 1);
  scope.singleton('more', Db);
  expect(keys.map((key) => scope.boundHere(key))).toEqual([false, true, true, false]);
  expect(keys.map((key) => scope.createScope().boundHere(key))).not.toContain(true);
  expect(keys.map((key) => c.boundHere(key))).toEqual([true, false, true, false]);
});

describe('a value that throws when it is probed', () => {
  const strict = () => new Proxy({ a: 1 }, { get: (it, name) => it[name] ?? expect.unreachable(String(name)) });
  const env = () => cleanEnv({ a: '1' }, { a: str() });

  test.each([strict, env])('can be made, given, hooked, read as config, replaced and disposed', async (create) => {
    const User = Object.assign(class extends Array {}, { inject: ['given', 'made', 'instance'] });
    const c = fresh()
      .singleton('made', () => create())
      .resolving(Db, () => {})
      .disposing(Db, () => {});
    c.instance('config', c.instance('instance', create()));
    c.when(User).needs('given').give(create());
    expect([...[...c.make(User)].map(({ a }) => a), c.make(fromConfig('a'))].map(Number)).toEqual([1, 1, 1, 1]);
    c.singleton('made', () => create()).make('made');
    await c.dispose();
  });
});

test('a chain of 2,000 aliases leads to its key, and may not be closed into a loop', () => {
  const c = fresh().bind('a0', () => 'value');
  for (let at = 1; at <= 2000; at++) c.alias(`a${at - 1}`, `a${at}`);
  expect(c.make('a2000')).toBe('value');
  fails(() => c.alias('a2000', 'a0'), 'CIRCULAR');
});
