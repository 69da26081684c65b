import { describe, expect, test } from 'vitest';
import { failsAsync, fresh, rejected } from '../support/helpers.js';
import { ends } from '../support/settling.js';

describe.each(['the container it is given', 'a container it closed over'])('through %s, a transient factory', (way) => {
  function withFactories(factories) {
    const c = fresh();
    for (const [key, factory] of Object.entries(factories)) {
      c.bind(key, async (given) => factory(way === 'the container it is given' ? given : c));
    }
    return c;
  }

  test.each([2, 100])('may make %i attempts by resolving its own key after an await, each time', async (needed) => {
    let attempts;
    const c = withFactories({ db: async (from) => (await 0, ++attempts < needed ? from.makeAsync('db') : attempts) });
    for (let call = 0; call < 3; call++) {
      attempts = 0;
      expect(await ends(c.resolving(() => {}).makeAsync('db'))).toBe(needed);
    }
  });

  test('is CIRCULAR after its hundredth attempt', async () => {
    let attempts = 0;
    const c = withFactories({ db: async (from) => (await attempts++, from.makeAsync('db')) });
    await failsAsync(ends(c.makeAsync('db')), 'CIRCULAR', ['db', 'db'], /99 times/);
    expect(attempts).toBe(100);
  });

  test('is CIRCULAR at once if it has not awaited', async () => {
    let attempts = 0;
    const c = withFactories({ db: (from) => (attempts++, from.makeAsync('db')) });
    await failsAsync(ends(c.makeAsync('db')), 'CIRCULAR', ['db', 'db']);
    expect(attempts).toBe(1);
  });

  test('ends a cycle that branches', async () => {
    let calls = 0;
    const both = async (from) => (await calls++, Promise.allSettled([from.makeAsync('a'), from.makeAsync('b')]));
    await ends(withFactories({ a: both, b: both }).makeAsync('a'));
    expect(calls).toBeLessThan(110);
  });

  test('does not use up the retries of the factories beside it', async () => {
    let attempts = 0;
    const c = withFactories({
      link: async (from) => (await 0, ++attempts % 3 > 0 ? from.makeAsync('link') : 'up'),
      async pool(from) {
        const links = [];
        while (links.length < 80) links.push(await from.makeAsync('link'));
        return links;
      },
    });
    expect(await ends(c.makeAsync('pool'))).toHaveLength(80);
  });

  test('may retry through another factory', async () => {
    let attempts = 0;
    const c = withFactories({
      db: async (from) => (++attempts < 15 ? from.makeAsync('backoff') : 'up'),
      backoff: async (from) => (await 0, from.makeAsync('db')),
    });
    expect(await ends(c.makeAsync('db'))).toBe('up');
  });
});

test('a cycle of shared values is CIRCULAR after their factories have completed before', async () => {
  let isLooping = false;
  let scope;
  const c = fresh().scoped('cart', () => Promise.resolve().then(() => isLooping && scope.makeAsync('cart')));
  await (scope = c.createScope()).makeAsync('cart');
  isLooping = true;
  expect((await rejected(ends((scope = c.createScope()).makeAsync('cart')))).code).toBe('CIRCULAR');
});
