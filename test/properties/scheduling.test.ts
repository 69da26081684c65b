import fc from 'fast-check';
import { Container, ContainerError, injecting } from 'keelson';
import { expect, test } from 'vitest';
import { CONDITIONS, Cold } from '../support/conditions.js';
import { runs, tick } from '../support/helpers.js';

const SIZE = 5;
const index = fc.nat(SIZE - 1);
const service = fc.record({
  verb: fc.constantFrom('bind', 'singleton', 'singleton', 'scoped', 'scoped'),
  kind: fc.constantFrom('class', 'class', 'listed', 'asks'),
  // Mostly later keys, and now and then one that closes a loop.
  hops: fc.array(fc.constantFrom(1, 1, 1, 2, 2, 2, 3, 3, 4, -1), { maxLength: 3 }),
  failures: fc.array(fc.constantFrom(null, null, 'at once', 'later'), { maxLength: 2 }),
});
const action = fc.oneof(
  {
    arbitrary: fc.record({
      op: fc.constantFrom('makeAsync', 'makeAsync', 'makeAsync', 'make'),
      key: index,
      at: fc.nat(2),
    }),
    weight: 8,
  },
  { arbitrary: fc.record({ op: fc.constant('rebind'), key: index, service }), weight: 2 },
  fc.record({ op: fc.constant('dispose'), at: fc.nat(2) }),
);
const hooked = fc.subarray([0, 1, 2, 3, 4], { maxLength: 1 });

// Its factories fail by turn and its calls overlap, so it has no request to rehearse.
const conditions = [Cold, ...CONDITIONS.map(([, Condition]) => Condition).filter((Each) => !new Each().isWarmed)];

class Refused extends Error {}

test('under any interleaving, shared values are built once, calls settle, and disposal is complete and in order', async () => {
  const unhandled = [];
  const note = (error) => unhandled.push(error);
  const seen = new Set();
  process.on('unhandledRejection', note);

  const property = async (scheduler, services, hookedKeys, actions, compile, Condition) => {
    const root = new Container({ compile });
    const scopes = [root, root.createScope(), root.createScope()];
    const condition = new Condition();
    condition.begin(root);
    for (const scope of scopes.slice(1)) await condition.enter(scope);
    const pause = () => scheduler.schedule(Promise.resolve());
    const things = [];
    const problems = [];
    let clock = 0;

    class Thing {
      disposals = [];
      constructor(
        public binding,
        public owner,
        public deps,
      ) {
        if (!deps.every((dep) => dep instanceof Thing)) problems.push('something other than a value was injected');
        things.push(this);
      }
      async [Symbol.asyncDispose]() {
        const began = clock++;
        await pause();
        this.disposals.push({ began, ended: clock++ });
      }
    }

    const bind = (at, { verb, kind, hops, failures }) => {
      const deps = hops.filter((by) => at + by >= 0 && at + by < SIZE).map((by) => `k${at + by}`);
      const binding = { verb };
      const fates = [...failures];
      const finish = async (container, get) => {
        const fate = fates.shift();
        if (fate === 'at once') throw new Refused();
        await pause();
        const values = await get();
        if (fate === 'later') throw new Refused();
        return new Thing(binding, container.make(Container), values);
      };
      class Type extends Thing {
        static inject = [Container, ...deps];
        constructor(container, ...values) {
          if (fates.shift()) throw new Refused();
          super(binding, container, values);
        }
      }
      const concretes = {
        class: Type,
        listed: injecting([Container, ...deps], (container, ...values) =>
          finish({ make: () => container }, () => values),
        ),
        asks: async (container) => {
          const owner = container.make(Container);
          return finish({ make: () => owner }, () => Promise.all(deps.map((dep) => container.makeAsync(dep))));
        },
      };
      // A lone value for a rest parameter is spread if it is an array, which none of these is.
      root[verb](`k${at}`, concretes[kind]);
    };
    services.forEach((each, at) => bind(at, each));
    for (const at of hookedKeys) {
      root.afterResolving(`k${at}`, (thing) => pause().then(() => (thing.hooks = (thing.hooks ?? 0) + 1)));
    }

    // A container's scopes are closed before it is, as an application would.
    const close = (at) =>
      at === 0 ? Promise.all([close(1), close(2), condition.end()]).then(() => root.dispose()) : scopes[at].dispose();
    const perform = async ({ op, key, at, service }) => {
      await pause();
      if (op === 'rebind') return bind(key, service);
      if (op === 'dispose') return close(at);
      try {
        const thing = await scopes[at][op](`k${key}`);
        if (!(thing instanceof Thing) || thing.hooks !== (hookedKeys.includes(key) ? 1 : undefined)) {
          problems.push('an unfinished value was served');
        }
        seen.add('value');
      } catch (error) {
        if (!(error instanceof Refused || error instanceof ContainerError)) throw error;
        seen.add(error.code ?? 'refused');
      }
    };

    let isDone = false;
    const all = Promise.all(actions.map(perform))
      .then(() => close(0))
      .finally(() => (isDone = true));
    for (await tick(); scheduler.count() > 0; await tick()) await scheduler.waitNext(1);
    expect(isDone, 'every call settles').toBe(true);
    await all;

    const below = (thing) => thing.deps.flatMap((dep) => [dep, ...below(dep)]);
    for (const thing of things) {
      const isShared = thing.binding.verb !== 'bind';
      if (thing.disposals.length !== (isShared ? 1 : 0)) problems.push(`disposed ${thing.disposals.length} times`);
      if (
        isShared &&
        things.find((other) => other.binding === thing.binding && other.owner === thing.owner) !== thing
      ) {
        problems.push('built twice');
      }
      if (below(thing).some((dep) => dep.disposals[0]?.began < thing.disposals[0]?.ended)) {
        problems.push('disposed after what it depends on');
      }
    }
    expect([problems, unhandled]).toEqual([[], []]);
  };

  try {
    const services = fc.array(service, { minLength: SIZE, maxLength: SIZE });
    await fc.assert(
      fc.asyncProperty(
        fc.scheduler(),
        services,
        hooked,
        fc.array(action, { minLength: 2, maxLength: 10 }),
        fc.constantFrom(false, 'eager'),
        fc.constantFrom(...conditions),
        property,
      ),
      runs(1500),
    );
  } finally {
    process.off('unhandledRejection', note);
  }
  expect([...seen].sort()).toEqual(['ASYNC', 'CAPTIVE', 'CIRCULAR', 'DISPOSED', 'NO_SCOPE', 'refused', 'value']);
}, 3_600_000);
