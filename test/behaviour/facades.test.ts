import { EventEmitter } from 'node:events';
import { inspect } from 'node:util';
import { Container, facade, scoped, validate } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test, vi } from 'vitest';
import { fails, fresh, freshApp, tick } from '../support/helpers.js';

class Counter {
  #count = 0;
  label = 'counter';
  get count() {
    return this.#count;
  }
  set count(value) {
    this.#count = value;
  }
  add(by = 1) {
    return (this.#count += by);
  }
  *[Symbol.iterator]() {
    yield this.#count;
  }
}
const Count = facade(Counter);

test('a facade forwards methods, accessors, keys and iteration', () => {
  const app = freshApp().singleton(Counter);
  Count.count = 5;
  expect([Count.add(2), Count.count, [...Count], 'add' in Count, { ...Count }]).toEqual([
    7,
    7,
    [7],
    true,
    { label: 'counter' },
  ]);
  expect(app.make(Counter).count).toBe(7);
});

// Minifiers keep: Counter
test('it can be made, logged and awaited with no container', async () => {
  Container.setInstance();
  expect(await (async () => Count)()).toSatisfy((value) => value === Count);
  expect([inspect(Count), `${Count}`, JSON.parse(JSON.stringify(Count))]).toEqual(Array(3).fill('[facade of Counter]'));
  fails(() => Count.add(), 'NOT_BOUND', [Counter], /no container/);
});

test('it is never stale, even a method that was taken off it', () => {
  const app = freshApp().singleton(Counter);
  const { add } = Count;
  add();
  app.forgetInstance(Counter);
  expect(add()).toBe(1);
  app.instance(Counter, { add: 'no longer a method' });
  expect(Count.add).toBe('no longer a method');
  freshApp();
  expect(add()).toBe(1);
});

test('a factory may return one, and its service is still disposed just once', async () => {
  const close = vi.fn();
  const c = freshApp().singleton('db', () => ({ [Symbol.dispose]: close }));
  c.singleton('same', () => facade('db')).make('same');
  c.make('db');
  await c.dispose();
  expect(close).toHaveBeenCalledOnce();
});

test('behind a transient it keeps one value, until that key is rebound', () => {
  const app = freshApp().bind('counter', Counter);
  const Named = facade('counter');
  Named.add();
  app.bind('unrelated', () => 1);
  expect(Named.add()).toBe(2);
  app.bind(Counter);
  expect(Named.add()).toBe(1);
  app.singleton(Counter);
  Named.add();
  app.forgetInstance(Counter);
  expect(Named.add()).toBe(1);
});

test.each([
  ['scoped', scoped()],
  ['transient', () => {}],
])('each job has its own %s service', async (_, decorator) => {
  @decorator
  class Own extends Counter {}
  const [app, Mine] = [freshApp(), facade(Own)];
  const job = (by) => runInScope(app, async () => (Mine.add(by), await tick(), Mine.add(by)));
  expect(await Promise.all([job(1), job(10)])).toEqual([2, 20]);
});

describe('a member that is a function', () => {
  class Api {
    client = Object.assign((path) => `called ${path}`, {
      defaults: { base: '/v1' },
      get(path) {
        return this.defaults.base + path;
      },
    });
    Model = function (id) {
      this.id = id;
    };
    find(id) {
      return id;
    }
  }

  test('keeps its own members, and finds its service at each use', () => {
    freshApp().singleton(Api);
    const { client } = facade(Api);
    client.retries = 2;
    client.defaults.base = '/v2';
    expect([client('/a'), client.get('/a'), client.call(null, '/b'), Object.keys(client), 'get' in client]).toEqual([
      'called /a',
      '/v2/a',
      'called /b',
      ['defaults', 'get', 'retries'],
      true,
    ]);
    freshApp().singleton(Api);
    expect([client.get('/a'), client.retries]).toEqual(['/v1/a', undefined]);
  });

  test('may be a constructor', () => {
    const app = freshApp().singleton(Api);
    const { Model } = facade(Api);
    const model = new Model(1);
    expect([model.id, model instanceof Model, model instanceof app.make(Api).Model]).toEqual([1, true, true]);
  });

  test('is an ordinary callback to the container and to an emitter, even when its service is gone', async () => {
    const app = freshApp().singleton(Api);
    const { find, Model } = facade(Api);
    expect([app.call(find), app.bind('found', find).make('found') === app, find.length]).toEqual([undefined, true, 0]);
    expect(app.bind('model', Model).make('model')).toBe(undefined);
    expect(validate(app).problems).toEqual([]);
    const emitter = new EventEmitter().on('event', find);
    await app.dispose();
    expect(emitter.listeners('event')[0]).toBe(find);
    expect(emitter.off('event', find).listenerCount('event')).toBe(0);
  });

  test('can be replaced, wrapped and put back by assignment', () => {
    const app = freshApp().singleton(Counter);
    const { add } = Count;
    for (const [replacement, result] of [
      [() => 'fake', 'fake'],
      [vi.fn(() => 'mock'), 'mock'],
      [(by) => -add(by), -0],
    ]) {
      Count.add = replacement;
      expect([Count.add(0), add(0), app.make(Counter).add === replacement]).toEqual([result, result, true]);
      Count.add = add;
      expect([Count.add === add, Object.hasOwn(app.make(Counter), 'add'), add(0)]).toEqual([true, false, 0]);
    }
  });
});

describe('a service that is a function', () => {
  const greet = Object.assign((name) => `Hello, ${name}`, { loudly: (name) => `HELLO, ${name}` });

  test('is called through a facade that is declared callable', async () => {
    Container.setInstance();
    const Greet = facade('greet', { callable: true });
    const bound = Greet.bind(null, 'Bo');
    expect([inspect(await Greet), `${Greet}`]).toEqual(Array(2).fill("[facade of 'greet']"));
    fails(() => Greet('Ada'), 'NOT_BOUND', ['greet'], /no container/);
    const app = freshApp().singleton('greet', () => greet);
    expect([Greet('Ada'), Greet.loudly('Ada'), bound()]).toEqual(['Hello, Ada', 'HELLO, Ada', 'Hello, Bo']);
    app.instance('greet', Date);
    expect(new Greet(0)).toEqual(new Date(0));
    app.instance('greet', {});
    fails(() => Greet(), 'BAD_ARGUMENT', ['greet'], /was called, but its service is an object/);
    fails(() => facade('greet', { callable: 'yes' }), 'BAD_ARGUMENT');
  });

  test('needs no declaration once the container has been given it', () => {
    freshApp().instance('greet', greet);
    expect([facade('greet')('Ada'), typeof facade('greet', { callable: false })]).toEqual(['Hello, Ada', 'object']);
  });
});

test('any other facade is an object, and making or testing one builds nothing', () => {
  const build = vi.fn(() => new Counter());
  const app = freshApp().singleton(Counter, build).singleton('counter', build);
  for (const each of [Counter, 'counter', 'unbound'].map(facade)) {
    app.bind('passed', () => each).make('passed');
    expect([typeof each, each instanceof Counter, each instanceof Object]).toEqual(['object', false, true]);
  }
  expect(build).not.toHaveBeenCalled();
});

test('a stub is restored on the service that it was put on', async () => {
  const shared = new Counter();
  const first = fresh();
  first.instance(Counter, shared);
  const stub = await runInScope(first, () => vi.spyOn(Count, 'add').mockReturnValue(-1));
  freshApp().singleton(Counter);
  expect([shared.add(), Count.add()]).toEqual([-1, 1]);
  stub.mockRestore();
  expect([shared.add(), Count.add()]).toEqual([1, 2]);
});
