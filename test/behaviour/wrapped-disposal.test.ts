import { describe, expect, test } from 'vitest';
import { closing, fresh } from '../support/helpers.js';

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
