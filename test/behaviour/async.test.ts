import { AsyncLocalStorage } from 'node:async_hooks';
import { Container, Dispatcher, Pipeline, ServiceProvider, injecting, postConstruct, singleton } from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { fails, failsAsync, fresh, freshApp, gate, needing, rejected, tick } from '../support/helpers.js';

test('promises of factories, extenders and hooks are awaited at any depth', async () => {
  const log = [];
  const c = fresh()
    .bind('a', async () => 1)
    .extend('a', (n) => Promise.resolve(n + 1));
  c.beforeResolving('a', () => tick().then(() => log.push('before'))).resolving(
    'a',
    async (n) => (await tick(), log.push(n)),
  );
  expect((await c.makeAsync(needing(needing('a'), 'a'))).all).toEqual([{ all: [2] }, 2]);
  expect(log).toEqual(['before', 'before', 2, 2]);
  expect(await c.callAsync(injecting(['a'], async (n) => n * 2))).toBe(4);
});

test('independent dependencies are awaited together', async () => {
  const { opened, open } = gate();
  const c = fresh()
    .bind('waits', () => opened)
    .bind('opens', async () => (open(1), 2));
  expect((await c.makeAsync(needing('waits', 'opens'))).all).toEqual([1, 2]);
});

test('other thenables, and a promise given as an instance, are ordinary values', async () => {
  const thenable = { then: vi.fn() };
  const c = fresh()
    .singleton('query', () => thenable)
    .resolving('query', tick)
    .bind('late', tick);
  const promise = c.instance('promise', Promise.resolve(1));
  const { all } = await c.makeAsync(needing('query', 'promise', 'late'));
  expect([all[0] === thenable, all[1] === promise, c.make('promise') === promise]).toEqual([true, true, true]);
  expect(thenable.then).not.toHaveBeenCalled();
});

test.each(['singleton', 'scoped'])('make on a %s that is not ready is ASYNC, and builds it once', async (verb) => {
  const connect = vi.fn(() => tick().then(() => ({})));
  const Repository = needing('connection');
  const scope = fresh().bind('connection', connect)[verb](Repository).createScope();
  fails(() => scope.make(Repository), 'ASYNC', [Repository, 'connection'], /'connection' is not ready.*makeAsync/s);
  fails(() => scope.make(Repository), 'ASYNC');
  expect(await scope.makeAsync(Repository)).toBe(scope.make(Repository));
  expect(connect).toHaveBeenCalledOnce();
});

test('make leaves no rejection unhandled, and never runs the rest later', async () => {
  const target = vi.fn();
  const c = fresh()
    .singleton('shared', () => Promise.reject(new Error()))
    .bind('transient', () => Promise.reject(new Error()))
    .bind('fine', tick);
  for (const key of ['shared', 'transient', 'fine']) fails(() => c.call(injecting([key], target)), 'ASYNC', [key]);
  await c.dispose();
  expect(target).not.toHaveBeenCalled();
});

test('concurrent callers share one build, and wait for its hooks', async () => {
  @singleton()
  class Db {}
  const { opened, open } = gate();
  const hook = vi.fn(async (db) => (db.migrated = await opened));
  const c = fresh().afterResolving(Db, hook);
  const first = c.makeAsync(needing(Db));
  await tick();
  const second = c.makeAsync(Db).then((db) => ({ ...db }));
  await tick();
  open(true);
  expect([(await first).all[0].migrated, await second]).toEqual([true, { migrated: true }]);
  expect(hook).toHaveBeenCalledOnce();
});

test.each(['singleton', 'scoped'])('each caller that waits for a %s goes on in its own async context', async (verb) => {
  const storage = new AsyncLocalStorage();
  const c = fresh()[verb]('slow', () => tick());
  const scope = c
    .bind(
      'caller',
      injecting(['slow', 'slow'], () => storage.getStore()),
    )
    .createScope();
  const ids = Array.from({ length: 20_000 }, (_, at) => at);
  expect(await Promise.all(ids.map((id) => storage.run(id, () => scope.makeAsync('caller'))))).toEqual(ids);
});

