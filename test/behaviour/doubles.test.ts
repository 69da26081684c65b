import { inspect } from 'node:util';
import { facade, injectable } from 'keelson';
import { mock, spy, swap } from 'keelson/testing';
import { expect, test } from 'vitest';
import { fails, fresh, freshApp, thrown } from '../support/helpers.js';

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
