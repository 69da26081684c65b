import {
  Container,
  app,
  factory,
  injectable,
  injecting,
  lazy,
  optional,
  scoped,
  singleton,
  tagged,
  token,
  validate,
} from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test, vi } from 'vitest';
import { closing, fails, failsAsync, fresh, heapUsed, needing, rejected, tick } from '../support/helpers.js';

@scoped()
class Session {}
const User = token('User');

function holder(decorator, dependency) {
  @decorator([dependency])
  class Holder {
    constructor(public held) {}
  }
  return Holder;
}

test('each scope has its own scoped values, and all share the singletons', () => {
  @singleton()
  class Pool {}
  const c = fresh();
  const [a, b] = [c.createScope(), c.createScope()];
  expect(a.make(Session)).toBe(a.make(Session));
  expect([a.resolved(Session), b.resolved(Session)]).toEqual([true, false]);
  expect(new Set([a, b, a.createScope()].map((scope) => scope.make(Session))).size).toBe(3);
  expect(new Set([a, b, c].map((scope) => scope.make(Pool))).size).toBe(1);
});

test('a scoped class is one value for all that need it, in later scopes as in the first', () => {
  const Unit = needing();
  const Handler = needing(Unit, Unit);
  const c = fresh().scoped(Unit);
  for (let request = 0; request < 3; request++) {
    const scope = c.createScope();
    expect(new Set([...scope.make(Handler).all, scope.make(Unit)]).size).toBe(1);
  }
});

test('a scoped factory that asks the root for a scoped key is NO_SCOPE, since no singleton would keep it', () => {
  const c = fresh()
    .scoped('user', () => ({}))
    .scoped('cart', () => c.make('user'));
  fails(() => c.createScope().make('cart'), 'NO_SCOPE', ['cart', 'user']);
});

test('a scope keeps many values as well as few', () => {
  const keys = Array.from({ length: 40 }, (_, at) => `k${at}`);
  const c = fresh();
  for (const key of keys) c.scoped(key, () => ({}));
  const scope = c.createScope();
  const first = keys.map((key) => scope.make(key));
  scope.forgetInstance('k3');
  expect(keys.filter((key, at) => scope.make(key) !== first[at])).toEqual(['k3']);
});

test('a supplied key comes from the nearest scope that has it', () => {
  const Greeter = holder(injectable, User);
  const c = fresh().supplied(User);
  const tenant = c.createScope();
  const request = tenant.createScope();
  fails(() => request.make(Greeter), 'NOT_BOUND', [Greeter, User], /did not supply.*scope\.instance/s);
  expect(request.make(optional(User))).toBeUndefined();
  tenant.instance(User, 'tenant');
  expect(request.make(Greeter).held).toBe('tenant');
  request.instance(User, null);
  expect([request.make(Greeter).held, request.make(optional(User)), tenant.make(optional(User))]).toEqual([
    null,
    null,
    'tenant',
  ]);
});

test('a supplied value that was forgotten gives way to that of the scope above', () => {
  const outer = fresh().supplied('user').createScope();
  const inner = outer.createScope();
  outer.instance('user', 'ann');
  inner.instance('user', 'bob');
  inner.forgetInstance('user');
  expect(inner.make('user')).toBe('ann');
  outer.forgetInstances();
  fails(() => inner.make('user'), 'NOT_BOUND');
});

test('the root refuses scoped and supplied keys before it builds anything', () => {
  const built = vi.fn();
  @injectable(['first', Session])
  class Top {
    constructor(
      public first,
      public session,
    ) {}
  }
  const c = fresh().supplied(User).bind('first', built);
  fails(() => c.make(Top), 'NO_SCOPE', [Top, Session], /createScope/);
  fails(() => c.make(User), 'NO_SCOPE', [User]);
  expect(built).not.toHaveBeenCalled();
});

test('forgetScopedInstances keeps what was supplied', () => {
  const scope = fresh().supplied(User).createScope();
  scope.instance(User, 1);
  const before = scope.make(Session);
  scope.forgetScopedInstances();
  expect([scope.make(Session) === before, scope.make(User)]).toEqual([false, 1]);
});

