import { inject, injectable, injecting, postConstruct, singleton, token } from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { fails, fresh, needing, thrown, tick } from '../support/helpers.js';

@injectable()
class Db {}

abstract class Mailer {}
class Smtp extends Mailer {}

describe('hooks', () => {
  test('fire in order around the build and its extenders', () => {
    const log = [];
    const c = fresh().bind('a', () => (log.push('build'), 1));
    c.afterResolving('a', (value) => log.push(`after ${value}`));
    c.resolving('a', (value) => log.push(`resolving ${value}`));
    c.extend('a', (value) => value + 1);
    c.beforeResolving((key, parameters) => log.push(`before ${key} ${parameters.x}`));
    expect(c.make('a', { x: 1 })).toBe(2);
    expect(log).toEqual(['before a 1', 'build', 'resolving 2', 'after 2']);
  });

  test.each(['beforeResolving', 'resolving', 'afterResolving'])(
    '%s fires once for a value, by key, class or for all',
    (event) => {
      const hooks = [[], [Mailer], [Smtp], ['mail'], [Date]].map((key) => [key, vi.fn()]);
      const c = fresh().bind(Mailer, Smtp).alias(Mailer, 'mail');
      for (const [key, hook] of hooks) c[event](...key, hook);
      c.make(Mailer);
      expect(hooks.map(([, hook]) => hook.mock.calls.length)).toEqual([1, 1, 1, 1, 0]);
      c.make(Smtp);
      expect(hooks.map(([, hook]) => hook.mock.calls.length)).toEqual([2, 2, 2, 2, 0]);
    },
  );

  test('announce a scoped class once in each scope', () => {
    const [Unit, hook] = [needing(), vi.fn()];
    const c = fresh().scoped(Unit).beforeResolving(Unit, hook);
    for (const scope of [c.createScope(), c.createScope()]) scope.make(needing(Unit, Unit));
    expect(hook).toHaveBeenCalledTimes(2);
  });

  test('match what a factory makes by instanceof', () => {
    const hook = vi.fn();
    const c = fresh()
      .bind('smtp', () => new Smtp())
      .bind('other', () => ({}))
      .resolving(Mailer, hook);
    c.make('other');
    expect(hook.mock.calls).toEqual([]);
    expect(c.make('smtp')).toBe(hook.mock.calls[0][0]);
  });

  test('never fire for a cached value, nor twice for one that a factory hands on', () => {
    @singleton()
    class Shared {}
    const hook = vi.fn();
    const c = fresh()
      .bind('forward', Shared)
      .bind('factory', (container) => container.make(Shared))
      .resolving(hook);
    c.bind('nested', (container) => container.make(Smtp)).bind(
      'listed',
      injecting([Smtp], (smtp) => smtp),
    );
    c.instance('given', {});
    for (const key of [Shared, Shared, 'forward', 'factory', 'given', 'nested', 'listed']) c.make(key);
    expect(hook.mock.calls.map(([value]) => value.constructor)).toEqual([Shared, Smtp, Smtp]);
  });

  test('fire once each for a value that a factory hands on, however many there are', () => {
    const hooks = Array.from({ length: 20 }, () => vi.fn());
    const c = fresh()
      .singleton('db', () => ({}))
      .bind('connection', (own) => own.make('db'));
    for (const hook of hooks) c.resolving(hook);
    c.make('connection');
    expect(hooks.map((hook) => hook.mock.calls.length)).toEqual(hooks.map(() => 1));
  });

  test('all fire again for an object that a factory returns again after one of them failed', () => {
    const [connection, prepare] = [{}, vi.fn()];
    const check = vi.fn().mockImplementationOnce(() => JSON.parse('{'));
    const c = fresh().singleton('db', () => connection);
    c.resolving('db', prepare).afterResolving('db', check);
    expect(() => c.make('db')).toThrow(SyntaxError);
    expect(c.make('db')).toBe(connection);
    expect([prepare.mock.calls.length, check.mock.calls.length]).toEqual([2, 2]);
  });

  test('that fail on a borrowed value leave it with its owner', async () => {
    const [close, prepare] = [vi.fn(), vi.fn()];
    const c = fresh()
      .singleton('db', () => ({ [Symbol.dispose]: close }))
      .scoped('checked', (own) => own.make('db'))
      .scoped('plain', (own) => own.make('db'));
    const scope = c
      .resolving(prepare)
      .afterResolving('checked', () => JSON.parse('{'))
      .createScope();
    expect(() => scope.make('checked')).toThrow(SyntaxError);
    scope.make('plain');
    await scope.dispose();
    expect([prepare.mock.calls.length, close.mock.calls.length]).toEqual([1, 0]);
  });

  test('of a singleton may resolve something that needs it', () => {
    @singleton()
    class A {}
    @injectable([A])
    class B {
      constructor(public a) {}
    }
    const a = fresh()
      .afterResolving(A, (value, container) => (value.b = container.make(B)))
      .make(A);
    expect(a.b.a).toBe(a);
  });

  test('that throw leave nothing cached', () => {
    const error = new Error('no');
    const hook = vi.fn().mockImplementationOnce(() => {
      throw error;
    });
    const c = fresh().singleton(Smtp).resolving(Smtp, hook);
    expect(thrown(() => c.make(Smtp))).toBe(error);
    expect(c.make(Smtp)).not.toBe(hook.mock.calls[0][0]);
  });
});

