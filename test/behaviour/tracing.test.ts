import { AsyncLocalStorage } from 'node:async_hooks';
import { tracingChannel } from 'node:diagnostics_channel';
import { ServiceProvider, injecting } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, onTestFinished, test } from 'vitest';
import { closing, fresh, freshApp, gate, rejected, tick } from '../support/helpers.js';

function listen(...kinds) {
  const [events, messages] = [[], new Map()];
  for (const kind of kinds) {
    const hear = (event) => (message) => (
      events.push(`${kind} ${event} ${message.name}`),
      messages.set(message.name, message)
    );
    const handlers = Object.fromEntries(
      ['start', 'end', 'asyncStart', 'asyncEnd', 'error'].map((event) => [event, hear(event)]),
    );
    const channel = tracingChannel(`keelson:${kind}`);
    channel.subscribe(handlers);
    onTestFinished(() => void channel.unsubscribe(handlers));
  }
  return { events, messages };
}

test("a singleton's build is traced once, around those that it starts, with a name and no value", async () => {
  const { events, messages } = listen('build');
  const c = fresh()
    .singleton('clock', () => ({}))
    .singleton('db', async () => ({ password: 'secret' }));
  c.singleton(
    'repo',
    injecting(['clock', 'db'], () => ({})),
  );
  await c.makeAsync('repo');
  await c.makeAsync('repo');
  expect(events.map((event) => event.slice(6))).toEqual([
    ...['start repo', 'start clock', 'end clock', 'start db', 'end db', 'end repo'],
    ...['asyncStart db', 'asyncEnd db', 'asyncStart repo', 'asyncEnd repo'],
  ]);
  expect([messages.get('clock'), messages.get('db')]).toEqual([{ name: 'clock' }, { name: 'db', isAsync: true }]);
});

test('a message lists the builds under way that its step waits for, and has the error of a failure', async () => {
  const { events, messages } = listen('build');
  const error = new Error('refused');
  const c = fresh().singleton('db', () => tick().then(() => Promise.reject(error)));
  c.singleton(
    'repo',
    injecting(['db', 'db'], () => ({})),
  );
  await Promise.all(['db', 'repo'].map((key) => rejected(c.makeAsync(key))));
  expect(messages.get('repo').awaits).toEqual([{ name: 'db', isAsync: true, error }]);
  expect(events.filter((event) => event.includes('error'))).toEqual(['build error db', 'build error repo']);
});

test('a provider’s boot lists the build that it waits for, and a request that waits is in no message', async () => {
  const { messages } = listen('build', 'boot');
  class Shop extends ServiceProvider {
    boot = () => this.app.makeAsync('db');
  }
  const connected = gate();
  const app = freshApp({ providers: [Shop] })
    .singleton('db', () => connected.opened)
    .scoped(
      'cart',
      injecting(['db'], () => ({})),
    );
  const all = [app.makeAsync('db'), app.makeAsync('db'), app.createScope().makeAsync('cart'), app.boot()];
  await tick();
  connected.open();
  await Promise.all(all);
  expect([...messages.values()]).toEqual([
    { name: 'db', isAsync: true },
    { name: Shop.name, isAsync: true, awaits: [messages.get('db')] },
  ]);
});

test('a singleton’s message lists what it waits for through a scope of its own', async () => {
  const { messages } = listen('build');
  const c = fresh()
    .singleton('db', () => tick())
    .scoped(
      'migration',
      injecting(['db'], () => ({})),
    )
    .singleton('schema', (own) => own.createScope().makeAsync('migration'));
  await Promise.all([c.makeAsync('db'), c.makeAsync('schema')]);
  expect(messages.get('schema').awaits).toEqual([messages.get('db')]);
});

test('providers and disposers are traced, and nothing on the path of a request', async () => {
  const { events } = listen('build', 'boot', 'shutdown', 'dispose');
  class Queue extends ServiceProvider {
    async boot() {}
    shutdown() {}
  }
  const app = freshApp({ providers: [Queue] })
    .singleton('db', () => closing([], 'db'))
    .scoped('cart', async () => closing([], 'cart'));
  await app.boot();
  app.make('db');
  await runInScope(
    app,
    (scope) => (scope.singleton('own', () => closing([], 'own')).make('own'), scope.makeAsync('cart')),
  );
  await app.terminate();
  expect(events.filter((event) => event.includes(' start '))).toEqual([
    `boot start ${Queue.name}`,
    'build start db',
    `shutdown start ${Queue.name}`,
    'dispose start db',
  ]);
  expect(events).toContain(`boot asyncEnd ${Queue.name}`);
});

describe('a disposer', () => {
  const error = new Error('stuck');
  const throwing = () => {
    throw error;
  };

  test.each([
    ['returns', () => {}, ['start', 'end'], {}],
    ['throws', throwing, ['start', 'error', 'end'], { error }],
    ['fulfils', async () => {}, ['start', 'end', 'asyncStart', 'asyncEnd'], { isAsync: true }],
    ['rejects', async () => throwing(), ['start', 'end', 'error', 'asyncStart', 'asyncEnd'], { isAsync: true, error }],
  ])('that %s is traced as such, and its caller hears the same', async (_, disposer, expected, message) => {
    const { events, messages } = listen('dispose');
    const c = fresh().singleton('db', () => ({}));
    c.disposing('db', disposer).make('db');
    const failure = await c.dispose().catch(({ errors }) => errors[0]);
    expect(events).toEqual(expected.map((event) => `dispose ${event} db`));
    expect(messages.get('db')).toEqual({ name: 'db', ...message });
    expect(failure).toBe(message.error);
  });
});

test.each(['start', 'end', 'asyncStart', 'asyncEnd', 'error'])('a subscriber to %s alone is heard', async (event) => {
  const names = [];
  const hear = ({ name }) => names.push(name);
  const channel = tracingChannel('keelson:build')[event];
  channel.subscribe(hear);
  onTestFinished(() => void channel.unsubscribe(hear));
  const c = fresh().singleton('db', () => Promise.reject(new Error('refused')));
  await rejected(c.makeAsync('db'));
  expect(names).toEqual(['db']);
});

test('a store that is bound to the channel is current in the step, and a thenable value is left alone', async () => {
  const storage = new AsyncLocalStorage();
  const { start } = tracingChannel('keelson:build');
  start.bindStore(storage, ({ name }) => name);
  onTestFinished(() => void start.unbindStore(storage));
  const query = { then: () => expect.unreachable() };
  const c = fresh()
    .singleton('query', () => query)
    .singleton('db', async () => (await tick(), storage.getStore()));
  c.singleton(
    'repo',
    injecting(['db', 'query'], (db, given) => [db, storage.getStore(), given === query]),
  );
  expect(await c.makeAsync('repo')).toEqual(['db', 'repo', true]);
});
