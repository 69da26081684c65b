import { injectable, injecting, singleton } from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { closing, fails, failsAsync, fresh, gate, heapUsed, rejected, tick } from '../support/helpers.js';

test('a repository still has its connection while it is disposed', async () => {
  const log = [];
  @singleton()
  class Connection {
    [Symbol.dispose]() {
      log.push('connection');
    }
  }
  @singleton()
  class Repository {
    constructor(public connection: Connection) {}
    async [Symbol.asyncDispose]() {
      await tick();
      log.push('repository');
    }
    [Symbol.dispose]() {
      log.push('the lesser method');
    }
  }
  {
    await using c = fresh();
    c.make(Repository);
  }
  expect(log).toEqual(['repository', 'connection']);
});

test('synchronous disposers have run when dispose returns, as a listener for the exit needs', () => {
  const log = [];
  const c = fresh()
    .singleton('file', () => closing(log, 'file'))
    .singleton('lock', () => closing(log, 'lock'))
    .scoped('unit', () => closing(log, 'unit'));
  const scope = c.createScope();
  for (const key of ['file', 'lock', 'unit']) scope.make(key);
  void scope.dispose();
  expect(log).toEqual(['unit']);
  void c.dispose();
  expect(log).toEqual(['unit', 'lock', 'file']);
});

test.each(['singleton', 'bind'])(
  'the hook of a shared key gets its value, and not the wrapper of a singleton that leads there by %s',
  async (verb) => {
    const closed = [];
    const c = fresh().singleton('db', () => ({ name: 'db' }));
    c[verb]('primary', 'db').singleton('logged', 'primary').extend('logged', bare);
    c.disposing('db', (db) => closed.push(db)).make('logged');
    await c.dispose();
    expect(closed).toEqual([{ name: 'db' }]);
  },
);

test('a disposing hook takes the place of the method, by key, by concrete or by class', async () => {
  const log = [];
  class Pool {
    [Symbol.dispose]() {
      log.push('own');
    }
  }
  const c = fresh()
    .singleton('fd', () => 3)
    .bind('inner', () => 4)
    .singleton('outer', 'inner')
    .singleton('pool', () => new Pool());
  for (const key of ['fd', 'outer', 'pool']) c.make(key);
  c.disposing('fd', (fd) => log.push(fd))
    .disposing('inner', (fd) => log.push(fd))
    .disposing(Pool, () => log.push('pool'));
  await c.dispose();
  expect(log).toEqual(['pool', 4, 3]);
});

test('every disposer runs, and the failures come back together', async () => {
  const [log, first, second] = [[], new Error('1'), new Error('2')];
  const c = fresh()
    .singleton('a', () => closing(log, 'a'))
    .singleton('b', () => 1)
    .singleton('c', () => 1);
  c.disposing('c', () => Promise.reject(first)).disposing('b', () => {
    throw second;
  });
  for (const key of 'abc') c.make(key);
  const error = await rejected(c.dispose());
  expect([error.constructor, error.errors, error.message, log]).toEqual([
    AggregateError,
    [first, second],
    "Could not dispose 'c', 'b'.",
    ['a'],
  ]);
  await c.dispose();
  expect(log).toEqual(['a']);
});

test('an object is disposed once, by its first owner, and the caller’s never', async () => {
  const log = [];
  const outside = closing(log, 'outside');
  const c = fresh()
    .singleton('pool', () => closing(log, 'pool'))
    .singleton('again', 'pool')
    .bind('transient', () => closing(log, 'transient'));
  c.instance('given', closing(log, 'given'));
  c.supplied('request')
    .scoped('outside', () => outside)
    .scoped('self', (scope) => scope);
  for (const key of ['pool', 'given', 'request']) c.scoped(`borrowed ${key}`, (scope) => scope.make(key));
  const [a, b] = [c.createScope(), c.createScope()];
  a.instance('request', closing(log, 'request'));
  for (const key of ['again', 'transient', 'borrowed pool', 'borrowed given', 'borrowed request', 'outside', 'self']) {
    a.make(key);
  }
  b.make('outside');
  await b.dispose();
  expect(log).toEqual([]);
  await a.dispose();
  await c.dispose();
  expect(log).toEqual(['outside', 'pool']);
});

