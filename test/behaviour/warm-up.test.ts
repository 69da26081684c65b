import { ServiceProvider, configured, factory, injecting, lazy, passed, singleton, warmUp } from 'keelson';
import { mock } from 'keelson/testing';
import { runInScope } from 'keelson/node';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { closing, failsAsync, fresh, freshApp, gate, needing, rejected, tick } from '../support/helpers.js';

function recording() {
  const built = [];
  return { built, making: (name, ...list) => injecting(list, () => (built.push(name), { name })) };
}

function unbound(built, name) {
  @singleton([])
  class Service {
    constructor() {
      built.push(name);
    }
  }
  return Service;
}

test('builds the singletons that are bound or needed, once, and nothing else for its own sake', async () => {
  const { built, making } = recording();
  const [forScoped, forRoot, forLater] = ['for scoped', 'for root', 'for later'].map((name) => unbound(built, name));
  const c = fresh().supplied('user').bind('part', making('part')).singleton('bound', making('bound', 'part'));
  c.scoped('scoped', making('scoped', forScoped, 'user')).bind(
    'later',
    making('later', lazy(forLater), factory(forLater)),
  );
  await warmUp(c, [making('root', forRoot, passed())]);
  await warmUp(c);
  expect(built).toEqual(['part', 'bound', 'for scoped', 'for root']);
});

test('builds together those that do not need each other, after which make serves them', async () => {
  const { built, making } = recording();
  const { opened, open } = gate();
  const c = fresh().singleton('both', making('both', 'a', 'b'));
  for (const key of ['a', 'b']) c.singleton(key, () => (built.push(key), opened));
  const warming = warmUp(c);
  await tick();
  expect(built).toEqual(['a', 'b']);
  open();
  await warming;
  expect(c.make('both')).toEqual({ name: 'both' });
});

test('waits for all to settle, and gives each cause of failure once', async () => {
  const { built, making } = recording();
  let tries = 0;
  const c = fresh()
    .singleton('user', making('user', 'sync', 'async'))
    .singleton('other', making('other', 'sync'));
  c.singleton('sync', () => {
    throw new Error(`sync ${++tries}`);
  });
  c.singleton('async', () => Promise.reject(new Error('async'))).singleton('needsAsync', making('x', 'async'));
  c.singleton('slow', async () => (await tick(), await tick(), built.push('slow')));
  c.singleton('broken', making('broken', 'missing')).singleton('above', making('above', 'broken'));
  c.singleton('hen', making('hen', 'egg')).singleton('egg', making('egg', 'hen'));
  c.bind('unused', making('unused', 'absent'));
  const failure = await rejected(warmUp(c, ['typo']));
  expect(failure).toBeInstanceOf(AggregateError);
  expect(failure.errors.map((error) => error.code ?? error.message).sort()).toEqual([
    'CIRCULAR',
    'NOT_BOUND',
    'NOT_BOUND',
    'async',
    'sync 1',
  ]);
  expect(built).toEqual(['slow']);
});

test('a plain factory may make an async singleton, wherever that is bound, but not an async transient', async () => {
  const c = fresh()
    .singleton('early', (from) => from.make('db'))
    .singleton('db', async () => 'open');
  c.singleton('late', (from) => from.make('db'));
  await warmUp(c);
  expect([c.resolved('early'), c.make('late')]).toEqual([true, 'open']);
  c.bind('id', async () => 1)
    .singleton('other', async () => 2)
    .singleton('wrong', (from) => from.make('id'));
  expect((await rejected(warmUp(c))).errors).toMatchObject([{ code: 'ASYNC' }]);
});

test('loads no deferred provider, and so leaves a singleton that needs one', async () => {
  const { built, making } = recording();
  class Pdf extends ServiceProvider {
    provides = () => ['pdf'];
    register = () => void built.push('registered');
  }
  const app = freshApp({ providers: [Pdf] }).defer('zip', async () => (built.push('loaded'), Pdf));
  app
    .singleton('invoices', making('invoices', 'pdf', unbound(built, 'clock')))
    .singleton('backups', making('backups', 'zip'));
  await warmUp(app);
  expect(built).toEqual(['clock']);
});

test('builds what a child sees, each in its owner, and nothing that is mocked', async () => {
  const { built, making } = recording();
  const root = fresh()
    .singleton('db', making('root db'))
    .singleton('audit', making('audit', 'db'))
    .singleton('mail', making('mail'));
  mock(root, 'mail', {});
  await warmUp(root.createChild().singleton('db', making('own db')));
  expect(built.sort()).toEqual(['audit', 'own db', 'root db']);
});

test('leaves a value that is a thenable alone, and builds a chain of any length', async () => {
  const { built, making } = recording();
  const c = fresh().singleton('s0', () => ({ then: () => built.push('awaited') }));
  for (let at = 1; at <= 1002; at++) c.singleton(`s${at}`, making(at, `s${at - 1}`));
  await warmUp(c);
  expect(built).toEqual(Array.from({ length: 1002 }, (_, at) => at + 1));
});

test('refuses bad arguments and a disposed container', async () => {
  const c = fresh();
  await failsAsync(warmUp({}), 'BAD_ARGUMENT');
  await failsAsync(warmUp(c, [undefined]), 'BAD_ARGUMENT');
  await c.dispose();
  await failsAsync(warmUp(c), 'DISPOSED');
});

