import { Container, optional, token } from 'keelson';
import { expect, test, vi } from 'vitest';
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

test.each(['bind', 'scoped', 'singleton'])(
  'a ladder of diamonds under %s plans and compiles in linear time and size',
  (verb) => {
    const Generated = Function;
    const sizes = [];
    vi.stubGlobal(
      'Function',
      new Proxy(Generated, { construct: (_, args) => (sizes.push(args.at(-1).length), new Generated(...args)) }),
    );
    const stop = new Error('stop');
    let planned = 0;
    const c = new Container({ compile: 'eager' });
    let below = class {
      constructor() {
        // Transients would be built 2^200 times.
        if (verb === 'bind') throw stop;
      }
    };
    for (let rung = 0; rung < 200; rung++) {
      const next = below;
      const thunk = () => (planned++, next);
      c[verb]((below = Object.assign(class {}, { inject: [thunk, thunk] })));
    }
    const make = () => c.createScope().make(below);
    expect(verb === 'bind' ? thrown(make) : make()).toEqual(verb === 'bind' ? stop : expect.any(below));
    vi.unstubAllGlobals();
    expect([planned, sizes.length]).toEqual([400, 1]);
    expect(sizes[0]).toBeLessThan(60_000);
  },
);
