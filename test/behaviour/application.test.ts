import {
  Application,
  Config,
  Container,
  Dispatcher,
  ServiceProvider,
  app,
  contract,
  fromConfig,
  injectable,
} from 'keelson';
import { expect, test, vi } from 'vitest';
import { closing, fails, failsAsync, freshApp, rejected, thrown, tick } from '../support/helpers.js';

function logging(log, name, more = {}) {
  class Provider extends ServiceProvider {
    register() {
      log.push(`register ${name}`);
    }
    async boot() {
      await tick();
      log.push(`boot ${name}`);
    }
    shutdown() {
      log.push(`shutdown ${name}`);
    }
  }
  Object.assign(Provider.prototype, more);
  return Provider;
}

test('an application is the global container, and binds itself, its config and its events', () => {
  @contract({ default: () => Date, testing: () => Config })
  abstract class Clock {}
  const application = freshApp({ config: { a: { b: 1 } }, environment: 'testing' });
  expect([app(), app('app'), app(Application)].every((each) => each === application)).toBe(true);
  expect([app('config') === app(Config), app('events') === app(Dispatcher), app(fromConfig('a.b'))]).toEqual([
    true,
    true,
    1,
  ]);
  expect([application.environment, app(Clock) === app(Config)]).toEqual(['testing', true]);
  fails(() => new Container().make(Application), 'NOT_BOUND');
});

test('providers register once, boot in order, and shut down in reverse before disposal', async () => {
  const log = [];
  const [A, B] = [logging(log, 'a'), logging(log, 'b')];
  {
    await using application = freshApp({ providers: [A, B, A] });
    for (const phase of ['booting', 'booted', 'terminating']) {
      application[phase](() => tick().then(() => log.push(phase)));
    }
    application.singleton('pool', () => closing(log, 'dispose')).make('pool');
    await Promise.all([application.boot(), application.boot()]);
    application.booted(() => log.push('at once'));
  }
  expect(log).toEqual([
    'register a',
    'register b',
    'booting',
    'boot a',
    'boot b',
    'booted',
    'at once',
    'terminating',
    'shutdown b',
    'shutdown a',
    'dispose',
  ]);
});

test('the lists bind, and boot is injected', async () => {
  class Pool {}
  class Job {}
  class Provider extends ServiceProvider {
    bindings = [Job, ['job', Job]];
    singletons = [[Pool, async () => new Pool()]];
    @injectable() boot(pool: Pool) {
      this.pool = pool;
    }
  }
  const application = freshApp();
  const provider = application.register(Provider);
  await application.boot();
  expect(provider.pool).toBe(application.make(Pool));
  expect([application.make('job').constructor, application.isShared(Job), application.isBooted]).toEqual([
    Job,
    false,
    true,
  ]);
});

test('a provider registered later boots at once, and boot() waits for it', async () => {
  const [log, error] = [[], new Error('late')];
  const application = freshApp({
    providers: [logging(log, 'a', { boot: () => app().register(logging(log, 'inner')) })],
  });
  await application.boot();
  application.register(logging(log, 'late'));
  await application.boot();
  expect(log.filter((line) => line.startsWith('boot'))).toEqual(['boot inner', 'boot late']);
  application.register(logging(log, 'bad', { boot: () => Promise.reject(error) }));
  await tick();
  expect(await rejected(application.boot())).toBe(error);
  await application.terminate();
});

test('a failing boot stops with its own error, and terminate closes what had opened', async () => {
  const [log, error] = [[], new Error('boot')];
  const Bad = logging(log, 'bad', { boot: () => (app('pool'), Promise.reject(error)) });
  const application = freshApp({ providers: [logging(log, 'a'), Bad, logging(log, 'c')] }).singleton('pool', () =>
    closing(log, 'dispose'),
  );
  expect(await rejected(application.boot())).toBe(error);
  await application.terminate();
  expect(log.slice(3)).toEqual(['boot a', 'shutdown a', 'dispose']);
  await failsAsync(application.boot(), 'DISPOSED');
});

test('a failing register throws its own error, and an async one is refused', async () => {
  const error = new Error('register');
  const Bad = logging([], 'bad', {
    register() {
      throw error;
    },
  });
  const application = freshApp();
  expect(
    [thrown(() => freshApp({ providers: [Bad] })), thrown(() => application.register(Bad))].every(
      (each) => each === error,
    ),
  ).toBe(true);
  fails(() => application.register(logging([], 'async', { register: async () => {} })), 'ASYNC');
  fails(() => application.register(class {}), 'BAD_ARGUMENT');
  expect(app()).toBe(application);
  await application.boot();
});

