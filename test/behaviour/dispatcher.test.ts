import { Dispatcher, scoped } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test } from 'vitest';
import { fails, failsAsync, fresh, rejected, tick } from '../support/helpers.js';

describe('Dispatcher', () => {
  class Placed {}
  class Rushed extends Placed {}

  // Minifiers keep: Rushed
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

  // Minifiers keep: Placed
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
