import { injectable, injecting, singleton } from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { closing, fails, failsAsync, fresh, gate, rejected, tick } from '../support/helpers.js';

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