describe('a factory that makes a singleton too early', () => {
  const down = new Error('down');
  const throwing = () => {
    throw down;
  };

  describe.each(['upwards', 'downwards'])('in a chain that is bound %s', (order) => {
    test.each([
      ['is built', async () => 'open', undefined],
      ['is rejected', () => tick().then(throwing), [down]],
      ['throws', throwing, [down]],
    ])('runs at most twice, when the first link %s', async (_, first, errors) => {
      const calls = Array(30).fill(0);
      const links = calls.map((_, at) => [`s${at}`, (c) => (calls[at]++, at === 0 ? first() : c.make(`s${at - 1}`))]);
      const c = fresh();
      for (const link of order === 'upwards' ? links : links.reverse()) c.singleton(...link);
      expect((await warmUp(c).catch((failure) => failure))?.errors).toEqual(errors);
      expect([calls[0], Math.max(...calls) <= 2, c.resolved('s29')]).toEqual([1, true, !errors]);
    });
  });

  test('is waited for if it is async, wraps the error, or is only reached by another factory', async () => {
    const Db = injecting([], async () => (await tick(), 'open'));
    const c = fresh().singleton('late', async (from) => (await 0, from.make('wrapping')));
    c.singleton('wrapping', (from) => {
      try {
        return [from.make(Db), from.make('cache')];
      } catch (cause) {
        throw new Error('no database', { cause });
      }
    });
    await warmUp(c.singleton(Db).singleton('cache', async () => (await tick(), await tick(), 'cached')));
    expect(c.make('late')).toEqual(['open', 'cached']);
  });

  test('holds no other build back, and hides no other failure', async () => {
    const { opened, open } = gate();
    const c = fresh()
      .singleton('db', () => opened)
      .singleton('repo', (from) => from.make('db'));
    c.singleton('opener', () => open('open')).singleton('broken', throwing);
    expect((await rejected(warmUp(c))).errors).toEqual([down]);
    expect(c.make('repo')).toBe('open');
  });

  test('is a cycle if that singleton needs it in turn, and an error if it binds the singleton anew each time', async () => {
    const c = fresh().singleton('hen', (from) => from.make('egg'));
    c.singleton('egg', async (from) => (await tick(), from.makeAsync('hen')));
    c.singleton('restless', (from) => from.singleton('new', async () => 1).make('new'));
    expect((await rejected(warmUp(c))).errors.map(({ code }) => code).sort()).toEqual(['ASYNC', 'CIRCULAR']);
  });

  test.each(['terminate', 'dispose'])('is not run again once %s() has begun', async (method) => {
    const log = [];
    const app = freshApp().singleton('db', async () => (await tick(), closing(log, 'db')));
    app.singleton('repo', (c) => (c.make('db'), log.push('built')));
    const warming = failsAsync(warmUp(app), 'DISPOSED');
    await app[method]();
    await warming;
    expect(log).toEqual(['db']);
  });
});

test('a factory may try a singleton again that has failed', async () => {
  let tries = 0;
  const c = fresh().singleton('client', (from) => from.makeAsync('db').catch(() => from.makeAsync('db')));
  c.singleton('db', () => (++tries < 2 ? JSON.parse('') : 'open'));
  await warmUp(c);
  expect(c.make('client')).toBe('open');
});

test("a root's singleton may warm a child up, and so may a request during a termination", async () => {
  const app = freshApp().singleton('log', async () => 'log');
  const open = async (c) => {
    const child = c.createChild().singleton(
      'db',
      injecting(['log'], async (log) => [log]),
    );
    await warmUp(child);
    return child.make('db');
  };
  app.singleton('tenants', open).singleton('router', needing('tenants'));
  await warmUp(app);
  expect(app.make('tenants')).toEqual(['log']);
  const request = runInScope(app, async () => (await tick(), open(app)));
  await app.terminate();
  expect(await request).toEqual(['log']);
});

test.each([
  ['at once', z.number()],
  ['later', z.unknown().refine(async (port) => typeof port === 'number')],
])('rejects once for bad settings that a root or a singleton needs, which a schema refuses %s', async (_, schema) => {
  const Port = configured('port', schema);
  const Mailer = needing('user', Port);
  const app = (port) => freshApp({ config: { port } }).supplied('user').scoped(Mailer);
  const controller = { send: injecting([Mailer], () => {}) };
  await warmUp(app('none'));
  await warmUp(app(25), [Mailer, [controller, 'send']]);
  for (const warming of [
    () => warmUp(app('none'), [needing(Mailer)]),
    () => warmUp(app('none'), [[controller, 'send']]),
    () => warmUp(app('none').singleton('pool', needing(Port)), [Mailer]),
  ]) {
    expect((await rejected(warming())).errors).toMatchObject([{ code: 'BAD_CONFIG' }]);
  }
});

test('a chain of plain factories may be as deep as under make, when its last link is bound first', async () => {
  const c = fresh();
  for (let at = 450; at > 0; at--) c.singleton(`s${at}`, (from) => from.make(`s${at - 1}`));
  // Each link meets an error, and the test runner is slow to map so deep a stack.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  await warmUp(c.singleton('s0', async () => 'open')).finally(() => (Error.stackTraceLimit = stackTraceLimit));
  expect(c.make('s450')).toBe('open');
});