test('a hook on a second key of one object disposes it, once', async () => {
  const log = [];
  const c = fresh()
    .singleton('pool', () => closing(log, 'own'))
    .singleton('db', (container) => container.make('pool'))
    .disposing('db', () => log.push('hook'));
  c.make('db');
  await c.dispose();
  expect(log).toEqual(['hook']);
});

test('values that were forgotten, rebound or flushed are still disposed', async () => {
  const log = [];
  let count = 0;
  const c = fresh()
    .singleton('a', () => ++count)
    .disposing('a', (n) => log.push(n));
  c.make('a');
  c.forgetInstance('a');
  c.make('a');
  c.singleton('a', () => 'last').make('a');
  c.flush();
  expect(log).toEqual([]);
  await c.dispose();
  expect(log).toEqual(['last', 2, 1]);
});

describe('a value that is forgotten', () => {
  test('while it is being built is still given to the hook of its key', async () => {
    const [closed, { opened, open }] = [[], gate()];
    const c = fresh().singleton('db', () => opened);
    const db = c.disposing('db', (value) => closed.push(value)).makeAsync('db');
    c.forgetInstance('db');
    open({ name: 'old' });
    await db;
    expect([closed, c.resolved('db')]).toEqual([[], true]);
    await c.dispose();
    expect(closed).toEqual([{ name: 'old' }]);
  });

  test('twice is still named if it fails to close', async () => {
    const c = fresh().singleton('db', () => ({ [Symbol.dispose]: () => JSON.parse('{') }));
    c.make('db');
    c.forgetInstances();
    c.forgetInstances();
    await expect(c.dispose()).rejects.toThrow(/'db'/);
  });

  test('twice is given to the hook of its key once', async () => {
    const hook = vi.fn();
    const c = fresh().singleton('db', () => ({}));
    const db = c.disposing('db', hook).make('db');
    c.forgetInstances();
    c.forgetInstances();
    await c.dispose();
    expect(hook.mock.calls).toEqual([[db]]);
  });

  test.each([
    ['plain', (c) => (c.make('report'), c.forgetInstance('report'))],
    ['wrapped', (c) => (c.extend('report', bare).make('report'), c.forgetInstance('report'))],
    ['still being built', (c) => void c.resolving('report', () => c.forgetInstance('report')).make('report')],
  ])('is let go if it has nothing to dispose: %s', async (_, makeAndForget) => {
    let made;
    const c = fresh().singleton('report', () => (made = new WeakRef({})).deref());
    makeAndForget(c);
    await heapUsed();
    expect([made.deref(), c.bound('report')]).toEqual([undefined, true]);
  });

  test('with nothing to dispose is free for its next owner, and so is what it wraps', async () => {
    const [buffer, closed] = [{}, []];
    const first = fresh().singleton('buffer', () => buffer);
    const wrapper = first.extend('buffer', bare).make('buffer');
    first.forgetInstance('buffer');
    const next = fresh();
    for (const [key, value] of Object.entries({ buffer, wrapper })) {
      next.singleton(key, () => value).disposing(key, () => closed.push(key));
      next.make(key);
    }
    await next.dispose();
    expect(closed).toEqual(['wrapper', 'buffer']);
  });
});

test('dispose waits for a build under way, which may go on resolving', async () => {
  const [log, { opened, open }] = [[], gate()];
  const c = fresh().singleton('inner', () => closing(log, 'inner'));
  c.singleton('outer', async (container) => (await opened, container.make('inner'), closing(log, 'outer')));
  const building = c.makeAsync('outer');
  const disposals = [c.dispose(), c.dispose()];
  fails(() => c.make('inner'), 'DISPOSED');
  open();
  await Promise.all([building, disposals[1]]);
  expect(log).toEqual(['outer', 'inner']);
});

test('nothing resolves afterwards, in the container or its scopes', async () => {
  @injectable()
  class Job {}
  const c = fresh().singleton('a', () => 1);
  const [scope, later] = [c.createScope().createScope(), c.factory('a')];
  scope.make('a');
  await c.dispose();
  for (const action of [
    () => c.make('a'),
    () => scope.make('a'),
    () => c.build(Job),
    () => c.call(injecting([], () => 1)),
    () => c.createScope(),
    later,
  ]) {
    fails(action, 'DISPOSED');
  }
  await failsAsync(c.makeAsync(Job), 'DISPOSED');
});

