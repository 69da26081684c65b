import { Config, Container, Dispatcher, Macroable, Manager, Pipeline, facade, scoped, singleton } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test, vi } from 'vitest';
import { closing, fails, failsAsync, fresh, freshApp, rejected, tick } from '../support/helpers.js';

describe('Config', () => {
  test('reads and writes dotted paths, and leaves its source alone', () => {
    const source = { db: { port: 0, user: null, hosts: ['a'] } };
    const config = new Config(source).set('db.hosts.1', 'b').set('db.port.deep', 1);
    expect([config.get('db.user', 'x'), config.get('none', 'x'), config.has('db.user'), config.has('db.none')]).toEqual(
      [null, 'x', true, false],
    );
    expect(config.all()).toEqual({ db: { port: { deep: 1 }, user: null, hosts: ['a', 'b'] } });
    expect(source).toEqual({ db: { port: 0, user: null, hosts: ['a'] } });
  });

  test.each(['__proto__.x', 'constructor.prototype.x', 'toString', 'type.prototype', 'list.map'])(
    'reaches no prototype by %s',
    (path) => {
      const config = new Config({ type: Date, list: [] });
      expect([config.has(path), config.set(path, 1).get(path)]).toEqual([false, 1]);
      expect([{}.x, config.all().x]).toEqual([undefined, undefined]);
    },
  );
});

describe('Dispatcher', () => {
  class Placed {}
  class Rushed extends Placed {}

  test('matches classes, names and wildcards, in the order of listening', async () => {
    const events = new Dispatcher(fresh());
    events.listen('*', (name) => name);
    events.listen(Placed, () => 'placed');
    events.listen('order.*', (name, a, b) => [name, a, b]);
    const stop = events.listen(['order.paid', 'x'], (a, b) => a + b);
    expect(await events.dispatch(new Rushed())).toEqual(['Rushed', 'placed']);
    expect(await events.dispatch('order.paid', 1, 2)).toEqual(['order.paid', ['order.paid', 1, 2], 3]);
    stop();
    events.forget('*');
    expect([await events.dispatch('x'), await events.dispatch('order-paid')]).toEqual([[], []]);
  });

  test('awaits in order, stops at false, and gives until its first answer', async () => {
    const [events, log] = [new Dispatcher(fresh()), []];
    for (const listener of [
      async () => void (await tick(), log.push(1)),
      () => void log.push(2),
      async () => false,
      () => log.push(3),
    ]) {
      events.listen('e', listener);
    }
    await events.dispatch('e');
    expect([await events.until('e'), await events.until('other'), log]).toEqual([false, undefined, [1, 2, 1, 2]]);
  });

  test('resolves class listeners at dispatch, from the current scope', async () => {
    @scoped(['slow'])
    class Listener {
      constructor(public slow) {}
      handle() {
        return this;
      }
    }
    const c = fresh().bind('slow', tick);
    const events = c.make(Dispatcher);
    events.subscribe(
      class {
        subscribe(to) {
          to.listen(Placed, Listener);
          to.listen(Placed, [Listener, 'handle']);
        }
      },
    );
    await runInScope(c, async (scope) =>
      expect((await events.dispatch(new Placed())).map((each) => each === scope.make(Listener))).toEqual([true, true]),
    );
    await failsAsync(events.dispatch(new Placed()), 'NO_SCOPE');
  });

  test('passes a listener’s error on, and refuses nonsense', async () => {
    const [events, error] = [new Dispatcher(fresh()), new Error('no')];
    events.listen('e', () => Promise.reject(error));
    events.listen('no handle', Placed);
    expect(await rejected(events.dispatch('e'))).toBe(error);
    await failsAsync(events.dispatch('no handle'), 'BAD_ARGUMENT', [], /Placed has no method handle/);
    await failsAsync(events.dispatch(Placed), 'BAD_ARGUMENT');
    for (const action of [
      () => events.listen(1, () => {}),
      () => events.listen('e'),
      () => events.subscribe({}),
      () => events.forget(),
    ]) {
      fails(action, 'BAD_ARGUMENT');
    }
  });
});

describe('Pipeline', () => {
  class Add {
    handle(n, next, by = 1) {
      return next(n + by);
    }
    twice(n, next) {
      return next(n + 2);
    }
  }

  test('runs functions, objects and keys, synchronously if it can', () => {
    const pipeline = new Pipeline(fresh().bind('add', Add)).send(0);
    expect(pipeline.through([(n, next) => `<${next(n)}>`, new Add(), Add, ['add', 10]]).run((n) => n * 2)).toBe('<24>');
    expect([pipeline.through([Add]).via('twice').run(), pipeline.then]).toEqual([2, undefined]);
  });

  test('resolves a pipe only when it is reached, and waits for one that is async', async () => {
    const c = fresh().bind('slow', async () => new Add());
    expect(
      new Pipeline(c)
        .send(0)
        .through([() => 'stopped', 'missing'])
        .run(),
    ).toBe('stopped');
    expect(
      await new Pipeline(c)
        .send(0)
        .through(['slow', async (n, next) => next(n + 1)])
        .run(),
    ).toBe(2);
    fails(() => new Pipeline(c).through([{}]).run(), 'BAD_ARGUMENT', [], /no method handle/);
    fails(() => new Pipeline(c).through([undefined]), 'BAD_ARGUMENT');
  });
});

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

test('macros reach subclasses, not siblings, and never replace a member', () => {
  class Money extends Macroable {
    cents = 2;
    format() {}
  }
  class Euro extends Money {}
  class Text extends Macroable {}
  Money.macro('double', function () {
    return this.cents * 2;
  });
  Euro.mixin({ sign: () => '€' });
  expect([
    new Euro().double(),
    new Euro().sign(),
    Euro.hasMacro('double'),
    Money.hasMacro('sign'),
    Text.hasMacro('double'),
    Money.hasMacro('format'),
  ]).toEqual([4, '€', true, false, false, false]);
  fails(() => Money.mixin({ fine() {}, format() {} }), 'BAD_ARGUMENT', [], /already has a member format/);
  fails(() => Money.macro('__proto__', () => {}), 'BAD_ARGUMENT');
  Money.flushMacros();
  expect([new Euro().double, new Euro().fine, Euro.hasMacro('sign')]).toEqual([undefined, undefined, true]);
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

test('a `function` that returns nothing is a callback, not a class', async () => {
  const [c, seen] = [fresh(), []];
  const events = new Dispatcher(c);
  events.listen('e', function (value) {
    seen.push(value);
  });
  await events.dispatch('e', 1);
  new Pipeline(c)
    .send(2)
    .through([
      function (value, next) {
        next(value);
      },
    ])
    .run((value) => seen.push(value));
  c.bind('n', () => 3)
    .resolving(function (value) {
      seen.push(value);
    })
    .make('n');
  expect(seen).toEqual([1, 2, 3]);
});
