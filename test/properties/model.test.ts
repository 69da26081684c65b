import fc from 'fast-check';
import { Container } from 'keelson';
import { expect, test } from 'vitest';
import { CONDITIONS, Cold } from '../support/conditions.js';
import { runs } from '../support/helpers.js';
import { Reference } from '../support/reference.js';

// Keys mostly need later ones, so that most graphs resolve and some do not.
const KEYS = [...'abcdef'];
const key = fc.constantFrom(...KEYS);
const hop = fc.constantFrom(1, 1, 1, 2, 2, 2, 3, 3, 4, 4, -1, -2);
const at = fc.oneof(fc.constant(0), fc.nat(3));
const lifetime = fc.constantFrom('transient', 'transient', 'singleton', 'scoped');
const op = (name, fields = {}) => fc.record({ op: fc.constant(name), at, key, ...fields });
const bind = op('bind', {
  lifetime,
  kind: fc.constantFrom('class', 'class', 'factory', 'forward'),
  hops: fc.array(hop, { maxLength: 3 }),
});
const step = fc.oneof(
  { arbitrary: op('make', { at: fc.nat(3) }), weight: 10 },
  { arbitrary: bind, weight: 3 },
  { arbitrary: op('scope'), weight: 2 },
  ...[
    op('child'),
    op('instance'),
    op('alias', { hop }),
    op('rule', { hop }),
    op('extend'),
    op('hook'),
    op('forget'),
    op('dispose', { at: fc.nat(9) }),
  ],
);
const script = fc
  .tuple(fc.array(bind, { minLength: 6, maxLength: 6 }), fc.array(step, { maxLength: 30, size: 'max' }))
  .map(([first, rest]) => [
    ...first.map((each, index) => ({ ...each, at: 0, key: KEYS[index] })),
    { op: 'scope', at: 0 },
    ...rest,
  ]);

const hopFrom = (from, by) => KEYS[KEYS.indexOf(from) + by];
const VERBS = { transient: 'bind', singleton: 'singleton', scoped: 'scoped' };

/** The same operations on the reference and on Keelson. `wait` turns each factory, extender and hook async. */
const drivers = {
  reference: () => ({
    root: new Reference(),
    bind: (c, key, lifetime, source) => c.bind(key, lifetime, source),
    instance: (c, key, value) => c.bind(key, 'singleton', { value }),
    rule: (c, type, need, value) => c.rules.push({ type, need, value }),
    extend: (c, key, extend) => c.extenders.push({ key, extend }),
    hook: (c, key, hook) => c.hooks.push({ key, hook }),
    forget: (c, key) => c.forget(key),
    scope: (c) => (c.lineage().some(({ isDisposed }) => isDisposed) ? c.make('') : new Reference(c)),
    make: (c, key) => c.make(key),
  }),
  keelson: (compile, make = 'make', wait = (fn) => fn) => ({
    root: new Container({ compile }),
    bind(c, key, lifetime, { type, forward, factory, deps }) {
      const made =
        make === 'make' || !wait.isReal
          ? (inner) => factory(...deps.map((dep) => inner.make(dep)))
          : async (inner) => {
              const args = [];
              for (const dep of deps) args.push(await inner.makeAsync(dep));
              return factory(...args);
            };
      c[VERBS[lifetime]](key, type ?? forward ?? made);
    },
    instance: (c, key, value) => c.instance(key, value),
    rule: (c, type, need, value) => c.when(type).needs(need).giveValue(value),
    extend: (c, key, extend) =>
      c.extend(
        key,
        wait((value) => extend(value)),
      ),
    hook: (c, key, hook) =>
      c.resolving(
        key,
        wait((value) => hook(value)),
      ),
    forget: (c, key) => c.forgetInstance(key),
    scope: (c) => c.createScope(),
    make: (c, key) => c[make](key),
  }),
};

/**
 * Leaves out the steps whose result is a rule of its own, with its own test: an extender that arrives after the value
 * or from another container, forgetting an instance, and the hooks of a key that only forwards or that a rule serves.
 */
function applies({ op, key, kind }, container, state) {
  const reference = state.references[container];
  if (op === 'child') return !reference.isScope;
  if (op === 'extend') return container === 0 && !state.hasMade;
  if (op === 'forget') return !('value' in (attempt(() => reference.lookup(reference.canonical(key))) ?? {}));
  if (op === 'hook') return !state.hasForwards && (state.hasHooks = true);
  if (op === 'rule' || kind === 'forward') return !state.hasHooks && (state.hasForwards = true);
  if (op === 'alias') {
    return container === 0 && state.references.every((each) => !each.parent || each.bindings.size === 0);
  }
  return true;
}

