import { Container, injectable, injecting, singleton, token } from 'keelson';
import { runInScope } from 'keelson/node';
import { spy } from 'keelson/testing';
import { describe, expect, test, vi } from 'vitest';
import { closing, fails, fresh, freshApp, gate, rejected, tick } from '../support/helpers.js';
import { ends } from '../support/settling.js';

const Locale = token('Locale');

async function inScope(container, job) {
  await using scope = container.createScope();
  return await job(scope);
}

describe.each(['a hook on its key', 'a hook on its class', 'Symbol.dispose', 'Symbol.asyncDispose'])(
  'an object that goes back to its pool by %s',
  (way) => {
    /** A container whose 'renderer' comes from a pool of one, which callers queue for. */
    function pooled(verb = 'scoped') {
      class Renderer {}
      const [idle, queue, log] = [[new Renderer()], [], []];
      const release = (renderer) => {
        log.push('released');
        if (queue.length > 0) queue.shift()(renderer);
        else idle.push(renderer);
      };
      const c = fresh().supplied(Locale);
      c[verb]('renderer', async () => idle.pop() ?? new Promise((resolve) => queue.push(resolve)));
      if (way === 'a hook on its key') c.disposing('renderer', release);
      else if (way === 'a hook on its class') c.disposing(Renderer, release);
      else {
        Renderer.prototype[way === 'Symbol.dispose' ? Symbol.dispose : Symbol.asyncDispose] = function () {
          release(this);
        };
      }
      return { c, Renderer, idle, log };
    }

    test('meets every kind of hook, and is released, on each loan', async () => {
      const { c, Renderer, log } = pooled();
      c.alias('renderer', 'view')
        .resolving('view', () => log.push('by alias'))
        .resolving(Renderer, () => log.push('by class'))
        .afterResolving(() => log.push('for all'));
      for (let loan = 0; loan < 3; loan++) {
        await ends(inScope(c, (scope) => scope.makeAsync('renderer')));
        expect(log.splice(0)).toEqual(['by alias', 'by class', 'for all', 'released']);
      }
    });

    test('is set up for each of the requests that queue for it', async () => {
      const { c, idle } = pooled();
      c.resolving('renderer', (renderer, scope) => void (renderer.locale = scope.make(Locale)));
      const render = (locale) =>
        runInScope(c, async (scope) => {
          scope.instance(Locale, locale);
          const renderer = await scope.makeAsync('renderer');
          await tick();
          return renderer.locale;
        });
      expect(await ends(Promise.all(['de', 'fr', 'nl', 'sv'].map(render)))).toEqual(['de', 'fr', 'nl', 'sv']);
      expect(idle).toHaveLength(1);
    });

    test('is one value within a loan, however many keys pass it on', async () => {
      const { c, Renderer, log } = pooled();
      c.scoped('forwarded', 'renderer')
        .scoped('passed', (scope) => scope.makeAsync('forwarded'))
        .resolving(Renderer, () => log.push('set up'));
      for (let loan = 0; loan < 3; loan++) {
        await ends(inScope(c, (scope) => scope.makeAsync('passed')));
        expect(log.splice(0)).toEqual(['set up', 'released']);
      }
    });

    test('is released with its scope after it was forgotten', async () => {
      const { c, log } = pooled();
      for (let loan = 0; loan < 3; loan++) {
        const forget = async (scope) => {
          await scope.makeAsync('renderer');
          scope.forgetInstance('renderer');
          log.push('forgotten');
        };
        await ends(inScope(c, forget));
        expect(log.splice(0)).toEqual(['forgotten', 'released']);
      }
    });

    test('is owned anew by each fork that takes it', async () => {
      const { c, log } = pooled('singleton');
      for (const each of [c.fork(), c.fork(), c]) {
        await ends(each.makeAsync('renderer'));
        await each.dispose();
        expect(log.splice(0)).toEqual(['released']);
      }
    });
  },
);

test('an object whose disposer failed is a new value when a factory returns it again', async () => {
  const broken = {
    [Symbol.dispose]: vi.fn(() => {
      throw new Error('stuck');
    }),
  };
  const c = fresh().scoped('socket', () => broken);
  for (const loan of [1, 2]) {
    expect(await rejected(inScope(c, (scope) => scope.make('socket')))).toBeInstanceOf(AggregateError);
    expect(broken[Symbol.dispose]).toHaveBeenCalledTimes(loan);
  }
});

