// What a program gets does not depend on what has run before, on how much a scope holds, or on what else is under way.
import { expect, test, vi } from 'vitest';
import { fails, fresh, freshApp, gate, tick } from '../support/helpers.js';
import { ends } from '../support/settling.js';

test.each([0, 15, 16, 40])('a supplied value is never closed by a borrower, after %i others', async (count) => {
  class Pool {}
  const close = vi.fn();
  const c = fresh().disposing(Pool, close);
  const tenant = c.createScope();
  for (let at = 0; at < count; at++) tenant.instance(`padding ${at}`, {});
  const pool = tenant.instance(Pool, new Pool());
  c.scoped('db', async () => (await tick(), pool));
  for (let request = 0; request < 3; request++) {
    await using scope = c.createScope();
    await scope.makeAsync('db');
  }
  expect(close).not.toHaveBeenCalled();
});

test.each([0, 2])('a build that disposal waits for may go on resolving, after %i earlier runs', async (runs) => {
  const c = fresh().singleton('pool', () => 'pool');
  const later = () => tick().then(() => c.make('pool'));
  c.scoped('transaction', () => later());
  for (let at = 0; at < runs; at++) await c.createScope().makeAsync('transaction');
  const building = c.createScope().makeAsync('transaction');
  await ends(c.dispose());
  expect(await building).toBe('pool');
});

test('a disposer that only delegates may still await terminate()', async () => {
  const application = freshApp();
  const consumer = { close: async () => (await tick(), application.terminate()) };
  application.singleton('consumer', () => consumer).disposing('consumer', (it) => it.close());
  application.make('consumer');
  await ends(application.terminate());
  fails(() => application.make('consumer'), 'DISPOSED');
});

test('a hook does not fire again for a constructed transient that a factory later returns', () => {
  class Job {}
  const hook = vi.fn();
  const c = fresh().resolving(Job, hook);
  const job = c.make(Job);
  c.bind('current', () => job).make('current');
  expect(hook).toHaveBeenCalledOnce();
});

test.each([false, true])(
  'hooks see an extender that came before the build (another is pending: %s)',
  async (isBusy) => {
    const [seen, { opened, open }] = [[], gate()];
    const c = fresh().singleton('name', () => 'plain');
    c.singleton('slow', () => opened).resolving('name', (name) => void seen.push(name));
    c.bind(
      'user',
      class {
        static inject = ['name', 'missing'];
      },
    );
    fails(() => c.make('user'), 'NOT_BOUND');
    const pending = isBusy && c.makeAsync('slow');
    c.extend('name', (name) => `${name}!`);
    expect([c.make('name'), seen]).toEqual(['plain!', ['plain!']]);
    open();
    await pending;
  },
);

test('scopes nest a thousand deep, and one more is TOO_DEEP', () => {
  let scope = fresh().singleton('root', () => 'root');
  for (let depth = 1; depth <= 1000; depth++) (scope = scope.createScope()).instance(`at ${depth}`, depth);
  expect([scope.make('root'), scope.make('at 1'), scope.fork().make('at 1000')]).toEqual(['root', 1, 1000]);
  fails(() => scope.createScope(), 'TOO_DEEP', [], /nest more than 1000/);
});
