import { ServiceProvider, factory, injecting, lazy, passed, singleton, warmUp } from 'keelson';
import { mock } from 'keelson/testing';
import { expect, test } from 'vitest';
import { failsAsync, fresh, freshApp, gate, rejected, tick } from '../support/helpers.js';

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
