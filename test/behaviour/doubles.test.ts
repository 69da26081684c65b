import { inspect } from 'node:util';
import { facade, factory, injectable, injecting } from 'keelson';
import { mock, spy, swap } from 'keelson/testing';
import { describe, expect, test, vi } from 'vitest';
import { fails, fresh, freshApp, needing, thrown } from '../support/helpers.js';

class Mailer {
  #sent = 0;
  send(to) {
    if (!to) throw new RangeError('nobody');
    return ++this.#sent;
  }
}
@injectable()
class Signup {
  constructor(public mailer: Mailer) {}
}

test('swap beats rules and scopes, reaches facades, and restores the very value', () => {
  const app = freshApp().singleton(Mailer).alias(Mailer, 'mail');
  const [real, fake, Mail] = [app.make(Mailer), { send: () => 'fake' }, facade(Mailer)];
  app.when(Signup).needs(Mailer).giveValue('ruled');
  {
    using _ = swap(app, 'mail', fake);
    expect([app.make(Signup).mailer, app.createScope().bind(Mailer).make(Mailer), app.fork().make(Mailer)]).toEqual([
      fake,
      fake,
      fake,
    ]);
    expect(Mail.send('a')).toBe('fake');
  }
  expect([app.make(Mailer) === real, app.make(Signup).mailer, Mail.send('a')]).toEqual([true, 'ruled', 1]);
});

test('nested swaps restore in any order, down to nothing bound', () => {
  const c = fresh();
  const [first, second, third] = [1, 2, 3].map((n) => swap(c, 'n', n));
  second.restore();
  second.restore();
  expect(c.make('n')).toBe(3);
  third.restore();
  expect(c.make('n')).toBe(1);
  first.restore();
  expect(c.bound('n')).toBe(false);
});

// Minifiers keep: Mailer
test('a mock has the members it was given, and any other throws', async () => {
  const c = fresh().bind('made', (container) => container.make(Mailer));
  mock(c, Mailer, { send: () => 'mocked' });
  const mailer = await c.makeAsync('made');
  expect(mailer.send()).toBe('mocked');
  fails(() => mailer.queue(), 'NOT_BOUND', [Mailer], /mock of Mailer has no member queue/);
});

test('a spy records real calls, by whatever route, until it is restored', () => {
  const app = freshApp().singleton(Mailer);
  const real = app.make(Mailer);
  const watcher = spy(app, Mailer);
  const { mailer } = app.make(Signup);
  expect([mailer.send('a'), facade(Mailer).send('b'), mailer instanceof Mailer, mailer === app.make(Mailer)]).toEqual([
    1,
    2,
    true,
    true,
  ]);
  const error = thrown(() => mailer.send());
  watcher.restore();
  mailer.send('unrecorded');
  expect(watcher.calls).toEqual([
    { method: 'send', args: ['a'], result: 1 },
    { method: 'send', args: ['b'], result: 2 },
    { method: 'send', args: [], error },
  ]);
  expect(app.make(Mailer)).toBe(real);
});

test('a spy builds nothing itself, and watches a function too', () => {
  const c = fresh().scoped('double', () => (n) => n * 2);
  const { calls } = spy(c, 'double');
  c.createScope().make('double')(2);
  expect(calls).toEqual([{ method: undefined, args: [2], result: 4 }]);
});

test('a mock lacks, without throwing, what matchers read on any value, unless its class has that member', () => {
  class Probe {
    test() {}
  }
  const c = fresh();
  for (const key of [Mailer, Probe]) mock(c, key, {});
  expect([c.make(Mailer).asymmetricMatch, c.make(Mailer).test]).toEqual([undefined, undefined]);
  fails(() => c.make(Probe).test, 'NOT_BOUND', [Probe], /no member test/);
});

