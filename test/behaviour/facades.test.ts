import { inspect } from 'node:util';
import { Container, facade, scoped } from 'keelson';
import { runInScope } from 'keelson/node';
import { expect, test, vi } from 'vitest';
import { fails, freshApp, tick } from '../support/helpers.js';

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
