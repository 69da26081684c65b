import fc from 'fast-check';
import { Container, ContainerError, factory, lazy, token } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test } from 'vitest';
import { CONDITIONS, Cold } from '../support/conditions.js';
import { runs, tick } from '../support/helpers.js';
import { PASSING } from '../support/owners.js';
import { BINDABLE, Play } from '../support/ownership-play.js';
import { ends } from '../support/settling.js';

const op = (name, fields = {}) =>
  fc.record({
    op: fc.constant(name),
    at: fc.nat(5),
    key: fc.constantFrom(...BINDABLE),
    byAlias: fc.boolean(),
    ...fields,
  });
const binding = {
  kind: fc.constantFrom('class', 'class', 'factory', ...PASSING),
  lifetime: fc.constantFrom('transient', 'singleton', 'scoped'),
  hops: fc.array(fc.nat(6), { maxLength: 2 }),
  isAsync: fc.boolean(),
};
const bind = op('bind', binding);
const hook = op('hook', {
  event: fc.constantFrom('resolving', 'afterResolving'),
  match: fc.constantFrom('key', 'key', 'class', 'everything'),
  isAsync: fc.boolean(),
});
const passing = {
  kind: fc.constantFrom(...PASSING),
  lifetime: fc.constantFrom('singleton', 'scoped'),
  extendsFirst: fc.boolean(),
  isAsync: fc.boolean(),
};
const step = fc.oneof(
  { arbitrary: op('passOn', passing), weight: 3 },
  { arbitrary: op('passOnInFork', passing), weight: 2 },
  { arbitrary: op('make'), weight: 8 },
  { arbitrary: op('request'), weight: 4 },
  ...[op('scope'), op('extend', { wraps: fc.boolean() }), hook, bind].map((arbitrary) => ({ arbitrary, weight: 2 })),
  ...[op('child'), op('tenants', binding)],
  ...[op('fork'), op('forget'), op('instance'), op('rule', { hop: fc.nat(6) }), op('dispose')],
);
const script = fc
  .tuple(fc.tuple(...BINDABLE.map(() => bind)), fc.array(step, { maxLength: 40, size: 'max' }))
  .map(([first, rest]) => [...first.map((each, at) => ({ ...each, at: 0, key: BINDABLE[at] })), ...rest]);

const User = token('User');
const asUser = (container, name, job) => runInScope(container, (scope) => (scope.instance(User, name), job(scope)));

const MODES = [
  ['interpreted', false],
  ['compiled', 'eager'],
];

// These come first: once any ambient scope has been opened in a process, cycles are easier to see.
describe.each(MODES)('%s, before any ambient scope', (_, compile) => {
  test('a ring of async factories is CIRCULAR, whatever their lifetimes and whichever container they ask', async () => {
    const member = fc.record({
      verb: fc.constantFrom('bind', 'scoped', 'singleton'),
      asks: fc.constantFrom('the given container', 'a closed-over container'),
    });
    const property = async (members) => {
      const scope = new Container({ compile }).createScope();
      let turns = 0;
      members.forEach(({ verb, asks }, at) =>
        scope[verb](`k${at}`, async (given) => {
          await null;
          if (++turns > 100) throw new Error('It goes round for ever.');
          return (asks === 'the given container' ? given : scope).makeAsync(`k${(at + 1) % members.length}`);
        }),
      );
      await expect(ends(scope.makeAsync('k0'))).rejects.toMatchObject({ code: 'CIRCULAR' });
      await ends(scope.dispose());
    };
    await fc.assert(fc.asyncProperty(fc.array(member, { minLength: 1, maxLength: 4 }), property), runs(100));
  }, 3_600_000);
});