test('an object that was built from a class, disposed and recycled by a factory is a new value', async () => {
  const spare = [];
  class Buffer {
    [Symbol.dispose]() {
      spare.push(this);
    }
  }
  const prepared = vi.fn();
  const c = fresh()
    .scoped(Buffer)
    .scoped('buffer', (scope) => spare.pop() ?? scope.make(Buffer))
    .resolving(Buffer, prepared);
  const buffers = [];
  for (let loan = 0; loan < 3; loan++) buffers.push(await inScope(c, (scope) => scope.make('buffer')));
  expect([new Set(buffers).size, prepared.mock.calls.length, spare.length]).toEqual([1, 3, 1]);
});

describe('a value that another container kept first', () => {
  const sources = {
    'a class': (c, Cache) => c.singleton(Cache),
    'a decorated class': (_, Cache) => singleton()(Cache),
    'a factory': (c, Cache) => c.singleton(Cache, () => new Cache()),
  };
  const borrowers = {
    'a fork': (c) => c.fork(),
    'an unrelated container': () => fresh(),
    'a scope of an unrelated container': () => fresh().createScope(),
    'a scope of a fork': (c) => c.fork().createScope(),
  };
  const pairs = Object.keys(sources).flatMap((source) => Object.keys(borrowers).map((borrower) => [source, borrower]));

  test.each(pairs)('from %s outlives %s that borrows it', async (source, borrower) => {
    const closed = vi.fn();
    class Cache {
      [Symbol.dispose] = closed;
    }
    const owner = fresh();
    sources[source](owner, Cache);
    const other = borrowers[borrower](owner).singleton('cache', () => owner.make(Cache));
    other.make('cache');
    await other.dispose();
    expect(closed).not.toHaveBeenCalled();
    await owner.dispose();
    expect(closed).toHaveBeenCalledOnce();
  });

  test('outlives a terminated fork whose async factory borrowed it', async () => {
    const log = [];
    class Broker {
      async [Symbol.asyncDispose]() {
        log.push('broker');
      }
    }
    const live = freshApp().singleton(Broker);
    live.singleton('queue', async () => (await tick(), live.make(Broker)));
    for (const fork of [live.fork(), live.fork()]) {
      await fork.makeAsync('queue');
      await fork.terminate();
    }
    expect(log).toEqual([]);
    await live.terminate();
    expect(log).toEqual(['broker']);
  });

  test('is not given to the borrower’s disposing hook', async () => {
    class Index {}
    const [owner, hook] = [fresh().singleton(Index), vi.fn()];
    const other = fresh()
      .singleton('index', () => owner.make(Index))
      .disposing('index', hook);
    other.make('index');
    await other.dispose();
    expect(hook).not.toHaveBeenCalled();
  });

  test('stays with the scope that built it when a sibling keeps it too', async () => {
    const closed = vi.fn();
    class Upload {
      [Symbol.dispose] = closed;
    }
    const c = fresh().scoped(Upload);
    const [first, second] = [c.createScope(), c.createScope()];
    second.scoped('shared', () => first.make(Upload)).make('shared');
    await second.dispose();
    expect(closed).not.toHaveBeenCalled();
    await first.dispose();
    expect(closed).toHaveBeenCalledOnce();
  });

  test('stays with its owner after that has forgotten it', async () => {
    const closed = vi.fn();
    class Client {
      [Symbol.dispose] = closed;
    }
    const c = fresh().singleton(Client);
    const old = c.make(Client);
    c.forgetInstance(Client);
    await inScope(c, (scope) => scope.scoped('old', () => old).make('old'));
    expect(closed).not.toHaveBeenCalled();
    await c.dispose();
    expect(closed).toHaveBeenCalledOnce();
  });

  test('is not closed through a late wrapper that a scope passes on', async () => {
    const log = [];
    const c = fresh()
      .singleton('db', () => closing(log, 'db'))
      .scoped('reader', (scope) => scope.make('db'));
    c.make('db');
    c.extend('db', (db) => new Proxy(db, {}));
    await inScope(c, (scope) => scope.make('reader'));
    expect(log).toEqual([]);
    await c.dispose();
    expect(log).toEqual(['db']);
  });
});