describe('extenders', () => {
  test('apply in order, outlast a rebinding, and can be forgotten', () => {
    const c = fresh()
      .extend('s', (s) => `${s}1`)
      .bind('s', () => 'a')
      .alias('s', 'alias')
      .extend('alias', (s) => `${s}2`);
    expect([c.make('s'), c.bind('s', () => 'b').make('s')]).toEqual(['a12', 'b12']);
    c.forgetExtenders('s');
    expect(c.make('s')).toBe('b');
  });

  test.each(['singleton', 'instance'])('apply at once, and once, to a %s that exists', (verb) => {
    const list = [];
    const c = fresh();
    c[verb]('list', verb === 'instance' ? list : () => list);
    c.make('list');
    c.extend('list', (value) => (value.push(1), value)).extend('list', (value) => (value.push(2), value));
    expect(list).toEqual([1, 2]);
    c.extend('list', (value) => ({ value })).forgetExtenders('list');
    expect(c.make('list')).toEqual({ value: [1, 2] });
  });

  test('of a singleton run once, however often it is asked for', () => {
    const c = fresh().singleton('db', () => 'db');
    c.extend('db', (db) => `logged ${db}`);
    expect([c.make('db'), c.make('db'), c.createScope().make('db')]).toEqual(['logged db', 'logged db', 'logged db']);
  });

  test('that a factory adds on the way to a singleton apply to it from then on', () => {
    const c = fresh()
      .singleton('db', () => 'db')
      .singleton('plugin', () => void c.extend('db', (db) => `traced ${db}`));
    c.make(needing('plugin', 'db'));
    expect(c.make('db')).toBe('traced db');
  });

  test('that throw on a value that exists are not kept', () => {
    const c = fresh();
    c.instance('n', 1);
    expect(() => c.extend('n', () => JSON.parse('{'))).toThrow(SyntaxError);
    expect(c.make('n')).toBe(1);
  });

  test('of a scope wrap a root singleton for that scope alone', () => {
    const c = fresh().singleton(Smtp);
    const scope = c.createScope().extend(Smtp, (inner) => ({ inner }));
    expect(scope.make(Smtp).inner).toBe(c.make(Smtp));
    expect(scope.createScope().make(Smtp)).toBe(scope.make(Smtp));
  });

  test('apply to what a scope supplies', () => {
    const scope = fresh()
      .supplied('user')
      .extend('user', (name) => ({ name }))
      .createScope();
    scope.instance('user', 'ada');
    expect(scope.make('user')).toBe(scope.make('user'));
    scope.instance('user', 'bob');
    expect(scope.make('user')).toEqual({ name: 'bob' });
  });

  test('that resolve their own key are a cycle', () => {
    const c = fresh()
      .singleton('a', () => 1)
      .extend('a', (_, container) => container.make('a'));
    fails(() => c.make('a'), 'CIRCULAR', ['a', 'a']);
  });
});