describe.each(MODES)('%s', (_, compile) => {
  test('each kept value is served only where it belongs, meets its hooks, and is disposed once by its owner', async () => {
    const met = new Set();
    await fc.assert(
      fc.asyncProperty(script, fc.boolean(), async (steps, isAsync) => {
        const play = new Play(compile, isAsync, new Cold());
        await ends(play.run(steps));
        for (const situation of play.met) met.add(situation);
      }),
      runs(400),
    );
    expect([...met].sort()).toEqual([
      'a child that its parent disposes',
      'a child’s scope',
      'a forgotten value',
      'a fork that borrows',
      'a late extender',
      'a nested child',
      'a nested scope',
      'a scope’s extender',
      'a second loan from hookPool',
      'a second loan from methodPool',
    ]);
  }, 3_600_000);

  test.each(CONDITIONS)(
    'each kept value is served, hooked and disposed in the same way %s',
    async (_, Condition) => {
      const property = (steps, isAsync) => ends(new Play(compile, isAsync, new Condition()).run(steps));
      await fc.assert(fc.asyncProperty(script, fc.boolean(), property), runs(100));
    },
    3_600_000,
  );

  test('under any interleaving, requests that share a small pool all end, each with a connection set up for it', async () => {
    const pool = fc.record({
      size: fc.integer({ min: 1, max: 3 }),
      returnedBy: fc.constantFrom('key', 'class', Symbol.dispose, Symbol.asyncDispose),
      hookedBy: fc.constantFrom('key', 'alias', 'class'),
    });
    const asks = fc.array(fc.constantFrom('connection', 'alias', 'forwarded', 'passed'), {
      minLength: 1,
      maxLength: 6,
    });

    const property = async (scheduler, { size, returnedBy, hookedBy }, keys) => {
      const pause = () => scheduler.schedule(Promise.resolve());
      class Connection {}
      const [idle, queue] = [Array.from({ length: size }, () => new Connection()), []];
      const release = (connection) => void (queue.length > 0 ? queue.shift()(connection) : idle.push(connection));
      // The next request may have the connection before this disposer has finished.
      const releaseSlowly = (connection) => pause().then(() => (release(connection), pause()));
      const targets = { key: 'connection', alias: 'alias', class: Connection };

      const c = new Container({ compile })
        .supplied(User)
        .scoped('connection', async () => idle.pop() ?? new Promise((resolve) => queue.push(resolve)))
        .alias('connection', 'alias')
        .scoped('forwarded', 'connection')
        .scoped('passed', async (scope) => (await pause(), scope.makeAsync('connection')))
        .resolving(targets[hookedBy], (connection, scope) => void (connection.user = scope.make(User)));
      if (typeof returnedBy === 'string') c.disposing(targets[returnedBy], releaseSlowly);
      else {
        Connection.prototype[returnedBy] = function () {
          return (returnedBy === Symbol.dispose ? release : releaseSlowly)(this);
        };
      }

      const request = (key, user) =>
        asUser(c, user, async (scope) => {
          await pause();
          const connection = await scope.makeAsync(key);
          await pause();
          return connection.user;
        });
      const users = Promise.all(keys.map(request));
      users.catch(() => {});
      for (await tick(); scheduler.count() > 0; await tick()) await scheduler.waitNext(1);
      expect(await ends(users)).toEqual([...keys.keys()]);
      expect([idle.length, new Set(idle).size]).toEqual([size, size]);
    };
    await fc.assert(fc.asyncProperty(fc.scheduler(), pool, asks, property), runs(150));
  }, 3_600_000);

  test('no chain of lazy and factory below a singleton shows one request the user of another', async () => {
    const link = fc.record({
      through: fc.constantFrom('itself', 'lazy', 'factory'),
      verb: fc.constantFrom('bind', 'bind', 'singleton'),
    });
    const property = async (links) => {
      const c = new Container({ compile }).supplied(User);
      let below = class {
        static inject = [factory(User)];
        constructor(user) {
          const name = user();
          this.user = () => name;
        }
      };
      for (const { through, verb } of [...links, { through: 'lazy', verb: 'singleton' }]) {
        below = class {
          static inject = [{ itself: below, lazy: lazy(below), factory: factory(below) }[through]];
          constructor(held) {
            this.user = () => (through === 'itself' ? held : held()).user();
          }
        };
        c[verb](below);
      }
      for (const name of ['ada', 'bob', 'cy']) {
        const answer = await asUser(c, name, (scope) => scope.make(below).user()).catch((error) => error);
        if (!(answer instanceof ContainerError)) expect(answer).toBe(name);
        else expect(['CAPTIVE', 'NO_SCOPE']).toContain(answer.code);
      }
    };
    await fc.assert(fc.asyncProperty(fc.array(link, { maxLength: 4 }), property), runs(150));
  }, 3_600_000);
});
