import {
  Config,
  Manager,
  ServiceProvider,
  dependency,
  factory,
  injecting,
  lazy,
  optional,
  postConstruct,
  token,
  value,
} from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test } from 'vitest';
import { fails, failsAsync, fresh, freshApp, rejected, thrown, tick } from '../support/helpers.js';

const holding = (...inject) =>
  class {
    static inject = inject;
    constructor(public held) {}
  };
const addedTo = (error) => error.stack.split('\n').filter((line) => line.includes('while building'));

describe.each(['bind', 'singleton', 'scoped'])("a user's error below %s()", (lifetime) => {
  const failing = {
    'a factory': (c, fail) => c[lifetime]('db', () => fail()),
    'an async factory': (c, fail) => c[lifetime]('db', async () => (await tick(), fail())),
    'an extender': (c, fail) => c[lifetime]('db', () => ({})).extend('db', fail),
    'an async hook': (c, fail) => c[lifetime]('db', () => ({})).resolving('db', async () => fail()),
    'a factory that had to wait': (c, fail) =>
      c
        .bind('url', async () => '')
        [lifetime](
          'db',
          injecting(['url'], () => fail()),
        ),
  };

  test.each(Object.entries(failing))(
    'from %s is the same error, and its stack gains the path once',
    async (_, bind) => {
      const error = Object.assign(new Error('refused'), { code: 'ECONNREFUSED' });
      const { stack } = error;
      const c = fresh()
        [lifetime](
          'orders',
          injecting(['repo'], () => {}),
        )
        [lifetime]('repo', (from) => from.makeAsync('db'));
      bind(c, () => {
        throw error;
      });
      for (const _ of [1, 2]) expect(await rejected(c.createScope().makeAsync('orders'))).toBe(error);
      expect(error.stack).toBe(`${stack}\n    while building 'orders' → 'repo' → 'db'`);
      expect([error.message, Object.keys(error)]).toEqual(['refused', ['code']]);
    },
  );

  test('from a constructor or @postConstruct names its class, and no sibling', () => {
    class Db {
      constructor() {
        throw new Error('refused');
      }
    }
    class Cache {
      @postConstruct() open() {
        throw new Error('refused');
      }
    }
    for (const type of [Db, Cache]) {
      const Repo = holding(class Sibling {}, type);
      const error = thrown(() => fresh()[lifetime](Repo)[lifetime](type).createScope().make(Repo));
      expect(addedTo(error)).toEqual([
        expect.stringMatching(new RegExp(`building \\S+ → ${type.name || '.anonymous.'}$`)),
      ]);
    }
  });
});

test.each([
  ['a string', 'refused'],
  ['nothing', undefined],
  ['a frozen error', Object.freeze(new Error('refused'))],
])('%s that is thrown passes through', (_, value) => {
  expect(
    thrown(() =>
      fresh()
        .bind('db', () => {
          throw value;
        })
        .make('db'),
    ),
  ).toBe(value);
});

test('a misuse of the container inside a factory says what was being built', () => {
  const c = fresh().bind('plugin', (own) => own.alias('db', undefined));
  expect(thrown(() => c.make('plugin')).stack).toMatch(/while building 'plugin'/);
});

describe('the first line of an error names the key at fault, at the end of the path', () => {
  const firstLine = (action) => thrown(action).message.split('\n')[0];
  const chain = () => fresh().bind('page', 'orders').bind('orders', 'repo').bind('repo', 'db');

  test('for NO_SCOPE', () => {
    const c = chain().scoped('db', () => ({}));
    expect(firstLine(() => c.make('page'))).toMatch(/'db'/);
  });

  test('for a cycle through a factory, which counts no retries', () => {
    const c = chain().bind('db', (own) => own.make('repo'));
    expect(firstLine(() => c.make('page'))).toMatch(/^\D*'repo'\D*$/);
  });

  test('for ASYNC', () => {
    const c = chain().bind('db', async () => ({}));
    expect(firstLine(() => c.make('page'))).toMatch(/'db'/);
  });
});

test("Keelson's own error has its path in the message alone", () => {
  expect(
    addedTo(
      thrown(() =>
        fresh()
          .bind('a', (c) => c.make('missing'))
          .make('a'),
      ),
    ),
  ).toEqual([]);
});

