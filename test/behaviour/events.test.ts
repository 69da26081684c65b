import { Dispatcher, ServiceProvider, scoped } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test } from 'vitest';
import { fails, failsAsync, fresh, freshApp, rejected, tick } from '../support/helpers.js';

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

class Placed {}
class Rushed extends Placed {}
class Urgent {
  static [Symbol.hasInstance](event) {
    return event.isUrgent === true;
  }
}

/** A dispatcher with a listener for each type, which answers with its position. */
function listening(...types) {
  const events = new Dispatcher(fresh());
  types.forEach((type, at) => events.listen(type, () => at));
  return events;
}

describe('finding listeners', () => {
  test('keeps the order of adding across a class, its bases and wildcards', async () => {
    const events = listening(Placed, '*', Rushed, 'a.b', Placed, 'a.*', '*.b', 'a.b', Rushed, '*');
    expect(await events.dispatch(new Rushed())).toEqual([0, 1, 2, 4, 8, 9]);
    expect(await events.dispatch(new Placed())).toEqual([0, 1, 4, 9]);
    expect(await events.dispatch('a.b')).toEqual([1, 3, 5, 6, 7, 9]);
    expect(await events.dispatch(Object.create(null))).toEqual([1, 9]);
  });

  test('a name that is spelt like a wildcard is heard once', async () => {
    expect(await listening('a.*').dispatch('a.*')).toEqual([0]);
  });

  test('a class with Symbol.hasInstance decides what it hears, when its turn comes', async () => {
    const events = listening(Urgent, class extends Urgent {});
    expect([await events.dispatch({ isUrgent: true }), await events.dispatch(new Urgent())]).toEqual([[0, 1], []]);
    events.listen(Placed, (event) => (event.isUrgent = true));
    events.listen(Urgent, () => 'late');
    expect(await events.dispatch(new Placed())).toEqual([true, 'late']);
  });

  test('a dispatch keeps the listeners that it began with', async () => {
    const events = new Dispatcher(fresh());
    events.listen('e', () => {
      stop();
      events.listen('e', () => 'added');
      return 'first';
    });
    const stop = events.listen('e', () => 'removed');
    expect(await events.dispatch('e')).toEqual(['first', 'removed']);
    expect(await events.dispatch('e')).toEqual(['first', 'added']);
  });

  test('forget takes only the type that it names', async () => {
    const events = listening(Placed, Rushed, Urgent, class extends Urgent {}, 'a.*', 'a.b');
    for (const type of [Placed, Urgent, 'a.*']) events.forget(type);
    expect(await events.dispatch(Object.assign(new Rushed(), { isUrgent: true }))).toEqual([1, 3]);
    expect(await events.dispatch('a.b')).toEqual([5]);
  });

  test('removing a listener twice leaves a later one of the same function', async () => {
    const [events, listener] = [new Dispatcher(fresh()), () => 'heard'];
    const stop = events.listen('a.*', listener);
    stop();
    events.listen('a.*', listener);
    stop();
    expect(await events.dispatch('a.b')).toEqual(['heard']);
  });

  test('a fork starts with the same listeners, and then goes its own way', async () => {
    const app = freshApp();
    const events = app.make(Dispatcher);
    const stop = events.listen('a.*', () => 'before');
    const forked = app.fork().make(Dispatcher);
    stop();
    events.listen('a.b', () => 'original');
    forked.listen('a.b', () => 'fork');
    expect([await events.dispatch('a.b'), await forked.dispatch('a.b')]).toEqual([['original'], ['before', 'fork']]);
  });

  test('an event is not compared with unrelated classes', async () => {
    const events = listening(...Array.from({ length: 100 }, () => class {}), Placed);
    let reads = 0;
    const event = new Proxy(new Placed(), { getPrototypeOf: () => (reads++, Placed.prototype) });
    expect(await events.dispatch(event)).toEqual([100]);
    expect(reads).toBeLessThan(5);
  });
});

describe('hasListeners', () => {
  test.each([
    ['a name', 'a.b', 'a.b', 'a.c'],
    ['a wildcard', 'a.*', 'a.b', 'b.a'],
    ['a base class', Placed, Rushed, Urgent],
    ['a subclass', Rushed, Rushed, Placed],
    ['the class of an object', Placed, new Rushed(), {}],
    ['a class with Symbol.hasInstance', Urgent, Urgent, Placed],
    ['what Symbol.hasInstance accepts', Urgent, { isUrgent: true }, {}],
  ])('sees a listener for %s until it is forgotten', (_, type, heard, unheard) => {
    const events = listening(type);
    expect([events.hasListeners(heard), events.hasListeners(unheard)]).toEqual([true, false]);
    events.forget(type);
    expect(events.hasListeners(heard)).toBe(false);
  });

  test('counts a lone * for classes too, and no other wildcard', () => {
    expect([listening('*').hasListeners(Placed), listening('P*').hasListeners(Placed)]).toEqual([true, false]);
  });

  test('counts a deferred provider that waits for the event, and does not load it', () => {
    let isLoaded = false;
    class Receipts extends ServiceProvider {
      when() {
        return [Placed];
      }
      register() {
        isLoaded = true;
      }
    }
    const events = freshApp({ providers: [Receipts] }).make(Dispatcher);
    expect([events.hasListeners(Placed), events.hasListeners('other'), isLoaded]).toEqual([true, false, false]);
  });

  test.each([undefined, null, 1, () => {}])('refuses %s', (event) => {
    fails(() => listening().hasListeners(event), 'BAD_ARGUMENT');
  });
});