test('a spy keeps the members of a function, and records the methods of a service that is one', () => {
  const client = Object.freeze(Object.assign((path) => path, { get: () => 'got' }));
  const c = fresh().singleton('api', () => ({ client }));
  c.singleton('client', () =>
    Object.assign(function (path) {
      return path;
    }, client),
  );
  c.instance('frozen', client);
  const [api, own] = [spy(c, 'api'), spy(c, 'client'), spy(c, 'frozen')];
  for (const each of [c.make('api').client, c.make('client'), c.make('frozen')]) {
    expect([each('/a'), each.get(), Object.keys(each)]).toEqual(['/a', 'got', ['get']]);
  }
  expect([api, own].map(({ calls }) => calls.map(({ method }) => method))).toEqual([['client'], [undefined, 'get']]);
  expect(c.make('client')).toHaveLength(1);
});

test('a spy on a class leaves it a class', () => {
  const c = fresh();
  c.instance('type', Mailer);
  spy(c, 'type');
  const Type = c.make('type');
  expect([new Type() instanceof Mailer, new Mailer() instanceof Type, Type.name]).toEqual([true, true, 'Mailer']);
});

test("a double on the root reaches a child's own binding, and one on a child stays there", () => {
  const root = fresh();
  const [acme, other] = [1, 2].map(() => root.createChild().singleton(Mailer));
  const [real, fake] = [acme.make(Mailer), new Mailer()];
  const whoHasFake = () => [root, acme, other].map((each) => each.make(Signup).mailer === fake);
  {
    using _ = swap(root, Mailer, fake);
    expect(whoHasFake()).toEqual([true, true, true]);
  }
  {
    using _ = swap(acme, Mailer, fake);
    expect(whoHasFake()).toEqual([false, true, false]);
  }
  expect(acme.make(Mailer)).toBe(real);
});

test('a spy prints as its service does, and printing is not a call', () => {
  class Secret {
    #hint = 'hidden';
    [inspect.custom]() {
      return this.#hint;
    }
  }
  for (const service of [{ from: 'shop' }, Object.freeze({ from: 'shop' }), new Map([[1, 2]]), new Secret()]) {
    const c = fresh().singleton('service', () => service);
    const { calls } = spy(c, 'service');
    expect([inspect(c.make('service')), Reflect.ownKeys(c.make('service'))]).toEqual([
      inspect(service),
      Reflect.ownKeys(service),
    ]);
    expect(calls).toEqual([]);
  }
});

describe('a double that comes after a singleton was built', () => {
  const real = () => ({ send: () => 'real' });
  const warningsOf = (setUp, where = (root) => root) => {
    const log = vi.fn();
    const root = fresh({ log }).singleton('mailer', real);
    root.make('mailer');
    setUp(root);
    swap(where(root), 'mailer', {});
    return log.mock.calls.map(([{ message }]) => message);
  };

  test.each([
    ['by a list', needing('mailer')],
    ['through a transient', needing(needing('mailer'))],
    ['by a call', (c) => c.call(injecting(['mailer'], (mailer) => ({ mailer })))],
    ['by a factory', (c) => ({ mailer: c.make('mailer') })],
  ])('warns of the singleton that has the real one %s, and of those that hold it', (_, concrete) => {
    const build = (c) => c.singleton('signup', concrete).singleton('page', needing('signup')).make('page');
    expect(warningsOf(build)).toEqual([expect.stringMatching(/'mailer'.*'signup', 'page'.*fork\(\).*forgetInstance/)]);
  });

  test("warns of a child's singleton, and on a child of the parent's", () => {
    const build = (c) => c.singleton('signup', needing('mailer')).make('signup');
    expect(warningsOf((root) => build(root.createChild()))).toHaveLength(1);
    expect(warningsOf(build, (root) => root.createChild())).toHaveLength(1);
  });

  test('says nothing on a fork, or of a singleton that is unbuilt, forgotten, or asks at each use', () => {
    const bind = (c) => c.singleton('signup', needing('mailer'));
    expect([
      warningsOf(
        (c) => bind(c).make('signup'),
        (root) => root.fork(),
      ),
      warningsOf(bind),
      warningsOf((c) => (bind(c).make('signup'), c.forgetInstance('signup'))),
      warningsOf((c) =>
        c
          .singleton('signup', needing(factory('mailer')))
          .make('signup')
          .all[0](),
      ),
    ]).toEqual([[], [], [], []]);
  });
});