describe('advice', () => {
  test('for a driver that needs a scope can be followed, either way', async () => {
    const app = freshApp({ config: { login: 'oauth' } }).supplied('user');
    const manager = (creator) => (c) => new Manager(c, 'login').extend('oauth', creator);
    const direct = manager((c) => ({ user: c.make('user') }));
    app.singleton('wrong', direct).scoped('scoped', direct);
    app.singleton(
      'byFactory',
      manager((c) => ({ user: c.factory('user') })),
    );
    await runInScope(app, (scope) => {
      scope.instance('user', 'ada');
      fails(() => scope.make('wrong').driver(), 'CAPTIVE', undefined, /manager with scoped\(\).*factory\('user'\)/);
      expect([scope.make('scoped').driver().user, scope.make('byFactory').driver().user()]).toEqual(['ada', 'ada']);
    });
  });

  test('is given for a token as for any other key', () => {
    const [Db, Cache] = [token('Db'), token('Cache')];
    const c = fresh()
      .bind(Db, async () => ({}))
      .scoped('user', () => ({}))
      .singleton(Cache, (own) => own.make('user'));
    fails(() => c.make(Db), 'ASYNC', [Db], /makeAsync/);
    fails(() => c.createScope().make(Cache), 'CAPTIVE', [Cache, 'user'], /factory\('user'\)/);
  });

  test('for an async driver names driverAsync', () => {
    const manager = new Manager(fresh(), 'default').extend('s3', async () => ({}));
    fails(() => manager.driver('s3'), 'ASYNC', undefined, /driverAsync/);
  });

  test("for a deferred provider's boot does not say to make the provider scoped", async () => {
    class Mail extends ServiceProvider {
      provides = () => ['mail'];
      register = () => void this.app.instance('mail', {});
      boot() {
        this.app.make('basket');
      }
    }
    const app = freshApp({ providers: [Mail] }).scoped('basket', () => ({}));
    await app.boot();
    await failsAsync(app.createScope().makeAsync('mail'), 'CAPTIVE', undefined, /provider boots outside any scope/);
  });

  test("for a scope's singleton does not ask for a value that was supplied below it", () => {
    const request = fresh().supplied('user').createScope().singleton('prices', holding('user')).createScope();
    request.instance('user', 'ada');
    fails(() => request.make('prices'), 'NOT_BOUND', undefined, /singleton 'prices' needs 'user'.*factory\('user'\)/s);
  });

  test('for a disposed container says whether it is a parent, and shows no value that was passed', async () => {
    const c = fresh();
    const scope = c.createScope();
    await c.dispose();
    expect(thrown(() => scope.make('db')).message).toMatch(/parent/);
    expect(thrown(() => c.make('db')).message).not.toMatch(/parent/);
    const { message } = thrown(() => c.createScope());
    for (const asked of [value('secret'), dependency(function secret() {})]) {
      expect(thrown(() => c.make(asked)).message).toBe(message);
    }
  });

  test.each(['dispose', 'terminate'])('for a factory that awaits %s() names that method', async (method) => {
    const application = freshApp().singleton('db', async () => await application[method]());
    await failsAsync(application.makeAsync('db'), 'CIRCULAR', undefined, `${method}()`);
  });

  test('for a disposed container names the key, however it was asked for', async () => {
    const Db = token('Db');
    const scope = fresh()
      .bind(Db, () => ({}))
      .createScope();
    const [later, each] = [scope.make(lazy(() => Db)), scope.make(factory(Db))];
    await scope.dispose();
    for (const ask of [
      () => scope.make(Db),
      () => scope.make(optional(Db)),
      () => scope.call([Db, 'query']),
      later,
      each,
    ]) {
      fails(ask, 'DISPOSED', undefined, /cannot give Db/);
    }
  });
});

test('a huge index in a config path fills no slots', () => {
  const config = new Config({ hosts: ['a'] }).set('hosts.999999999', 'x').set('hosts.0', 'b');
  expect(Object.entries(config.get('hosts'))).toEqual([
    ['0', 'b'],
    ['999999999', 'x'],
  ]);
});
