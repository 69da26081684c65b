import { Container, optional, token } from 'keelson';
import { expect, test } from 'vitest';
import { heapUsed, thrown } from '../support/helpers.js';

class Resource {
  [Symbol.dispose]() {}
}

/** A leak of even 8 bytes a turn would show in a million. */
async function expectFlat(turns, turn) {
  for (let at = 0; at < 5000; at++) await turn(-at - 1);
  const before = await heapUsed();
  for (let at = 0; at < turns; at++) await turn(at);
  expect((await heapUsed()) - before).toBeLessThan(2_000_000);
}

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
