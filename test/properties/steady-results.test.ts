import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BorrowingPlay, SERVICES, SPELLINGS } from '../support/borrowing-play.js';
import { CONDITIONS, Cold } from '../support/conditions.js';
import { runs } from '../support/helpers.js';

const service = fc.record({
  verb: fc.constantFrom('scoped', 'scoped', 'bind'),
  kind: fc.constantFrom('class', 'class', 'forwards', 'holds', 'passes on', 'passes on', 'returns the last answer'),
  hop: fc.nat(4),
  asks: fc.constantFrom('its container', 'tenant', 'tenant', 'request', 'root'),
  waits: fc.boolean(),
});
const ask = fc.record({ of: fc.constantFrom('request', 'request', 'tenant'), key: fc.constantFrom(...SERVICES) });
const program = fc.record({
  compile: fc.constantFrom(true, false, 'eager'),
  closedBy: fc.constantFrom('its method', 'a hook', 'a hook that awaits dispose()'),
  isHooked: fc.boolean(),
  isFrozen: fc.boolean(),
  isNested: fc.boolean(),
  services: fc.tuple(...SERVICES.map(() => service)),
  asks: fc.array(ask, { minLength: 1, maxLength: 5 }),
  interrupted: fc.constantFrom(undefined, undefined, 'request', 'tenant', 'root'),
});

/** What holds for any value in any account, so that two runs cannot agree on a wrong one. */
function expectSound(thing, interrupted) {
  if (typeof thing !== 'object') return;
  if (thing.label.startsWith('supplied')) expect(thing.closedBy, 'what the caller gave stays open').toEqual([]);
  if (thing.label === 'shared') expect(thing.closedBy, 'a singleton is closed by the root').toEqual(['root']);
  // A factory that is under way can return a value whose owner has just closed it. It is then new, as a pool's is.
  const closers = thing.closedBy[0] === interrupted ? thing.closedBy.slice(1) : thing.closedBy;
  expect(closers.length, 'nothing is closed twice').toBeLessThan(2);
  expect(closers, 'no container closes a value twice').not.toContain(interrupted);
  expectSound(thing.held, interrupted);
}

async function expectSameAsCold(play, count) {
  const seen = new Set();
  const property = async (each) => {
    const cold = await new BorrowingPlay(each, new Cold()).run();
    expect(await play(each).run()).toEqual(cold);
    for (const answer of cold) seen.add(typeof answer === 'string' ? answer : (answer.closedBy[0] ?? 'left open'));
  };
  await fc.assert(fc.asyncProperty(program, property), runs(count));
  expect([...seen].sort()).toEqual(['DISPOSED', 'NO_SCOPE', 'left open', 'request', 'root', 'tenant']);
}

test('however values are passed on, each is closed by its owner alone', async () => {
  const property = async (each) => {
    for (const answer of await new BorrowingPlay(each, new Cold()).run()) expectSound(answer, each.interrupted);
  };
  await fc.assert(fc.asyncProperty(program, property), runs(1000));
}, 3_600_000);

test.each(CONDITIONS)(
  'a program gets the same results %s as cold',
  (name, Condition) =>
    expectSameAsCold((each) => new BorrowingPlay(each, new Condition()), name === 'warmed' ? 300 : 1000),
  3_600_000,
);

test.each(['arrow', 'function'])(
  'a factory or disposer that gives a promise does the same as an async one, written as a plain %s',
  (spelling) => expectSameAsCold((each) => new BorrowingPlay(each, new Cold(), SPELLINGS[spelling]), 500),
  3_600_000,
);