test.each([
  ['waits for a build', (c, wait) => void c.singleton('slow', wait).makeAsync('slow')],
  [
    'runs a disposer',
    (c, wait) =>
      c
        .singleton('slow', () => ({}))
        .disposing('slow', wait)
        .make('slow'),
  ],
])('what has resolved before is refused too while the container %s', async (_, holdOpen) => {
  const { opened, open } = gate();
  const c = fresh().singleton('db', () => ({}));
  holdOpen(c, () => opened);
  const askers = [c, c.createScope()];
  for (const asker of askers) asker.make('db');
  const disposal = c.dispose();
  for (const asker of askers) fails(() => asker.make('db'), 'DISPOSED');
  open();
  await disposal;
});

test('a factory of another container cannot resolve from one that has been disposed', async () => {
  const old = fresh().bind('db', () => ({}));
  await old.dispose();
  const c = fresh().bind('repo', () => old.make('db'));
  fails(() => c.make('repo'), 'DISPOSED', ['repo']);
});

test('a disposer may dispose its own container', async () => {
  const disposer = vi.fn(() => c.dispose());
  const c = fresh()
    .singleton('a', () => 1)
    .disposing('a', disposer);
  c.make('a');
  await c.dispose();
  expect(disposer).toHaveBeenCalledOnce();
});

test('an object that a hook gives back to a pool is owned anew each time it is lent', async () => {
  const free = [{}];
  const c = fresh()
    .scoped('connection', () => free.pop())
    .disposing('connection', (connection) => free.push(connection));
  for (let turn = 0; turn < 3; turn++) {
    await using scope = c.createScope();
    expect([scope.make('connection'), free]).toEqual([{}, []]);
  }
  expect(free).toHaveLength(1);
});

test('wrapping a value that exists never closes it early, or twice', async () => {
  const log = [];
  const c = fresh()
    .singleton('db', () => closing(log, 'own'))
    .disposing('db', () => log.push('hook'));
  const scope = c.createScope().extend('db', (db) => new Proxy(db, {}));
  scope.make('db');
  await scope.dispose();
  expect(log).toEqual([]);
  await c.extend('db', (db) => ({ db })).dispose();
  expect(log).toEqual(['hook']);
});

test('a root waits for the builds of its scopes', async () => {
  const [log, { opened, open }] = [[], gate()];
  const c = fresh()
    .singleton('pool', () => closing(log, 'pool'))
    .scoped(
      'unit',
      injecting(['pool'], () => opened.then(() => log.push('built'))),
    );
  const all = [c.createScope().makeAsync('unit'), c.dispose()];
  await tick();
  open();
  await Promise.all(all);
  expect(log).toEqual(['built', 'pool']);
});

const bare = (inner) => ({ inner });
const passing = (log) => (inner) => ({ [Symbol.dispose]: () => (log.push('wrapper'), inner[Symbol.dispose]?.()) });

describe('a value that extenders wrap as it is built is closed once', () => {
  test.each([
    ['no wrapper has a disposer', () => [bare, bare], ['db']],
    ['the wrapper is async', () => [async (inner) => bare(inner)], ['db']],
    ['the wrapper passes disposal on', (log) => [passing(log)], ['wrapper', 'db']],
    ['only the inner wrapper passes it on', (log) => [passing(log), bare], ['wrapper', 'db']],
    ['only the outer wrapper passes it on', (log) => [bare, passing(log)], ['wrapper', 'db']],
    ['the extender replaces it with a string', () => [() => 'text'], ['db']],
  ])('where %s', async (_, extenders, expected) => {
    for (const key of ['db', 'concrete']) {
      const log = [];
      const scope = fresh().createScope();
      if (key === 'db') scope.scoped('db', () => closing(log, 'db'));
      else scope.scoped('db', 'concrete').bind('concrete', () => closing(log, 'db'));
      for (const extender of extenders(log)) scope.extend(key, extender);
      await scope.makeAsync('db');
      await scope.dispose();
      expect(log).toEqual(expected);
    }
  });

  test('by the hook of its class, also after it was forgotten', async () => {
    class Db {}
    const closed = [];
    const c = fresh()
      .singleton('db', () => new Db())
      .extend('db', bare)
      .disposing(Db, (db) => closed.push(db));
    const { inner } = c.make('db');
    c.forgetInstance('db');
    await c.dispose();
    expect(closed).toHaveLength(1);
    expect(closed[0]).toBe(inner);
  });

  test('by the hook of an inner wrapper’s class, which passes disposal on', async () => {
    class Retrying {
      constructor(public inner) {}
    }
    const log = [];
    const c = fresh()
      .singleton('db', () => closing(log, 'db'))
      .extend('db', (db) => new Retrying(db))
      .extend('db', bare);
    c.disposing(Retrying, ({ inner }) => (log.push('wrapper'), inner[Symbol.dispose]())).make('db');
    await c.dispose();
    expect(log).toEqual(['wrapper', 'db']);
  });

  test('by the hook of its key alone, which gets the outermost wrapper', async () => {
    const log = [];
    const c = fresh()
      .singleton('db', () => closing(log, 'db'))
      .extend('db', bare)
      .extend('db', bare);
    c.disposing('db', ({ inner }) => inner.inner[Symbol.dispose]()).make('db');
    await c.dispose();
    expect(log).toEqual(['db']);
  });
});

