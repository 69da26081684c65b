import { Container, singleton, validate } from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { thrown } from '../support/helpers.js';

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

const SETTINGS = {
  'nothing else': () => new Container(),
  'an unrelated hook': () => new Container().resolving(class {}, () => {}),
  'a hook before everything': () => new Container().beforeResolving(() => {}),
  'a hook after everything': () => new Container().afterResolving(() => {}),
  strict: () => new Container({ strict: true }),
};

describe.each(Object.entries(SETTINGS))('a ladder of singletons that rules join, with %s', (_, create) => {
  /** How often the bottom class is planned. Twice as many paths lead to it from each level. */
  function timesPlanned(levels, use) {
    const c = create();
    let planned = 0;
    let top = Object.assign(class {}, { inject: [() => (planned++, Container)] });
    singleton()(top);
    for (let level = 0; level < levels; level++) {
      const service = class {};
      singleton(['reader', 'writer'])(service);
      for (const need of ['reader', 'writer']) c.when(service).needs(need).give(top);
      top = service;
    }
    use(c, top);
    return planned;
  }

  test.each([
    ['make', (c, top) => expect(c.make(top)).toBeInstanceOf(top)],
    ['validate', (c, top) => expect(validate(c, [top]).ok).toBe(true)],
  ])('costs %s no more at the bottom for being tall', (_, use) => {
    expect(timesPlanned(10, use)).toBe(timesPlanned(2, use));
  });
});

test.each([true, 'eager'])('a plan that is used once is never compiled (compile: %s)', (compile) => {
  const Generated = Function;
  let programs = 0;
  vi.stubGlobal('Function', new Proxy(Generated, { construct: (_, args) => (programs++, new Generated(...args)) }));
  class Report {
    constructor(public year = 0) {}
  }
  const c = new Container({ compile });
  for (let at = 0; at < 100; at++) {
    c.make(Report, { year: at });
    c.call(() => at);
    c.createScope().singleton('own', Report).make('own');
  }
  vi.unstubAllGlobals();
  expect(programs).toBe(0);
});

test.each([
  ['a hook', () => new Container().resolving(class {}, () => {})],
  ['strict', () => new Container({ strict: true })],
])('with %s, each rung of a ladder that rules join is planned at most twice', (_, create) => {
  const c = create();
  let planned = 0;
  let below = Container;
  for (let rung = 0; rung < 40; rung++) {
    const service = class {};
    singleton(['reader', 'writer', () => (planned++, Container)])(service);
    for (const need of ['reader', 'writer']) c.when(service).needs(need).give(below);
    below = service;
  }
  c.make(below);
  expect(planned).toBe(40);
  expect(validate(c).ok).toBe(true);
  expect(planned).toBeLessThanOrEqual(120);
});
