import { Dispatcher, ServiceProvider, facade, optional, token } from 'keelson';
import { swap } from 'keelson/testing';
import { expect, test, vi } from 'vitest';
import { fails, failsAsync, freshApp, gate, needing, rejected, tick } from '../support/helpers.js';

const Mailer = token('Mailer');
class Sent {}

async function booted(more = {}) {
  const log = [];
  class MailProvider extends ServiceProvider {
    provides() {
      return [Mailer, 'mail', 'channels'];
    }
    when() {
      return [Sent];
    }
    register() {
      log.push('register');
      this.app
        .singletonIf(Mailer, () => ({ name: 'real' }))
        .alias(Mailer, 'mail')
        .tag(Mailer, 'channels');
    }
    boot() {
      log.push('boot');
    }
    shutdown() {
      log.push('shutdown');
    }
  }
  Object.assign(MailProvider.prototype, more);
  const app = freshApp({ providers: [MailProvider] });
  await app.boot();
  return { app, log, MailProvider };
}

test.each(
  Object.entries({
    directly: (app) => app.make(Mailer),
    'as a dependency': (app) => app.make(needing(Mailer)).all[0],
    'by its own alias': (app) => app.make('mail'),
    'by another alias': (app) => app.alias(Mailer, 'other').make('other'),
    'by a tag': (app) => app.tagged('channels')[0],
    'as an optional': (app) => app.make(optional(Mailer)),
    'by a facade': () => facade(Mailer),
    'from a scope': (app) =>
      app
        .createScope()
        .bind('x', () => 1)
        .make(Mailer),
    'by a rule': (app) => {
      const User = needing('other');
      app.when(User).needs('other').give(Mailer);
      return app.make(User).all[0];
    },
    'by an event': (app) => (app.make(Dispatcher).dispatch(new Sent()), { name: 'real' }),
  }),
)('a deferred provider loads once, when it is first needed %s', async (_, need) => {
  const { app, log } = await booted();
  expect([app.bound(Mailer), log]).toEqual([true, []]);
  expect(need(app).name).toBe('real');
  expect(log).toEqual(['register', 'boot']);
  app.make(Mailer);
  await app.terminate();
  expect(log).toEqual(['register', 'boot', 'shutdown']);
});

test('a listener that the provider adds hears the event that loaded it', async () => {
  const { app } = await booted({
    async boot() {
      await tick();
      this.app.make(Dispatcher).listen(Sent, () => 'heard');
    },
  });
  expect(await app.make(Dispatcher).dispatch(new Sent())).toEqual(['heard']);
});

test('what the user bound stays, and needs no load', async () => {
  const { app, log } = await booted({
    register() {
      this.app
        .singleton(Mailer, () => 'real')
        .bind('mail', () => 'real')
        .bind('channels', () => 'real')
        .instance('extra', 'real');
    },
  });
  app.instance(Mailer, 'fake');
  app.bind('extra', () => 'mine');
  expect([app.make(Mailer), log]).toEqual(['fake', []]);
  expect(['mail', Mailer, 'extra'].map((key) => app.make(key))).toEqual(['real', 'fake', 'mine']);
});

test('a swap beats it, before and after it loads', async () => {
  const { app, log } = await booted();
  const double = swap(app, Mailer, 'fake');
  expect([app.make(Mailer), log]).toEqual(['fake', []]);
  expect(app.make('mail')).toBe('fake');
  double.restore();
  expect(app.make(Mailer).name).toBe('real');
});

// Minifiers keep: MailProvider
test('callers wait for an async boot, which may itself use the keys', async () => {
  const { opened, open } = gate();
  const { app } = await booted({
    async boot() {
      await opened;
      (await this.app.makeAsync(Mailer)).name = `${this.app.make('mail').name}, booted`;
    },
  });
  fails(() => app.make(Mailer), 'ASYNC', undefined, /MailProvider is not ready/);
  const callers = [Mailer, 'mail'].map((key) => app.makeAsync(key).then(({ name }) => name));
  await tick();
  open();
  expect(await Promise.all(callers)).toEqual(['real, booted', 'real, booted']);
});