describe('a wrapper around a value that has an owner', () => {
  test('may pass disposal on after an await, where one container has both', async () => {
    const log = [];
    const c = fresh().singleton('db', () => closing(log, 'db'));
    c.make('db');
    c.extend('db', (db) => ({ [Symbol.asyncDispose]: async () => (await tick(), passing(log)(db)[Symbol.dispose]()) }));
    await c.dispose();
    expect(log).toEqual(['wrapper', 'db']);
  });

  describe.each([
    ['an instance', (log) => Object.create(closing(log, 'db'))],
    ['a literal', (log) => closing(log, 'db')],
    ['a sealed literal', (log) => Object.seal(closing(log, 'db'))],
    [
      'a literal whose method is read-only',
      (log) => Object.defineProperty(closing(log, 'db'), Symbol.dispose, { writable: false }),
    ],
  ])('that is %s', (_, create) => {
    test.each([
      ['passes disposal on', (db) => db[Symbol.dispose]()],
      ['fails', () => JSON.parse('{')],
    ])('gets the very object, and leaves it as it was after a disposer that %s', async (_, disposer) => {
      const log = [];
      const c = fresh().singleton('db', () => create(log));
      c.scoped('logged', 'db').extend('logged', (db) => ({ db, [Symbol.dispose]: () => disposer(db) }));
      const [db, scope] = [c.make('db'), c.createScope()];
      const before = Object.getOwnPropertyDescriptors(db);
      expect(scope.make('logged').db).toBe(db);
      await Promise.allSettled([scope.dispose()]);
      expect([log, Object.getOwnPropertyDescriptors(db)]).toEqual([[], before]);
      await c.dispose();
      expect(log).toEqual(['db']);
    });
  });

  test('does not close a value that was given to instance, where another key passes it on', async () => {
    const log = [];
    const c = fresh().singleton('logged', 'db').extend('logged', passing(log));
    c.instance('db', closing(log, 'db'));
    c.make('logged');
    await c.dispose();
    expect(log).toEqual(['wrapper']);
  });

  test('sees no dispose method on it that it lacks', async () => {
    const seen = [];
    const c = fresh().singleton('db', () => closing([], 'db'));
    c.make('db');
    await c.extend('db', (db) => ({ [Symbol.dispose]: () => seen.push(Symbol.asyncDispose in db) })).dispose();
    expect(seen).toEqual([false]);
  });

  test('does not close it through a copy of its method, where that value is a wrapper itself', async () => {
    const log = [];
    const c = fresh().singleton('db', () => closing(log, 'db'));
    c.singleton('logged', 'db').extend('logged', passing(log));
    const scope = c
      .scoped('traced', 'logged')
      .extend('traced', (logged) => ({ ...logged }))
      .createScope();
    scope.make('traced');
    await scope.dispose();
    expect(log).toEqual([]);
  });

  test('does not keep another container from closing its own value meanwhile', async () => {
    const [log, flushed] = [[], gate()];
    const owner = fresh().singleton('db', () => closing(log, 'db'));
    const borrower = fresh().singleton('db', () => owner.make('db'));
    borrower.extend('db', () => ({ [Symbol.asyncDispose]: () => flushed.opened })).make('db');
    const disposal = borrower.dispose();
    await tick();
    await owner.dispose();
    expect(log).toEqual(['db']);
    flushed.open();
    await disposal;
  });

  test.each([
    ['a scope put it around its parent’s singleton', (c, db) => c.singleton('db', () => db).createScope()],
    ['the value was given to instance', (c, db) => (c.instance('db', db), c)],
  ])('is not disposed where %s', async (_, setUp) => {
    const log = [];
    const c = setUp(fresh(), closing(log, 'db'));
    c.extend('db', passing(log)).make('db');
    await c.dispose();
    expect(log).toEqual([]);
  });
});