function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Plays a script, and gives what was returned, built, hooked and disposed, with objects numbered as they appear. */
async function play(steps, driver, state?, condition = new Cold()) {
  const [results, events, disposed] = [[], [], []];
  const ids = new Map();
  const describe = (value) =>
    ids.has(value) ? ids.get(value) : (ids.set(value, ids.size), [value.label, ...value.args.map(describe)]);
  class Thing {
    constructor(
      public label,
      public args = [],
    ) {
      events.push(label);
    }
    [Symbol.dispose]() {
      disposed.push(this.label);
    }
  }
  const given = (label) => Object.assign(new Thing(label), { hasOwner: true, [Symbol.dispose]() {} });
  const containers = [driver.root];
  const types = new Map();
  const played = [];
  if (state) state.references = containers;
  condition.begin(driver.root);

  const open = async (parent) => {
    const scope = driver.scope(parent);
    await condition.enter(scope);
    return scope;
  };
  const dispose = async (c) => {
    if (c === driver.root) await condition.end();
    await c.dispose();
  };

  for (const step of steps) {
    const { op, key } = step;
    if (op === 'dispose' && step.at >= containers.length) continue;
    const container = step.at % containers.length;
    if (state && !applies(step, container, state)) continue;
    played.push(step);
    const c = containers[container];
    const label = `${op} ${key} ${played.length}`;
    const other = hopFrom(key, step.hop) ?? 'f';
    try {
      if (op === 'bind') {
        const deps = step.hops.flatMap((by) => hopFrom(key, by) ?? []);
        class Type extends Thing {
          static inject = deps;
          constructor(...args) {
            super(label, args);
          }
        }
        types.set(key, Type);
        const factory = (...args) => new Thing(label, args);
        const source =
          step.kind === 'factory'
            ? { factory, deps }
            : step.kind === 'forward' && deps.length > 0
              ? { forward: deps[0] }
              : { type: Type, deps };
        driver.bind(c, key, step.lifetime, source);
      }
      if (op === 'instance') driver.instance(c, key, given(label));
      if (op === 'alias') c.alias(other, key);
      if (op === 'rule' && types.has(key)) driver.rule(c, types.get(key), other, given(label));
      if (op === 'extend') driver.extend(c, key, (value) => new Thing(label, [value]));
      if (op === 'hook') driver.hook(c, key, (value) => void events.push(`${label} saw ${value.label}`));
      if (op === 'forget') driver.forget(c, key);
      if (op === 'scope') containers.push(await open(c));
      if (op === 'child') containers.push(c.createChild());
      if (op === 'dispose') await dispose(c);
      if (op === 'request') {
        const scope = await open(c);
        try {
          results.push(describe(await driver.make(scope, key)));
        } finally {
          await dispose(scope);
        }
      }
      if (op === 'make') results.push(describe(await driver.make(c, key)));
    } catch (error) {
      if (!error.code) throw error;
      results.push(error.code);
      if (state) state.firstFailure ??= played.length;
    }
    if (state && ['make', 'request', 'instance'].includes(op)) state.hasMade = true;
  }
  for (const c of containers.reverse()) await dispose(c);
  return { played, outcome: { results, events, disposed } };
}

test('the interpreter, the compiled path and the async path agree with the reference', async () => {
  const seen = new Set();
  const later = Object.assign((fn) => async (value) => fn(await value), { isReal: true });
  await fc.assert(
    fc.asyncProperty(script, async (steps) => {
      const state = {};
      const { played, outcome } = await play(steps, drivers.reference(), state);
      for (const result of outcome.results) seen.add(typeof result === 'string' ? result : typeof result);
      for (const driver of [drivers.keelson(false), drivers.keelson('eager'), drivers.keelson('eager', 'makeAsync')]) {
        expect((await play(played, driver)).outcome).toEqual(outcome);
      }
      // Where dependencies are awaited together, neither their order nor which of several faults is met is defined.
      const sound = played.slice(0, (state.firstFailure ?? Infinity) - 1);
      const unordered = ({ outcome: { results, events, disposed } }) => ({
        results,
        events: events.sort(),
        disposed: disposed.sort(),
      });
      const expected = unordered(await play(sound, drivers.reference()));
      for (const compile of [false, 'eager']) {
        expect(unordered(await play(sound, drivers.keelson(compile, 'makeAsync', later)))).toEqual(expected);
      }
      if (state.firstFailure) {
        const { results } = (
          await play(played.slice(0, state.firstFailure), drivers.keelson(false, 'makeAsync', later))
        ).outcome;
        expect(results.at(-1)).toBeTypeOf('string');
      }
    }),
    runs(1000),
  );
  expect([...seen].sort()).toEqual(['CAPTIVE', 'CIRCULAR', 'DISPOSED', 'NO_SCOPE', 'number', 'object']);
}, 3_600_000);

/** Serves each key to two requests before it is made. The reference has no history, so it says what must come of that. */
const rehearsed = (steps) =>
  steps.flatMap((step) => (step.op === 'make' ? [{ ...step, op: 'request' }, { ...step, op: 'request' }, step] : step));

test.each(CONDITIONS)(
  'they agree with the reference %s too',
  async (_, Condition) => {
    const property = async (steps, compile, make) => {
      const condition = new Condition();
      const { played, outcome } = await play(condition.isWarmed ? rehearsed(steps) : steps, drivers.reference(), {});
      expect((await play(played, drivers.keelson(compile, make), undefined, condition)).outcome).toEqual(outcome);
    };
    const ways = [fc.constantFrom(false, 'eager'), fc.constantFrom('make', 'makeAsync')];
    await fc.assert(fc.asyncProperty(script, ...ways, property), runs(500));
  },
  3_600_000,
);