test('a failed boot is tried again, and the provider does not register twice', async () => {
  const error = new Error('boot');
  const { app, log } = await booted({ boot: vi.fn().mockRejectedValueOnce(error) });
  expect(await rejected(app.makeAsync(Mailer))).toBe(error);
  await app.makeAsync(Mailer);
  await app.terminate();
  expect(log).toEqual(['register', 'shutdown']);
});

// Minifiers keep: MailProvider
test('one that does not bind what it promised is named', async () => {
  const { app } = await booted({ register() {} });
  for (let pass = 0; pass < 2; pass++) {
    fails(() => app.make(Mailer), 'NOT_BOUND', undefined, /MailProvider promised Mailer/);
  }
});

test('one that is needed before the boot registers then, and boots with the rest', async () => {
  const { MailProvider, log } = await booted();
  const app = freshApp({ providers: [MailProvider] });
  app.make(Mailer);
  expect(log).toEqual(['register']);
  await app.boot();
  expect(log).toEqual(['register', 'boot']);
});

test('a fork loads its own', async () => {
  const { app, log } = await booted();
  const fork = app.fork();
  await fork.make(Dispatcher).dispatch(new Sent());
  expect([log.length, app.resolved(Mailer)]).toEqual([2, false]);
  expect(fork.make(Mailer)).not.toBe(app.make(Mailer));
  expect(log.length).toBe(4);
});

test('an import loads once for concurrent callers, and is retried if it fails', async () => {
  const error = new Error('offline');
  const load = vi.fn(() => import('../support/pdf-provider.js')).mockRejectedValueOnce(error);
  const app = freshApp().defer(['pdf'], load);
  await app.boot();
  expect(await rejected(app.makeAsync('pdf'))).toBe(error);
  fails(() => app.make('pdf'), 'ASYNC', undefined, /makeAsync/);
  const [a, b] = await Promise.all([app.makeAsync('pdf'), app.createScope().makeAsync(needing('pdf'))]);
  expect([a === b.all[0], a === app.make('pdf'), load.mock.calls.length]).toEqual([true, true, 2]);
  await failsAsync(
    app.defer('other', async () => ({})).makeAsync('other'),
    'BAD_ARGUMENT',
    undefined,
    /provider of 'other'/,
  );
});

const deferring = (key, register) =>
  class extends ServiceProvider {
    provides = () => [key];
    register = () => void register(this.app);
  };

test('providers of one tag fill it in the order of their registration', () => {
  const providers = ['a', 'b'].map((name) => deferring('t', (app) => app.bind(name, () => name).tag(name, 't')));
  expect(freshApp({ providers }).tagged('t')).toEqual(['a', 'b']);
});

test('its extender reaches a singleton that the same make goes on to build', () => {
  const Provider = deferring('a', (app) => app.bind('a', () => 1).extend('list', (list) => [...list, 'extended']));
  const app = freshApp({ providers: [Provider] }).singleton('list', () => []);
  app.make(Object.assign(class {}, { inject: ['a', 'list'] }));
  expect(app.make('list')).toEqual(['extended']);
});

test('a register that failed leaves no extender behind', () => {
  const finish = vi.fn().mockImplementationOnce(() => JSON.parse('{'));
  const app = freshApp({
    providers: [deferring('a', (app) => finish(app.bind('a', () => 'a').extend('a', (a) => `${a}!`)))],
  });
  expect(() => app.make('a')).toThrow(SyntaxError);
  expect(app.make('a')).toBe('a!');
});

test('what it would have bound serves once the instance in its way is forgotten', () => {
  const app = freshApp({ providers: [deferring('a', (app) => app.bind('a', () => 1).bind('b', () => 'real'))] });
  app.instance('b', 'fake');
  app.make('a');
  app.forgetInstance('b');
  expect(app.make('b')).toBe('real');
});