test('a factory that waited for another caller’s scoped value runs in its own caller’s async context', async () => {
  const caller = new AsyncLocalStorage();
  const scope = fresh()
    .scoped('unit', () => tick())
    .bind(
      'seen',
      injecting(['unit'], () => caller.getStore()),
    )
    .createScope();
  const both = ['first', 'second'].map((name) => caller.run(name, () => scope.makeAsync('seen')));
  expect(await Promise.all(both)).toEqual(['first', 'second']);
});

test('a failed build fails all its callers with its own error, and is then retried', async () => {
  const error = new Error('refused');
  const c = fresh().singleton('db', vi.fn().mockRejectedValueOnce(error).mockResolvedValue('up'));
  const errors = await Promise.all([rejected(c.makeAsync('db')), rejected(c.makeAsync(needing('db')))]);
  expect(errors.map((each) => each === error)).toEqual([true, true]);
  expect(await c.makeAsync('db')).toBe('up');
});

test('a build that is overtaken by a new binding does not take its place', async () => {
  const { opened, open } = gate();
  const c = fresh().singleton('db', () => opened);
  const old = c.makeAsync('db');
  c.singleton('db', () => 'new');
  open('old');
  expect([await old, c.make('db')]).toEqual(['old', 'new']);
});

describe('a cycle through async factories', () => {
  const loop = (verb, through) => {
    const c = fresh();
    for (const [key, next] of ['ab', 'bc', 'ca']) c[verb](key, through(c, next));
    return c.createScope();
  };
  const byArgument = (_, next) => async (container) => (await tick(), container.makeAsync(next));
  const byThen = (_, next) => (container) => tick().then(() => container.makeAsync(next));
  const byClosure = (c, next) => async () => (await tick(), c.makeAsync(next));

  test.each([
    ['bind', byArgument],
    ['scoped', byArgument],
    ['singleton', byArgument],
    ['scoped', byThen],
    ['singleton', byThen],
    ['singleton', byClosure],
  ])('is an error under %s, entered from one end or from all', async (verb, through) => {
    await failsAsync(loop(verb, through).makeAsync('a'), 'CIRCULAR', ['a', 'b', 'c', 'a']);
    const scope = loop(verb, through);
    const errors = await Promise.all(['a', 'b', 'c'].map((key) => rejected(scope.makeAsync(key))));
    for (const { code, path } of errors) {
      expect([code, 'abcabc'.includes(path.join('')), path.length]).toEqual(['CIRCULAR', true, 4]);
    }
  });

  test('is an error when make began the build', async () => {
    const scope = loop('singleton', byArgument);
    fails(() => scope.make('a'), 'ASYNC');
    await failsAsync(scope.makeAsync('a'), 'CIRCULAR');
  });

  test('is not seen in a diamond, nor in a container that a factory kept', async () => {
    const slow = vi.fn(tick);
    const c = fresh()
      .singleton('slow', slow)
      .bind('again', async (container) => () => container.makeAsync('again'));
    for (const key of ['left', 'right']) c.singleton(key, byArgument(c, 'slow'));
    await Promise.all([c.makeAsync('left'), c.makeAsync('right'), (await c.makeAsync('again'))()]);
    expect(slow).toHaveBeenCalledOnce();
  });
});

describe('the container that a factory is given', () => {
  test.each(['bind', 'singleton', 'scoped'])('is the very one under make, for a plain function given to %s', (verb) => {
    const scope = fresh().createScope();
    expect(scope[verb]('holder', (given) => ({ given })).make('holder').given).toBe(scope);
  });

  test('is of the same class under makeAsync', async () => {
    const c = freshApp().bind('class', async (given) => given.constructor);
    expect(await c.makeAsync('class')).toBe(c.constructor);
  });

  test.each([
    ['returned', (given) => ({ given })],
    ['settled', async (given) => ({ given })],
  ])('is no part of the build once the factory has %s', async (_, factory) => {
    const c = fresh()
      .singleton('locator', factory)
      .scoped('user', () => ({}));
    const { given } = await c.makeAsync('locator');
    fails(() => given.make('user'), 'NO_SCOPE', ['user']);
  });
});