test('terminate runs every step, and reports all that failed', async () => {
  const [log, errors] = [[], [new Error('1'), new Error('2'), new Error('3')]];
  const application = freshApp({
    providers: [logging(log, 'a'), logging(log, 'b', { shutdown: () => Promise.reject(errors[1]) })],
  });
  application
    .terminating(() => Promise.reject(errors[0]))
    .singleton('x', () => 1)
    .disposing('x', () => Promise.reject(errors[2]))
    .make('x');
  await application.boot();
  expect((await rejected(application.terminate())).errors).toEqual(errors);
  await application.terminate();
  expect(log.filter((line) => line === 'shutdown a')).toHaveLength(1);
});

test('terminating during the boot stops it after the provider under way', async () => {
  const log = [];
  const application = freshApp({ providers: [logging(log, 'a'), logging(log, 'b')] });
  const booting = application.boot();
  await Promise.resolve();
  await Promise.all([application.terminate(), failsAsync(booting, 'DISPOSED')]);
  expect(log.slice(2)).toEqual(['boot a', 'shutdown a']);
});

// Minifiers keep: LoadEnv
test('bootstrappers run in order, between their events', async () => {
  const log = [];
  class LoadEnv {
    async bootstrap(given) {
      await tick();
      log.push(given === application);
    }
  }
  const application = freshApp();
  application.make(Dispatcher).listen('bootstrap*', (name) => log.push(name));
  await application.bootstrapWith([LoadEnv]);
  expect(log).toEqual(['bootstrapping: LoadEnv', true, 'bootstrapped: LoadEnv']);
});

test('a fork has its own config, events and boot, and is not global', async () => {
  const [log, heard] = [[], vi.fn()];
  const original = freshApp({ config: { a: { b: 1 } }, providers: [logging(log, 'a')] });
  original.make(Dispatcher).listen('e', heard);
  const fork = original.fork();
  fork.make(Config).set('a.b', 2);
  fork.make(Dispatcher).listen('e', heard);
  await original.make(Dispatcher).dispatch('e');
  await fork.boot();
  await fork.terminate();
  expect([heard.mock.calls.length, app(fromConfig('a.b')), original.isBooted]).toEqual([1, 1, false]);
  expect(log).toEqual(['register a', 'boot a', 'shutdown a']);
  const second = original.fork();
  expect(second.make(Application)).toBe(second);
});

test('a booted callback may wait for the boot or the end, and a provider is told that it may not', async () => {
  const log = [];
  await freshApp()
    .booted(async (application) => {
      application.register(logging(log, 'late'));
      await application.boot();
      await application.terminate();
    })
    .boot();
  expect(log).toEqual(['register late', 'boot late', 'shutdown late']);
  for (const verb of ['boot', 'terminate']) {
    await failsAsync(freshApp({ providers: [logging([], 'a', { boot: () => app()[verb]() })] }).boot(), 'CIRCULAR');
  }
});

test('the fork of a subclass has its members', () => {
  class Shop extends Application {
    name = 'shop';
    describe() {
      return this.name;
    }
  }
  expect(new Shop().fork().make(Shop).describe()).toBe('shop');
});

test('an application that is not global leaves the global container alone, even if a provider fails', () => {
  class Broken extends ServiceProvider {
    register() {
      throw new Error('broken');
    }
  }
  const host = freshApp();
  freshApp({ global: false });
  expect(() => freshApp({ global: false, providers: [Broken] })).toThrow('broken');
  expect(Container.getInstance()).toBe(host);
  fails(() => freshApp({ global: 'no' }), 'BAD_ARGUMENT');
});

test.each([
  ['forgetInstances', (app) => app.forgetInstances()],
  ['flush', (app) => app.flush()],
  ['forgetInstance', (app) => ['app', Config, Dispatcher].forEach((key) => app.forgetInstance(key))],
  ['unbind', (app) => app.unbind(Config).unbind(Dispatcher)],
])('after %s(), an application and its fork still give themselves, their config and their events', (_, reset) => {
  class Shop extends Application {}
  const original = new Shop({ config: { port: 25 }, global: false });
  for (const app of [original, original.fork()]) {
    const keys = [Shop, Application, 'app', Config, 'config', Dispatcher, 'events'];
    const before = keys.map((key) => app.make(key));
    reset(app);
    keys.forEach((key, at) => expect(app.make(key)).toBe(before[at]));
    expect([app.make(Shop) === app, app.make(Config).get('port')]).toEqual([true, 25]);
  }
});

test.each(['config', Config])('no reset takes away the config that the program has loaded: %#', (key) => {
  const app = new Application({ global: false });
  app.instance(key, new Config({ port: 25 }));
  app.forgetInstances();
  app.flush();
  expect(app.make(Config).get('port')).toBe(25);
});