describe('an override', () => {
  test('holds in its scope and below, and nowhere else', () => {
    class Fake {}
    const Top = holder(injectable, 'log');
    const c = fresh().bind('log', () => 'root');
    const scopes = [
      c.createScope(),
      c.createScope(),
      c.createScope().bind('log', Fake),
      c.createScope().bind('log', () => 'made'),
      c.createScope(),
    ];
    scopes[0].instance('log', 'a');
    scopes[1].instance('log', 'b');
    expect(scopes.map((scope) => scope.createScope().make(Top).held)).toStrictEqual([
      'a',
      'b',
      new Fake(),
      'made',
      'root',
    ]);
    scopes[0].forgetInstance('log');
    expect([scopes[0].make(Top).held, scopes[1].make(Top).held]).toEqual(['root', 'b']);
  });

  test('outlasts changes above it, which the scope otherwise sees', () => {
    const c = fresh().supplied(User);
    const scope = c.createScope().createScope();
    scope.instance(User, 'mine');
    const session = scope.make(Session);
    c.bind(User, () => 'root').bind('new', () => 1);
    expect([scope.make(User), scope.make('new'), scope.make(Session) === session]).toEqual(['mine', 1, true]);
  });

  test('may be one of many', () => {
    const scope = fresh().createScope();
    const keys = Array.from({ length: 30 }, (_, at) => `k${at}`);
    for (const key of keys) scope.instance(key, key);
    expect(keys.map((key) => scope.fork().make(key))).toEqual(keys);
  });

  test('never reaches a root singleton', () => {
    const Shared = holder(singleton, holder(injectable, 'client'));
    const c = fresh()
      .bind('client', () => 'root')
      .singleton('container', (container) => container.make(Container));
    const tenant = c.createScope();
    tenant.instance('client', 'tenant');
    expect(tenant.make(Shared).held.held).toBe('root');
    expect(tenant.make('container')).toBe(c);
  });

  test('that is a singleton belongs to its scope', async () => {
    const log = [];
    const tenant = fresh().supplied(User).createScope();
    tenant.instance(User, 'tenant');
    tenant.singleton('db', (container) => closing(log, container.make(User)));
    const request = tenant.createScope();
    request.instance(User, 'request');
    expect(request.make('db')).toBe(tenant.make('db'));
    await request.dispose();
    expect(log).toEqual([]);
    await tenant.dispose();
    expect(log).toEqual(['tenant']);
  });
});

describe('a root singleton is CAPTIVE', () => {
  // Minifiers keep: Holder, Session
  test.each([
    ['directly', Session],
    ['through a transient', holder(injectable, Session)],
    ['through a tag', tagged('t')],
    ['through optional', optional(User)],
    ['through a factory', 'made'],
  ])('%s', (_, dependency) => {
    const Holder = holder(singleton, dependency);
    const scope = fresh()
      .supplied(User)
      .tag(Session, 't')
      .bind('made', (container) => container.make(Session))
      .createScope();
    fails(
      () => scope.make(Holder),
      'CAPTIVE',
      expect.arrayContaining([Holder]),
      /singleton Holder would keep (Session|User)/,
    );
  });

  test('through lazy, when that is called', () => {
    const Holder = holder(singleton, lazy(Session));
    fails(fresh().createScope().make(Holder).held, 'CAPTIVE', [Holder, Session]);
  });

  test('through app(), inside a request', () => {
    @singleton()
    class Sneaky {
      session = app(Session);
    }
    return runInScope(fresh(), (scope) => fails(() => scope.make(Sneaky), 'CAPTIVE', [Sneaky, Session]));
  });
});