describe('a value that the caller gave to a scope', () => {
  /** Has a new container keep a value, and disposes it. */
  async function keepAndDispose(value) {
    await using c = fresh().singleton('kept', () => value);
    c.make('kept');
  }

  test.each([
    ['has ended', (scope) => scope.dispose()],
    ['has forgotten it', (scope) => scope.forgetInstance('socket')],
    ['has forgotten everything', (scope) => scope.forgetInstances()],
    ['has been given another', (scope) => scope.instance('socket', {})],
  ])('can have an owner once the scope %s, and not before', async (_, letGo) => {
    const log = [];
    const scope = fresh().supplied('socket').createScope();
    const socket = scope.instance('socket', closing(log, 'socket'));
    await keepAndDispose(socket);
    expect(log).toEqual([]);
    await letGo(scope);
    await keepAndDispose(socket);
    expect(log).toEqual(['socket']);
  });

  test('is not closed through the wrapper of a key that passes it on', async () => {
    const log = [];
    const c = fresh().supplied('socket').scoped('framed', 'socket');
    c.extend('framed', (socket) => ({ [Symbol.dispose]: () => (log.push('wrapper'), socket[Symbol.dispose]()) }));
    await inScope(c, (scope) => (scope.instance('socket', closing(log, 'socket')), scope.make('framed')));
    expect(log).toEqual(['wrapper']);
  });
});

test('a pooled object that was given to instance during one loan is released after the next too', async () => {
  const log = [];
  const connection = closing(log, 'released');
  const c = fresh().scoped('connection', () => connection);
  await inScope(c, (scope) => fresh().instance('db', scope.make('connection')));
  await inScope(c, (scope) => scope.make('connection'));
  expect(log).toEqual(['released', 'released']);
});

describe('a number that a key passes on', () => {
  test.each([
    ['a scoped key', (c) => c.scoped('log', 'descriptor')],
    ['a scoped key, through an alias', (c) => c.alias('descriptor', 'fd').scoped('log', 'fd')],
    ['a scoped key, through a transient one', (c) => c.bind('fd', 'descriptor').scoped('log', 'fd')],
    ['a second singleton', (c) => c.singleton('log', 'descriptor')],
  ])('is closed once, by its owner: %s', async (_, passOn) => {
    const closed = [];
    const c = fresh()
      .singleton('descriptor', () => 7)
      .disposing('descriptor', (descriptor) => closed.push(descriptor));
    passOn(c);
    await inScope(c, (scope) => scope.make('log'));
    expect(closed).toEqual([]);
    await c.dispose();
    expect(closed).toEqual([7]);
  });

  test('is not confused with an equal one that another factory made', async () => {
    const closed = [];
    const c = fresh();
    for (const key of ['port', 'slot']) c.singleton(key, () => 1).disposing(key, () => closed.push(key));
    for (const key of ['port', 'slot']) c.make(key);
    await c.dispose();
    expect(closed).toEqual(['slot', 'port']);
  });
});

describe('a container that is kept as a value', () => {
  test.each([
    ['the root, which it closed over', (root) => () => root],
    ['the root, through a singleton', () => (scope) => scope.make('root')],
    ['the root’s view, through an async singleton', () => (scope) => scope.makeAsync('view')],
  ])('is not disposed by a scope that keeps %s', async (_, concreteFor) => {
    const c = fresh()
      .singleton('root', (root) => root.make(Container))
      .singleton('view', async (view) => view)
      .bind('answer', () => 42);
    c.scoped('locator', concreteFor(c));
    await ends(inScope(c, (scope) => scope.makeAsync('locator')));
    expect(c.make('answer')).toBe(42);
    await ends(c.dispose());
  });

  test('is not disposed by a request that keeps its tenant', async () => {
    const tenant = fresh().createScope();
    tenant.bind('answer', () => 42).scoped('tenant', () => tenant);
    await ends(inScope(tenant, (request) => request.make('tenant')));
    expect(tenant.make('answer')).toBe(42);
  });

  test('is disposed by an unrelated container that made it', async () => {
    const c = fresh().singleton('plugins', () => fresh().bind('answer', () => 42));
    const plugins = c.make('plugins');
    await ends(c.dispose());
    fails(() => plugins.make('answer'), 'DISPOSED');
  });
});

describe('an async hook for one class', () => {
  class Search {}

  test.each(['resolving', 'afterResolving'])('leaves other factories synchronous (%s)', (event) => {
    @injectable(['limit', 'options'])
    class Page {
      constructor(
        public limit,
        public options,
      ) {}
    }
    const c = fresh()
      .bind('limit', () => 20)
      .singleton('options', () => ({ sort: 'name' }))
      .scoped(
        'offset',
        injecting(['limit'], (limit) => limit * 2),
      );
    c[event](Search, async () => {});
    expect(c.make(Page)).toEqual({ limit: 20, options: { sort: 'name' } });
    expect(c.createScope().make('offset')).toBe(40);
  });

  test('is awaited for a factory that does make that class, which make refuses', async () => {
    const { opened, open } = gate();
    const c = fresh()
      .bind('search', () => new Search())
      .resolving(Search, async (search) => void (search.index = await opened));
    fails(() => c.make('search'), 'ASYNC');
    const making = c.makeAsync('search');
    open('warm');
    expect((await making).index).toBe('warm');
  });
});