describe('rebinding', () => {
  test('hears each later binding, instance and extender of a resolved key', () => {
    const heard = [];
    const c = fresh().bind('n', () => 1);
    expect(c.rebinding('n', (_, value) => heard.push(value))).toBe(1);
    c.bind('n', () => 2).instance('n', 3);
    c.extend('n', (n) => n * 10);
    c.createScope().instance('n', 'only in the scope');
    expect(heard).toEqual([2, 3, 30]);
  });

  test('is silent for a key that was never resolved', () => {
    const Key = token('Key');
    const target = { set: vi.fn() };
    const c = fresh();
    expect(c.refresh(Key, target, 'set')).toBeUndefined();
    c.bind(Key, () => 1)
      .bind(Key, () => 2)
      .make(Key);
    c.bind(Key, () => 3);
    expect(target.set.mock.calls).toEqual([[3]]);
  });

  test('hears of an async value when it is ready', async () => {
    const heard = vi.fn();
    const c = fresh().singleton('n', () => 1);
    c.rebinding('n', heard);
    c.singleton('n', async () => 2);
    await tick();
    expect(heard).toHaveBeenCalledExactlyOnceWith(c, 2);
  });
});

test('a scope’s extender follows the root’s singleton when that is forgotten', () => {
  const c = fresh().singleton(Smtp);
  const scope = c.createScope().extend(Smtp, (inner) => ({ inner }));
  scope.make(Smtp);
  c.forgetInstance(Smtp);
  expect(scope.make(Smtp).inner).toBe(c.make(Smtp));
});

test('a class given as an extender is refused at once, with a way that works', () => {
  class Cached {
    static inject = ['store'];
    constructor(public inner) {}
  }
  const c = fresh().singleton('store', () => 'disk');
  fails(() => c.extend('store', Cached), 'BAD_ARGUMENT', undefined, /\(inner, c\) => c\.build\(\w+, \[inner\]\)/);
  fails(() => c.resolving('store', Cached), 'BAD_ARGUMENT');
  expect(c.extend('store', (inner, c) => c.build(Cached, [inner])).make('store').inner).toBe('disk');
});

test.each([
  [Number, 7],
  [String, '7'],
  [BigInt, 7n],
  [
    Object.freeze(function (value) {
      return `${value}!`;
    }),
    '7!',
  ],
  [Object.assign((value) => `${value}?`, { inject: ['ignored'] }), '7?'],
])('a function that only looks like a class is an extender and a hook: %#', (convert, expected) => {
  expect(
    fresh()
      .bind('port', () => '7')
      .extend('port', convert)
      .resolving('port', convert)
      .make('port'),
  ).toBe(expected);
});

describe('@postConstruct', () => {
  test('runs once for each instance, after properties and before extenders and hooks', () => {
    const log = [];
    class Base {
      @inject(Db) db;
      @postConstruct() open() {
        log.push('base');
      }
      @postConstruct() first() {
        log.push(this.db instanceof Db);
      }
    }
    class Child extends Base {
      @postConstruct() open() {
        log.push('child');
      }
    }
    const c = fresh()
      .singleton(Base, Child)
      .bind('again', (container) => container.make(Base))
      .extend(Child, (child) => (log.push('extend'), child))
      .resolving(Base, () => log.push('hook'));
    for (const key of [Base, 'again', Base]) c.make(key);
    expect(log.splice(0)).toEqual(['child', true, 'extend', 'hook']);
    c.build(Child);
    expect(log).toEqual(['child', true]);
  });

  test('is awaited, and a failure keeps nothing', async () => {
    const connect = vi.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue('up');
    class Pool {
      @postConstruct() async open() {
        await tick();
        this.state = await connect();
      }
    }
    const c = fresh();
    fails(() => c.make(Pool), 'ASYNC', [Pool]);
    await expect(c.singleton(Pool).makeAsync(Pool)).rejects.toThrow('down');
    expect((await c.makeAsync(Pool)).state).toBe('up');
  });

  test('goes only on an instance method', () => {
    fails(() => postConstruct()(Db, 'name', { value() {} }), 'BAD_ARGUMENT');
    fails(() => postConstruct()(Db.prototype, 'field'), 'BAD_ARGUMENT');
    fails(() => postConstruct(Db.prototype, 'open'), 'BAD_ARGUMENT');
  });
});

test('an extender that a factory adds on the way to a singleton applies, beside one that was there', () => {
  const c = fresh()
    .singleton('db', () => 'db')
    .extend('db', (db) => `logged ${db}`);
  c.singleton('plugin', () => void c.extend('db', (db) => `traced ${db}`)).make(needing('plugin', 'db'));
  expect(c.make('db')).toBe('traced logged db');
});