describe('the ambient scope', () => {
  test('follows each job across awaits and timers', async () => {
    const Holder = holder(singleton, factory(Session));
    const [c, stranger] = [fresh(), fresh()];
    const job = () =>
      runInScope(c, async (scope) => {
        await new Promise((resolve) => setTimeout(resolve, 1));
        expect([app(), c.current(), stranger.current()]).toSatisfy(
          ([a, b, other]) => a === scope && b === scope && other === stranger,
        );
        expect(c.make(Holder).held()).toBe(scope.make(Session));
        return app(Session);
      });
    expect(new Set(await Promise.all([job(), job(), job()])).size).toBe(3);
    fails(c.make(Holder).held, 'NO_SCOPE');
  });

  test('is the owner while a singleton is built, which retains no request', async () => {
    const c = fresh().singleton('db', async () => {
      await tick();
      return { seen: app(), timer: setInterval(() => {}, 1e6) };
    });
    const request = await runInScope(c, async (scope) => (await scope.makeAsync('db'), new WeakRef(scope)));
    await heapUsed();
    expect(c.make('db').seen).toBe(c);
    expect(request.deref()).toBeUndefined();
    clearInterval(c.make('db').timer);
  });

  test('is each caller’s own after waiting for one shared build', async () => {
    @injectable(['db'])
    class Handler {
      scope = app();
      constructor(public db) {}
    }
    const c = fresh().singleton('db', tick);
    const job = () => runInScope(c, async (scope) => (await scope.makeAsync(Handler)).scope === scope);
    expect(await Promise.all([job(), job()])).toEqual([true, true]);
  });

  test('is disposed when the job fails, whose own error passes through', async () => {
    const [log, error] = [[], new Error('job')];
    const c = fresh().scoped('a', () => closing(log, 'a'));
    expect(await rejected(runInScope(c, (scope) => (scope.make('a'), Promise.reject(error))))).toBe(error);
    expect(log).toEqual(['a']);
  });
});

const page = injecting(['user'], (user) => user);

test('each scope gets its own factory, though they share a plan', async () => {
  const c = fresh().bind('page', page);
  const scopes = [1, 2, 3].map((id) => c.createScope().bind('user', (_, { more = 0 }) => id + more));
  const slow = c.createScope().bind('user', async () => 4);
  for (let pass = 0; pass < 3; pass++) expect(scopes.map((scope) => scope.make('page'))).toEqual([1, 2, 3]);
  expect([scopes[1].make('user', { more: 10 }), await slow.makeAsync('page')]).toEqual([12, 4]);
  fails(() => slow.make('page'), 'ASYNC', ['page', 'user']);
  expect([scopes[2].fork().make('page'), validate(scopes[2]).ok]).toEqual([3, true]);
});

test('a factory is that of the nearest scope that bound one', () => {
  const tenant = fresh()
    .bind('page', page)
    .createScope()
    .bind('user', () => 'tenant');
  const request = tenant.createScope().bind('user', () => 'request');
  expect([request, request.createScope(), tenant.createScope()].map((scope) => scope.make('page'))).toEqual([
    'request',
    'request',
    'tenant',
  ]);
  expect(request.unbind('user').make('page')).toBe('tenant');
});

test('a cycle in one scope’s factory is seen after another scope’s has completed', async () => {
  const c = fresh();
  await c
    .createScope()
    .bind('user', async () => 1)
    .makeAsync('user');
  const scope = c.createScope();
  scope.bind('user', async () => (await tick(), scope.makeAsync('user')));
  await failsAsync(scope.makeAsync('user'), 'CIRCULAR');
});

test('scopes that take turns among many overrides plan each of them once', () => {
  let planned = 0;
  const Handler = Object.assign(class {}, { inject: [() => (planned++, 'store')] });
  const stores = Array.from({ length: 1500 }, () => class {});
  const c = fresh({ compile: false });
  for (let pass = 0; pass < 2; pass++) for (const store of stores) c.createScope().bind('store', store).make(Handler);
  expect(planned).toBe(stores.length);
});

describe('resolved() in a scope that overrides a key', () => {
  class Mailer {}

  test.each([
    ['a class', (scope) => scope.bind(Mailer)],
    ['a factory', (scope) => scope.bind(Mailer, () => new Mailer())],
    ['a key', (scope) => scope.bind(Mailer, 'other')],
    ['a singleton', (scope) => scope.singleton(Mailer)],
  ])('with %s answers for that scope alone', (_, override) => {
    const root = fresh().bind('other', () => new Mailer());
    for (let round = 0; round < 4; round++) {
      const [scope, idle] = [override(root.createScope()), override(root.createScope())];
      expect(scope.resolved(Mailer)).toBe(false);
      scope.createScope().make(Mailer);
      expect([scope.resolved(Mailer), idle.resolved(Mailer)]).toEqual([true, false]);
      expect(scope.singleton('more', () => 1).resolved(Mailer)).toBe(true);
    }
  });

  test('is false though another scope has made the scoped value that it replaces', () => {
    const root = fresh().scoped(Mailer);
    root.createScope().make(Mailer);
    expect(root.createScope().singleton(Mailer).resolved(Mailer)).toBe(false);
  });
});