describe('under a spy, hooks get the real value, once', () => {
  class Ledger {
    open() {}
  }

  test.each([
    ['a factory passes a singleton on', (c) => c.singleton(Ledger).bind('books', (inner) => inner.make(Ledger))],
    ['a factory passes a transient on', (c) => c.bind('books', (inner) => inner.make(Ledger))],
    ['a key names it as its concrete', (c) => c.singleton(Ledger).bind('books', Ledger)],
    [
      'a listed factory keeps it',
      (c) =>
        c.singleton(Ledger).singleton(
          'books',
          injecting([Ledger], (ledger) => ledger),
        ),
    ],
  ])('where %s', (_, register) => {
    const hook = vi.fn((ledger) => ledger.open());
    const c = register(fresh()).afterResolving(Ledger, hook);
    using watched = spy(c, Ledger);
    c.make('books');
    expect([hook.mock.calls.length, watched.calls]).toEqual([1, []]);
  });
});

test('under a spy, the hooks of a key that keeps the value get the real one', async () => {
  const [ledger, seen] = [{ open() {} }, []];
  const c = fresh()
    .bind('ledger', () => ledger)
    .singleton('books', (inner) => inner.make('ledger'));
  c.resolving('books', (value) => seen.push(value === ledger)).disposing('books', (value) =>
    seen.push(value === ledger),
  );
  using _ = spy(c, 'ledger');
  expect(c.make('books')).not.toBe(ledger);
  await c.dispose();
  expect(seen).toEqual([true, true]);
});

describe('a scoped value with nothing to dispose', () => {
  class Session {}

  test('is not disposed by the hook of another container that borrows it', async () => {
    const closed = [];
    const request = fresh().scoped(Session).supplied('user').createScope();
    request.instance('user', {});
    const other = fresh();
    for (const key of [Session, 'user']) {
      other.singleton(key, () => request.make(key)).disposing(key, (value) => closed.push(value));
      other.make(key);
    }
    await other.dispose();
    expect(closed).toEqual([]);
  });

  test.each([0, 40])(
    'is not disposed by the hook of a scope below that borrows it (among %i others)',
    async (count) => {
      const closed = [];
      const tenant = fresh().scoped(Session).createScope();
      const session = tenant.make(Session);
      for (let at = 0; at < count; at++) tenant.scoped(`k${at}`, class {}).make(`k${at}`);
      const request = tenant.createScope().scoped('borrowed', () => session);
      request.disposing('borrowed', (value) => closed.push(value)).make('borrowed');
      await request.dispose();
      expect(closed).toEqual([]);
    },
  );
});

test.each([
  ['a proxy', (db) => new Proxy(db, {}), ['db']],
  ['a copy', (db) => ({ ...db }), ['db']],
  [
    'one that passes disposal on',
    (db, log) => ({ [Symbol.dispose]: () => (log.push('wrapper'), db[Symbol.dispose]()) }),
    ['wrapper', 'db'],
  ],
  ['one that does not', (_, log) => closing(log, 'wrapper'), ['wrapper', 'db']],
])('a value is closed once under a late wrapper that is %s', async (_, wrap, expected) => {
  const log = [];
  const c = fresh().singleton('db', () => closing(log, 'db'));
  c.make('db');
  await c.extend('db', (db) => wrap(db, log)).dispose();
  expect(log).toEqual(expected);
});

test.each([
  ['a key', 'pool'],
  ['a factory', (container) => container.make('pool')],
])('a request’s wrapper around a singleton that %s passed on does not close it', async (_, concrete) => {
  const log = [];
  const c = fresh()
    .singleton('pool', () => closing(log, 'pool'))
    .scoped('db', concrete)
    .extend('db', (db) => new Proxy(db, {}));
  await Promise.all([1, 2].map(() => runInScope(c, (scope) => void scope.make('db'))));
  expect(log).toEqual([]);
  await c.dispose();
  expect(log).toEqual(['pool']);
});