describe('a singleton that cannot be changed', () => {
  class Pool {
    #log;
    constructor(log) {
      this.#log = log;
    }
    size() {
      return this.#log.length;
    }
    [Symbol.dispose]() {
      this.#log.push('pool');
    }
  }

  /** What the extender of a request's key is given for a singleton, in each of two requests. */
  function givenFor(value) {
    const c = fresh().singleton('shared', () => value);
    c.scoped('wrapped', 'shared').extend('wrapped', bare);
    return [c.createScope(), c.createScope()].map((request) => request.make('wrapped').inner);
  }

  test('reaches a request’s extender as one object that has its members and its class', () => {
    class Sized extends Pool {
      #limit = 1;
      name = 'main';
      onError = () => {};
      get limit() {
        return this.#limit;
      }
      set limit(limit) {
        this.#limit = limit;
      }
    }
    const pool = Object.freeze(new Sized([]));
    const [given, again] = givenFor(pool);
    given.limit = 5;
    expect([given.name, given.limit, pool.limit]).toEqual(['main', 5, 5]);
    expect(given.constructor).toBe(Sized);
    expect(given.onError).toBe(pool.onError);
    expect(again).toBe(given);
  });

  test('can be called by a request’s extender if it is a function', () => {
    const [query] = givenFor(Object.freeze(Object.assign((sql) => `ran ${sql}`, closing([], 'query'))));
    expect(query('select')).toBe('ran select');
  });

  test('reaches a scope’s own extender as itself, since that wrapper is never disposed', () => {
    const c = fresh().singleton('pool', () => Object.freeze(new Pool([])));
    expect(c.createScope().extend('pool', bare).make('pool').inner).toBe(c.make('pool'));
  });

  test('reaches an extender as itself while it has no owner yet', () => {
    const pool = Object.freeze(new Pool([]));
    const c = fresh().singleton('pool', () => pool);
    expect(c.extend('pool', bare).make('pool').inner).toBe(pool);
  });

  test.each([
    ['frozen', (log) => Object.freeze({ ...closing(log, 'pool'), size: () => log.length })],
    ['sealed', (log) => Object.seal({ ...closing(log, 'pool'), size: () => log.length })],
    ['a frozen instance', (log) => Object.freeze(new Pool(log))],
  ])('is closed by its owner, and not through a request’s wrapper: %s', async (_, create) => {
    const log = [];
    const c = fresh().singleton('pool', () => create(log));
    c.scoped('db', 'pool').extend('db', (pool) => ({ ...passing(log)(pool), size: () => pool.size() }));
    const request = c
      .scoped('same', 'pool')
      .extend('same', (pool) => pool)
      .createScope();
    expect(request.make('db').size()).toBe(0);
    expect(request.make('same')).toBe(c.make('pool'));
    await request.dispose();
    expect(log).toEqual(['wrapper']);
    await c.dispose();
    expect(log).toEqual(['wrapper', 'pool']);
  });
});

test('a forgotten build that fails leaves the newer value served, among many values', async () => {
  const c = fresh();
  for (let at = 0; at < 40; at++) c.singleton(`s${at}`, () => at).make(`s${at}`);
  const first = gate();
  const results = [first.opened, { name: 'second' }];
  const forgotten = c.singleton('db', () => results.shift()).makeAsync('db');
  c.forgetInstance('db');
  const second = await c.makeAsync('db');
  first.fail(new Error('down'));
  await rejected(forgotten);
  expect(c.bind('other', () => 1).make('db')).toBe(second);
});

test("what a root's disposer has left behind waits for the whole disposal", async () => {
  const log = [];
  const c = fresh().singleton('slow', () => ({}));
  let leftBehind;
  c.singleton('quick', () => ({})).disposing('quick', () => {
    leftBehind = tick().then(() => c.dispose().then(() => log.push('heard')));
  });
  c.disposing('slow', async () => (await tick(), await tick(), log.push('closed')));
  for (const key of ['slow', 'quick']) c.make(key);
  await c.dispose();
  await leftBehind;
  expect(log).toEqual(['closed', 'heard']);
});
