import { Container, app, facade, factory, injectable, lazy, token } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fresh, heapUsed, rejected, tick } from '../support/helpers.js';

const Account = token('Account');

const visit = (container, account, job) =>
  runInScope(container, (scope) => (scope.instance(Account, account), job(scope)));

/** Each way to hold a dependency, and how the holder then gets at it. */
const HOLDS = {
  itself: [(key) => key, (held) => held],
  lazy: [lazy, (held) => held()],
  factory: [factory, (held) => held()],
};

/** A singleton that reaches `Leaf` through a transient for each further hold. `leaf()` follows them down. */
function singletonOver(container, holds, Leaf) {
  let Top = Leaf;
  for (const hold of holds.split(', ').reverse()) {
    const [[declare, open], Below] = [HOLDS[hold], Top];
    @injectable([declare(Below)])
    class Holder {
      constructor(public held) {}
      leaf() {
        return Below === Leaf ? open(this.held) : open(this.held).leaf();
      }
    }
    Top = Holder;
  }
  container.singleton(Top);
  return Top;
}

describe.each(['lazy', 'lazy, lazy', 'lazy, lazy, lazy', 'itself, lazy, lazy', 'lazy, itself, lazy'])(
  'what a singleton keeps through %s',
  (holds) => {
    test('is built with the singleton’s container as the ambient one', async () => {
      class Leaf {
        ambient = app();
      }
      const c = fresh();
      const Top = singletonOver(c, holds, Leaf);
      expect(await runInScope(c, (scope) => scope.make(Top).leaf().ambient === c)).toBe(true);
    });

    test('is refused the account of the request that first needs it', async () => {
      class Leaf {
        account = app(Account);
      }
      const c = fresh().supplied(Account);
      const Top = singletonOver(c, holds, Leaf);
      const error = await rejected(visit(c, 'ada', (scope) => scope.make(Top).leaf()));
      expect(['CAPTIVE', 'NO_SCOPE']).toContain(error.code);
    });

    test('does not see a request’s override', async () => {
      @injectable([factory('currency')])
      class Leaf {
        constructor(currency) {
          this.currency = currency();
        }
      }
      const c = fresh().bind('currency', () => 'EUR');
      const Top = singletonOver(c, holds, Leaf);
      const currency = await runInScope(c, (scope) => {
        scope.instance('currency', 'JPY');
        return scope.make(Top).leaf().currency;
      });
      expect(currency).toBe('EUR');
    });

    test('does not retain the request through a timer that it starts', async () => {
      class Leaf {
        timer = setInterval(() => {}, 1e6);
      }
      const c = fresh();
      const Top = singletonOver(c, holds, Leaf);
      const request = await runInScope(c, (scope) => (scope.make(Top).leaf(), new WeakRef(scope)));
      onTestFinished(() => clearInterval(c.make(Top).leaf().timer));
      await heapUsed();
      expect(request.deref() === undefined).toBe(true);
    });

    test('sees the tenant that bound the singleton, not the tenant’s request', async () => {
      class Leaf {
        account = app(Account);
      }
      const tenant = fresh().supplied(Account).createScope();
      tenant.instance(Account, 'tenant');
      const Top = singletonOver(tenant, holds, Leaf);
      expect(await visit(tenant, 'request', (scope) => scope.make(Top).leaf().account)).toBe('tenant');
    });
  },
);

test.each(['factory', 'lazy, factory', 'lazy, lazy, factory', 'factory, lazy', 'lazy, factory, lazy'])(
  'what a singleton makes anew through %s sees each request in turn',
  async (holds) => {
    @injectable([Account])
    class Leaf {
      constructor(public account) {}
    }
    const c = fresh().supplied(Account);
    const Top = singletonOver(c, holds, Leaf);
    const ask = (account) => visit(c, account, (scope) => scope.make(Top).leaf().account);
    expect([await ask('ada'), await ask('bob')]).toEqual(['ada', 'bob']);
  },
);

test('a singleton’s nested lazy is its owner’s when it is first called after an await', async () => {
  class Leaf {
    ambient = app();
  }
  const c = fresh();
  const Top = singletonOver(c, 'lazy, lazy', Leaf);
  await runInScope(c, (scope) => void scope.make(Top).held());
  expect(await runInScope(c, async (scope) => (await tick(), scope.make(Top).leaf().ambient === c))).toBe(true);
});

describe('a facade lets go of', () => {
  class Clock {
    now() {
      return 0;
    }
  }

  /** Calls a facade often enough for any cache to fill, and gives a weak reference to the value behind it. */
  function use(Time, container) {
    for (let call = 0; call < 5; call++) Time.now();
    return new WeakRef(container.make(Clock));
  }

  async function expectCollected(Time, reference) {
    await heapUsed();
    expect(reference.deref() === undefined).toBe(true);
    // The facade itself has been alive all along, and still works.
    expect(await runInScope(fresh(), () => Time.now())).toBe(0);
  }

  test('a singleton whose container is disposed, though still the global one', async () => {
    const [Time, c] = [facade(Clock), fresh().singleton(Clock)];
    Container.setInstance(c);
    onTestFinished(() => void Container.setInstance());
    const reference = use(Time, c);
    await c.dispose();
    await expectCollected(Time, reference);
  });

  test('a singleton whose container was replaced and dropped', async () => {
    const Time = facade(Clock);
    Container.setInstance(fresh().singleton(Clock));
    const reference = use(Time, app());
    Container.setInstance();
    await expectCollected(Time, reference);
  });

  test('the scoped value of a request that has ended', async () => {
    const [Time, c] = [facade(Clock), fresh().scoped(Clock)];
    await expectCollected(Time, await runInScope(c, (scope) => use(Time, scope)));
  });
});
