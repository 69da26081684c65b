import { Config, Container, Manager, facade, injecting, singleton } from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { closing, fails, fresh, freshApp } from '../support/helpers.js';

describe('Manager', () => {
  class Store {
    #name;
    constructor(name) {
      this.#name = name;
    }
    name() {
      return this.#name;
    }
  }
  @singleton([Container])
  class Cache extends Manager {
    constructor(container) {
      super(container, 'cache.default');
      for (const name of ['memory', 'file']) this.extend(name, () => new Store(name));
    }
  }

  test('builds each driver once, and forwards to the one that the config names', async () => {
    const app = freshApp({ config: { cache: { default: 'memory' } } });
    const cache = await app.makeAsync(Cache);
    expect([cache.name(), cache.driver('file').name(), cache.driver() === cache.driver('memory')]).toEqual([
      'memory',
      'file',
      true,
    ]);
    app.make(Config).set('cache.default', 'file');
    expect(facade(Cache).name()).toBe('file');
    expect(cache.extend('file', () => new Store('new')).name()).toBe('new');
  });

  // Minifiers keep: Cache
  test.each(['redis', '__proto__', 'constructor', 'driver'])('has no driver %s, and lists those it has', (name) => {
    fails(() => freshApp().make(Cache).driver(name), 'NOT_BOUND', [], /Cache has no driver.*'memory', 'file'/s);
  });

  test('disposes the drivers that it built, and no others', async () => {
    const log = [];
    const c = fresh().singleton('pool', () => closing(log, 'pool'));
    const cache = c
      .make(Cache)
      .extend('a', () => closing(log, 'a'))
      .extend('b', async () => closing(log, 'b'))
      .extend('borrowed', (container) => container.make('pool'))
      .extend('unused', vi.fn());
    for (const name of ['a', 'b', 'borrowed']) await cache.driverAsync(name);
    await cache[Symbol.asyncDispose]();
    expect(log).toEqual(['b', 'a']);
    await c.dispose();
    expect(log).toEqual(['b', 'a', 'pool']);
  });
});

test('a driver closes before what it resolved, and cannot keep a scoped value', async () => {
  const log = [];
  const c = fresh()
    .singleton('redis', () => closing(log, 'redis'))
    .scoped('session', () => 1);
  c.singleton('cache', (container) => new Manager(container, 'unused'));
  const cache = c
    .make('cache')
    .extend('a', (container) => (container.make('redis'), closing(log, 'driver')))
    .extend('b', (container) => container.make('session'));
  cache.driver('a');
  fails(() => cache.driver('b'), 'CAPTIVE');
  await c.dispose();
  expect(log).toEqual(['driver', 'redis']);
});

describe('a creator that has a list', () => {
  const managerIn = (c) => new Manager(c, 'cache.default');

  test('is given what the list names, and follows its rules', () => {
    const c = fresh()
      .bind('url', () => 'main')
      .bind('spare', () => 'spare');
    const ruled = injecting({ url: 'url' }, ({ url }) => ({ url }));
    c.when(ruled).needs('url').give('spare');
    const cache = managerIn(c)
      .extend(
        'a',
        injecting(['url'], (url) => ({ url })),
      )
      .extend('b', ruled);
    expect([cache.driver('a').url, cache.driver('b').url]).toEqual(['main', 'spare']);
  });

  test('waits for an async dependency, and is disposed before it', async () => {
    const log = [];
    const c = fresh().singleton('redis', async () => closing(log, 'redis'));
    const creator = injecting(['redis'], (redis) => Object.assign(closing(log, 'driver'), { redis }));
    const cache = managerIn(c).extend('a', creator);
    fails(() => cache.driver('a'), 'ASYNC');
    expect((await cache.driverAsync('a')).redis).toBe(c.make('redis'));
    await c.dispose();
    expect(log).toEqual(['driver', 'redis']);
  });

  test('may not keep a scoped value', () => {
    const creator = injecting(['session'], (session) => ({ session }));
    const cache = managerIn(fresh().scoped('session', () => ({}))).extend('a', creator);
    fails(() => cache.driver('a'), 'CAPTIVE');
  });
});
