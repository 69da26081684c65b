import { Container, optional, token } from 'keelson';
import { expect, test } from 'vitest';
import { heapUsed, thrown } from '../support/helpers.js';

class Resource {
  [Symbol.dispose]() {}
}

const BATCH = 5000;
/** A leak of even 8 bytes a turn would pass this in a million turns, and one small object a turn in 50,000. */
const LIMIT = 1_000_000;

/**
 * How many bytes the heap gains over some turns. A weak table grows to fit the dead entries that gather between two
 * collections, and keeps that size. So a collection ends each batch: left to the runtime, the size varies by megabytes.
 */
async function growthOver(turns, turn) {
  let at = 0;
  const play = async (count) => {
    for (const end = at + count; at < end;) {
      await turn(at++);
      if (at % BATCH === 0) gc();
    }
    return heapUsed();
  };
  const before = await play(2 * BATCH);
  return (await play(turns)) - before;
}

const expectFlat = async (turns, turn) => expect(await growthOver(turns, turn)).toBeLessThan(LIMIT);

test.each([
  ['one number', 1_000_000, (at) => at],
  ['one small object', 50_000, (at) => ({ at })],
])('the measurement sees a leak of %s a turn', async (_, turns, leak) => {
  const leaked = [];
  expect(await growthOver(turns, (at) => leaked.push(leak(at)))).toBeGreaterThan(LIMIT);
  expect(leaked.length).toBeGreaterThan(turns);
});

test.each([true, false])('a million scopes leave the heap flat (disposed: %s)', async (isDisposed) => {
  const c = new Container().supplied('id').scoped(Resource);
  await expectFlat(1_000_000, (at) => {
    const scope = c.createScope();
    scope.instance('id', at);
    scope.make(Resource);
    return isDisposed && scope.dispose();
  });
  expect(c.bound('id')).toBe(true);
});

test('opening and disposing children grows nothing', async () => {
  const c = new Container().supplied('id').scoped('session', () => new Resource());
  let closed = 0;
  // Five times 10,000, which is what the measurement needs to see one small object left by each.
  await expectFlat(50_000, async (at) => {
    const tenant = c.createChild().singleton(Resource);
    tenant.disposing(Resource, () => void closed++);
    tenant.instance('id', at);
    const request = tenant.createScope();
    for (const key of [Resource, 'session', 'id']) request.make(key);
    await request.dispose();
    await tenant.dispose();
  });
  await c.dispose();
  // The hook is for the class, so it closes the request's session as well as the tenant's singleton.
  expect(closed).toBe(2 * (50_000 + 2 * BATCH));
});

test('a million disposable transients leave the heap flat', async () => {
  const c = new Container();
  await expectFlat(1_000_000, () => c.make(Resource));
  expect(c.resolved(Resource)).toBe(true);
});

test('ever-new keys, overrides and bindings of one key grow nothing', async () => {
  const c = new Container();
  await expectFlat(50_000, (at) => {
    thrown(() => c.make(`unknown ${at}`));
    c.make(optional(token('unknown')));
    c.make(class {});
    const scope = c.createScope();
    scope.instance(`key ${at}`, at);
    scope.make(`key ${at}`);
  });
  await expectFlat(100_000, () => c.singleton('again', () => ({})).make('again'));
  expect(c.bound('key 1')).toBe(false);
});