test.each([
  ['began', () => {}],
  ['found under way', (c) => void c.makeAsync('metrics')],
])('a build that make %s, and gave up on, may wait for the factory that asked for it', async (_, begin) => {
  const asked = gate();
  const metrics = vi.fn(async (own) => (await asked.opened, { db: await own.makeAsync('db') }));
  const c = fresh()
    .singleton('metrics', metrics)
    .singleton('db', async (own) => {
      fails(() => own.make('metrics'), 'ASYNC');
      asked.open();
      await tick();
      return 'connection';
    });
  begin(c);
  expect(await c.makeAsync('db')).toBe('connection');
  expect(await c.makeAsync('metrics')).toEqual({ db: 'connection' });
  expect(metrics).toHaveBeenCalledOnce();
});

test('ASYNC leads to the factory that is not ready, through builds that others began', async () => {
  const { opened, open } = gate();
  const c = fresh()
    .singleton('db', () => opened)
    .singleton(
      'repo',
      injecting(['db'], () => ({})),
    )
    .singleton(
      'orders',
      injecting(['repo'], () => ({})),
    );
  const repo = c.makeAsync('repo');
  fails(() => c.make('orders'), 'ASYNC', ['orders', 'repo', 'db']);
  open();
  await repo;
});

test('a cycle that two callers close from its two ends is shown once round, without their ways in', async () => {
  const c = fresh();
  for (const [key, next] of ['ab', 'bc', 'cd', 'da']) {
    c.singleton(key, async (own) => (await tick(), own.makeAsync(next)));
  }
  c.bind(
    'first',
    injecting(['a'], () => {}),
  ).bind(
    'second',
    injecting(['c'], () => {}),
  );
  const [error] = await Promise.all(['first', 'second'].map((key) => rejected(c.makeAsync(key))));
  expect([error.code, error.path]).toEqual(['CIRCULAR', ['second', 'c', 'd', 'a', 'b', 'c']]);
});

test.each(['bind', 'singleton', 'scoped'])('a thenable from a hook of a key given to %s is awaited', async (verb) => {
  const log = [];
  const scope = fresh().createScope();
  scope[verb]('db', () => ({})).resolving('db', () => ({ then: (done) => tick().then(() => done(log.push('ready'))) }));
  await scope.makeAsync('db');
  expect(log).toEqual(['ready']);
});

test('a singleton that reaches a scoped key after an await is CAPTIVE', async () => {
  const c = fresh()
    .scoped('session', () => 1)
    .singleton('holder', async (container) => (await tick(), container.make('session')));
  await failsAsync(c.createScope().makeAsync('holder'), 'CAPTIVE', ['holder', 'session']);
});

test('a scoped value still being built is not built again once its singleton is ready', async () => {
  const Unit = needing('db');
  const c = fresh().singleton('db', tick).scoped(Unit);
  const [a, b] = [c.createScope(), c.createScope()];
  const [, first, second] = await Promise.all([
    a.makeAsync(Unit),
    b.makeAsync(Unit),
    c.makeAsync('db').then(() => b.makeAsync(Unit)),
  ]);
  expect(second).toBe(first);
});

describe('a scoped value that an earlier plan is still building', () => {
  const Session = needing('user');
  const page = injecting(['part', Session], (_, session) => ({ session }));

  test('is ASYNC for a build that make begins, which goes on and waits for it', async () => {
    const part = vi.fn(() => 'part');
    const c = fresh().scoped('user', async () => 'ada');
    const scope = c
      .scoped(Session)
      .bind('part', () => part())
      .scoped('page', page)
      .createScope();
    const building = scope.makeAsync(Session);
    scope.instance('user', 'guest');
    fails(() => scope.make('page'), 'ASYNC');
    expect((await scope.makeAsync('page')).session).toBe(await building);
    expect(part).toHaveBeenCalledOnce();
  });

  test('is never injected half built, even if a factory begins it on the way', async () => {
    const c = fresh().scoped(Session).bind('page', page);
    c.instance('user', 'guest');
    const scope = c.createScope();
    let building;
    c.bind('part', () => void (building = scope.bind('user', async () => 'ada').makeAsync(Session)));
    // The interpreter waits for it. Compiled code cannot, and says so.
    const outcome = await scope.makeAsync('page').then(
      ({ session }) => session,
      ({ code }) => code,
    );
    expect([await building, 'ASYNC']).toContain(outcome);
  });
});

