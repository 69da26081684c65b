import {
  Dispatcher,
  Pipeline,
  dependency,
  explain,
  factory,
  injecting,
  lazy,
  optional,
  validate,
  value,
} from 'keelson';
import { mock } from 'keelson/testing';
import { expect, test } from 'vitest';
import { closing, fails, fresh, thrown } from '../support/helpers.js';

function setUp() {
  const calls = [];
  const makeRepo = injecting(['db'], (db) => (calls.push(db), { db }));
  return { calls, makeRepo, c: fresh().bind('db', value('main')) };
}

test('a function with a list is injected wherever a class would be, and inspection does not call it', () => {
  const { c, calls, makeRepo } = setUp();
  const user = injecting(
    [makeRepo, optional(makeRepo), lazy(makeRepo), factory(makeRepo), () => makeRepo],
    (...all) => all,
  );
  c.tag([makeRepo], 'repos').bind('user', user);
  expect(validate(c).problems).toEqual([]);
  explain(c, user);
  expect(calls).toEqual([]);
  const [a, b, later, each, e] = c.make('user');
  const all = [a, b, later(), each(), e, c.make(makeRepo), c.build(makeRepo), ...c.tagged('repos')];
  expect(all).toEqual(Array(8).fill({ db: 'main' }));
});

test('it can be given a lifetime, which holds for a key that is bound to it', async () => {
  const log = [];
  const open = injecting([], async () => closing(log, 'pool'));
  const c = fresh().bind('pool', open).singleton(open);
  expect(await c.makeAsync('pool')).toBe(await c.makeAsync(open));
  await c.dispose();
  expect(log).toEqual(['pool']);
});

test('it can be extended and mocked', () => {
  const { c, makeRepo } = setUp();
  c.bind('repo', makeRepo).extend(makeRepo, (inner) => ({ inner }));
  expect(c.make('repo')).toEqual({ inner: { db: 'main' } });
  mock(c, makeRepo, { db: 'fake' });
  expect(c.make('repo').db).toBe('fake');
});

test('its rules hold as a factory, under a tag and when it is called', () => {
  const { c, makeRepo } = setUp();
  const other = injecting(['db'], (db) => ({ db }));
  c.bind('repo', makeRepo).tag([makeRepo, other], 'repos');
  c.when(makeRepo).needs('db').giveValue('replica');
  expect([c.make('repo'), c.call(makeRepo), ...c.tagged('repos')].map(({ db }) => db)).toEqual([
    'replica',
    'replica',
    'replica',
    'main',
  ]);
});

test('a rule for it that matches nothing is reported', () => {
  const { c, makeRepo } = setUp();
  c.bind('repo', makeRepo).when(makeRepo).needs('cache').giveValue(1);
  expect(validate(c, ['repo']).warnings.map(({ code }) => code)).toEqual(['UNUSED_RULE']);
  c.when(makeRepo).needs(4).giveValue(1);
  fails(() => c.make('repo'), 'BAD_PARAMETER');
  fails(() => c.when(() => {}), 'BAD_ARGUMENT', undefined, /injecting/);
});

test("a site's consumer is the function, under the name of the one that it was made from", () => {
  const named = Object.defineProperty((site) => site, 'name', { value: 'makeOrders' });
  const makeOrders = injecting([dependency((_, site) => site)], named);
  const { consumer } = fresh().bind('orders', makeOrders).make('orders');
  expect([consumer, consumer.name]).toEqual([makeOrders, 'makeOrders']);
});

test('functions that need each other are a cycle', () => {
  const a = injecting([() => b], () => 'a');
  const b = injecting([a], () => 'b');
  fails(() => fresh().make(a), 'CIRCULAR', [a, b, a]);
});

test('the slips of leaving injecting() out, or giving it a class, are explained', () => {
  function makeOrders({ db }) {
    return { db };
  }
  const { c } = setUp();
  c.bind('orders', injecting({ db: 'db' }, makeOrders))
    .when(makeOrders)
    .needs('db')
    .giveValue(5);
  expect(validate(c).warnings).toMatchObject([{ code: 'UNUSED_RULE', message: expect.stringContaining('returned') }]);
  expect(thrown(() => c.tag([makeOrders], 'all').tagged('all')).stack).toContain('A factory needs injecting()');
  fails(() => injecting([], class {}), 'BAD_ARGUMENT', undefined, /static inject/);
  fails(() => c.make(injecting([{ db: 'db' }], makeOrders)), 'NO_METADATA', undefined, /whole list/);
});

test('a disposing hook that names it serves a key that is bound to it', async () => {
  const { c, calls, makeRepo } = setUp();
  c.singleton('repo', makeRepo)
    .disposing(makeRepo, () => calls.push('closed'))
    .make('repo');
  await c.dispose();
  expect(calls).toEqual(['main', 'closed']);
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