test('a cycle through an injected container, closed after an await, is an error', async () => {
  const c = fresh().scoped(
    'b',
    injecting(['a'], (a) => a),
  );
  c.scoped(
    'a',
    injecting([Container], async (container) => (await tick(), container.makeAsync('b'))),
  );
  await failsAsync(c.createScope().makeAsync('a'), 'CIRCULAR', ['a', 'b', 'a']);
});

test('async graphs give the same results once they are hot', async () => {
  let count = 0;
  const Top = needing(needing('a', 'shared'), 'a');
  const c = fresh({ compile: true })
    .bind('a', async () => count++)
    .scoped('shared', async () => 's');
  for (let pass = 0; pass < 200; pass++) {
    expect((await c.createScope().makeAsync(Top)).all).toEqual([{ all: [pass * 2, 's'] }, pass * 2 + 1]);
  }
});

test.each(['scoped', 'singleton'])(
  'a plan with nothing async in it still waits for a %s that an older plan is building',
  async (verb) => {
    const Unit = needing('db');
    const Top = needing(Unit);
    const { opened, open } = gate();
    const c = fresh()
      .bind('db', () => opened)
      [verb](Unit);
    const scope = c.createScope();
    const first = scope.makeAsync(Top);
    c.instance('db', 'new');
    const second = scope.makeAsync(Top);
    open('old');
    expect([(await second).all[0].all, (await first).all[0].all]).toEqual([['old'], ['old']]);
  },
);

test('two failures below one build end it once', async () => {
  const later = gate();
  const c = fresh()
    .bind('a', vi.fn().mockRejectedValueOnce(new Error('a')))
    .bind('b', vi.fn().mockReturnValueOnce(later.opened))
    .singleton('top', needing('a', 'b'));
  expect((await rejected(c.makeAsync('top'))).message).toBe('a');
  const top = await c.makeAsync('top');
  later.open();
  await tick();
  c.bind('outdates the plans', () => 1);
  expect(c.make('top')).toBe(top);
});

/** Like a query builder, it does nothing until it is awaited. */
const query = (log, name) => ({ then: (resolve) => void setImmediate(() => resolve(log.push(name))) });

test('each step of an application’s life is awaited when it returns a thenable', async () => {
  const log = [];
  const provider = (name, provides = []) =>
    class extends ServiceProvider {
      provides = () => provides;
      register = () => provides.forEach((key) => this.app.instance(key, name));
      boot = () => query(log, name);
      shutdown = () => query(log, `${name} stopped`);
    };
  const application = freshApp({ providers: [provider('first'), provider('deferred', ['pdf'])] });
  application.booting(() => query(log, 'booting')).booted(() => query(log, 'booted'));
  await application.terminating(() => query(log, 'terminating')).boot();
  application.register(provider('late'));
  await application.boot();
  await application.makeAsync('pdf');
  await application.terminate();
  expect(log.join()).toBe('booting,first,booted,late,deferred,terminating,deferred stopped,late stopped,first stopped');
});

test('a thenable from a listener gives its result, or its failure', async () => {
  const [events, error] = [new Dispatcher(fresh()), new Error('refused')];
  events.listen('paid', () => query([], 'insert'));
  events.listen('failed', () => ({ then: (_, reject) => reject(error) }));
  expect([await events.dispatch('paid'), await rejected(events.dispatch('failed'))]).toEqual([[1], error]);
});

test('a thenable from @postConstruct, a hook or a pipeline’s finally is awaited', async () => {
  const log = [];
  class Index {
    @postConstruct() load() {
      return query(log, 'loaded');
    }
  }
  const c = fresh().resolving(Index, () => query(log, 'hooked'));
  await c.makeAsync(Index);
  await new Pipeline(c).finally(() => query(log, 'cleaned')).run();
  expect(log).toEqual(['loaded', 'hooked', 'cleaned']);
});

test('a thenable value that a hook hands back is not run', async () => {
  const log = [];
  const c = fresh()
    .bind('query', () => query(log, 'ran'))
    .resolving((value) => value);
  const { needed } = await c.makeAsync(
    class {
      static inject = ['query'];
      constructor(public needed) {}
    },
  );
  expect([typeof needed.then, log]).toEqual(['function', []]);
});
