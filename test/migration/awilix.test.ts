import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import * as a from 'awilix';
import * as k from 'keelson';
import { runInScope } from 'keelson/node';
import { expect, test } from 'vitest';
import { isShared, outcome, page } from './guide.js';
import { typeErrorsIn } from './type-check.js';

const { asClass, asFunction, asValue } = a;
const { injecting } = k;

// Awilix's container starts with 'db' registered, and `withDb` does the same for Keelson's.
const theirs = (options?) => a.createContainer(options).register('db', asValue('main'));
const withDb = (c) => c.bind('db', () => 'main');

const { samples: ofPage, calls, types, differences } = page('awilix', theirs);
const samples = [readFileSync('test/migration/awilix-sample.ts', 'utf8'), ...ofPage];

const makeOrders = ({ db }) => ({ db });
const listed = injecting({ db: 'db' }, makeOrders);
const fresh = () => ({});

class Orders {
  static inject = { db: 'db' };
  db;
  constructor({ db }) {
    this.db = db;
  }
}

test('the two samples type-check, as a wrong list does not, and give and dispose the same values', async () => {
  expect(samples).toHaveLength(3);
  const misfits = `
    // @ts-expect-error The list lacks a member.
    injecting({ db: 'db' }, makeOrders);
    // @ts-expect-error A member has the wrong type.
    injecting({ db: 'url', user: 'user' }, makeOrders);`;
  expect(typeErrorsIn(samples[0], samples[1] + misfits)).toBe('');
  mkdirSync('test/migration/.tmp', { recursive: true });
  for (const [at, sample] of samples.slice(0, 2).entries()) {
    const file = resolve(`test/migration/.tmp/sample-${at}.ts`);
    writeFileSync(file, sample);
    const { container, orders } = await import(file);
    expect(orders).toEqual({ db: { url: 'db://shop', open: true }, user: 'ada' });
    if (container instanceof k.Container) expect(k.validate(container)).toMatchObject({ problems: [], warnings: [] });
    await container.dispose();
    expect(orders.db.open).toBe(false);
  }
});

test('the wrapper types a function from the names, refuses a wrong one, and injects the members', async () => {
  const source = samples[1] + samples[2];
  const misfits = `
    greeting satisfies string;
    // @ts-expect-error There is no such key.
    inject(['users'], () => 1);
    // @ts-expect-error The function reads a member that is not named.
    inject(['db'], makeOrders);`;
  expect(typeErrorsIn(source + misfits)).toBe('');
  mkdirSync('test/migration/.tmp', { recursive: true });
  const file = resolve('test/migration/.tmp/wrapper.ts');
  writeFileSync(file, source);
  expect((await import(file)).greeting).toBe('ada at db://shop');
});

calls((same) => {
  same('`asFunction(fn)`, where `fn` takes `{ db }`', "`bind(key, injecting({ db: 'db' }, fn))`", {
    theirs: (c) => [
      c.register('orders', asFunction(makeOrders)).resolve('orders'),
      isShared(() => c.resolve('orders')),
    ],
    ours: (c) => [withDb(c).bind('orders', listed).make('orders'), isShared(() => c.make('orders'))],
    give: [{ db: 'main' }, false],
  });

  same(
    '`asClass(Class)`, whose constructor takes `{ db }`',
    "`bind(key, Class)`, with `static inject = { db: 'db' }`",
    {
      theirs: (c) => [c.register('orders', asClass(Orders)).resolve('orders'), isShared(() => c.resolve('orders'))],
      ours: (c) => [withDb(c).bind('orders', Orders).make('orders'), isShared(() => c.make('orders'))],
      give: [new Orders({ db: 'main' }), false],
    },
  );

  const makeStock = (db) => ({ db });
  class Stock {
    static inject = ['db'];
    constructor(readonly db) {}
  }
  same(
    '`.classic()`, `InjectionMode.CLASSIC`',
    "An array as the list: `injecting(['db'], fn)`, `static inject = ['db']`",
    {
      theirs: (c) => [
        c.register('stock', asFunction(makeStock).classic()).resolve('stock'),
        theirs({ injectionMode: a.InjectionMode.CLASSIC }).register('stock', asClass(Stock)).resolve('stock'),
      ],
      ours: (c) => [injecting(['db'], makeStock), Stock].map((each) => withDb(c).bind('stock', each).make('stock')),
      give: [{ db: 'main' }, new Stock('main')],
    },
  );

  same('`asValue(value)`', '`instance(key, value)`', {
    theirs: (c) => c.register('fn', asValue(makeOrders)).resolve('fn'),
    ours: (c) => (c.instance('fn', makeOrders), c.make('fn')),
    give: makeOrders,
  });

  same('`aliasTo(other)`', '`alias(other, key)`', {
    theirs: (c) =>
      c.register({ one: asFunction(fresh).singleton(), other: a.aliasTo('one') }).resolve('other') === c.resolve('one'),
    ours: (c) => c.singleton('one', fresh).alias('one', 'other').make('other') === c.make('one'),
    give: true,
  });

  /** Whether one scope gets the same value twice, and whether another scope gets it too. */
  const sharing = (c, verb, scope = c.createScope()) =>
    [scope, c.createScope()].map((each) => each[verb]('orders') === scope[verb]('orders'));

  same('`.singleton()`', '`singleton(key, …)` in place of `bind`', {
    theirs: (c) => sharing(c.register('orders', asFunction(makeOrders).singleton()), 'resolve'),
    ours: (c) => sharing(withDb(c).singleton('orders', listed), 'make'),
    give: [true, true],
  });

  same('`.scoped()`', '`scoped(key, …)` in place of `bind`', {
    theirs: (c) => sharing(c.register('orders', asFunction(makeOrders).scoped()), 'resolve'),
    ours: (c) => sharing(withDb(c).scoped('orders', listed), 'make'),
    give: [true, false],
  });

  same('`static [RESOLVER] = { lifetime }`', '`@singleton(list)` or `@scoped(list)`', {
    theirs: () =>
      [a.Lifetime.SINGLETON, a.Lifetime.SCOPED].map((lifetime) => {
        class Marked extends Orders {
          static [a.RESOLVER] = { lifetime };
        }
        return sharing(theirs().register('orders', asClass(Marked)), 'resolve');
      }),
    ours: (c) =>
      [k.singleton, k.scoped].map((lifetime) => {
        @lifetime({ db: 'db' })
        class Marked extends Orders {}
        return sharing(withDb(c).bind('orders', Marked), 'make');
      }),
    give: [
      [true, true],
      [true, false],
    ],
  });

  const makeClient = ({ db, timeout }) => ({ db, timeout });
  same('`.inject(() => ({ timeout: 5 }))`', '`timeout: value(5)` in the list', {
    theirs: (c) =>
      c
        .register(
          'client',
          asFunction(makeClient).inject(() => ({ timeout: 5 })),
        )
        .resolve('client'),
    ours: (c) =>
      withDb(c)
        .bind('client', injecting({ db: 'db', timeout: k.value(5) }, makeClient))
        .make('client'),
    give: { db: 'main', timeout: 5 },
  });

  same("`.inject((c) => ({ db: c.resolve('replica') }))`", "`db: 'replica'` in the list", {
    theirs(c) {
      const orders = asFunction(makeOrders).inject((from) => ({ db: from.resolve('replica') }));
      return c.register({ replica: asValue('copy'), orders }).resolve('orders');
    },
    ours(c) {
      withDb(c).instance('replica', 'copy');
      return c.bind('orders', injecting({ db: 'replica' }, makeOrders)).make('orders');
    },
    give: { db: 'copy' },
  });

  const makeBook = ({ author }) => ({ author });
  same(
    'Reading `cradle.other` later, to break a cycle',
    "`other: lazy('other')` in the list, which injects a function to call",
    {
      theirs(c) {
        c.register('author', asFunction((cradle) => ({ book: () => cradle.book })).singleton());
        return c.register('book', asFunction(makeBook)).resolve('author').book().author === c.resolve('author');
      },
      ours(c) {
        c.singleton(
          'author',
          injecting({ book: k.lazy('book') }, ({ book }) => ({ book })),
        );
        return (
          c
            .bind('book', injecting({ author: 'author' }, makeBook))
            .make('author')
            .book().author === c.make('author')
        );
      },
      give: true,
    },
  );

  same('`resolve(key)`, `cradle.key`', '`make(key)`', {
    theirs: (c) => [c.resolve('db'), c.cradle.db],
    ours: (c) => [withDb(c).make('db'), c.make('db')],
    give: ['main', 'main'],
  });

  same('`resolve(key, { allowUnregistered: true })`', '`make(optional(key))`', {
    theirs: (c) => ['db', 'none'].map((key) => c.resolve(key, { allowUnregistered: true })),
    ours: (c) => ['db', 'none'].map((key) => withDb(c).make(k.optional(key))),
    give: ['main', undefined],
  });

  same('`hasRegistration(key)`', '`bound(key)`', {
    theirs: (c) => ['db', 'none'].map((key) => c.createScope().hasRegistration(key)),
    ours: (c) => ['db', 'none'].map((key) => withDb(c).createScope().bound(key)),
    give: [true, false],
  });

  same('`build(fn)`, `build(Class)`', '`call(injecting(list, fn))`, `build(Class)`', {
    theirs: (c) => [c.build(makeOrders), c.build(Orders)],
    ours: (c) => [withDb(c).call(listed), c.build(Orders)],
    give: [{ db: 'main' }, new Orders({ db: 'main' })],
  });

  const makeBasket = ({ user }) => ({ user });
  same(
    '`createScope()`, then `register(key, asValue(x))`',
    '`supplied(key)` on the root; `createScope()`, then `instance(key, x)`',
    {
      theirs(c) {
        c.register('basket', asFunction(makeBasket).scoped());
        return ['ada', 'bo'].map((user) => c.createScope().register('user', asValue(user)).resolve('basket'));
      },
      ours(c) {
        c.supplied('user').scoped('basket', injecting({ user: 'user' }, makeBasket));
        return ['ada', 'bo'].map((user) => {
          const scope = c.createScope();
          scope.instance('user', user);
          return scope.make('basket');
        });
      },
      give: [{ user: 'ada' }, { user: 'bo' }],
    },
  );

  const tenantsSee = (tenants, verb) =>
    tenants.map((tenant) => [tenant[verb]('orders').db, isShared(() => tenant[verb]('orders'))]);
  same('A scope for each tenant, with `.scoped()` services', '`createChild()`, with `singleton` services', {
    theirs(c) {
      const open = (db) => c.createScope().register({ db: asValue(db), orders: asFunction(makeOrders).scoped() });
      return tenantsSee(['acme', 'zenith'].map(open), 'resolve');
    },
    ours(c) {
      const open = (db) =>
        c
          .createChild()
          .bind('db', () => db)
          .singleton('orders', listed);
      return tenantsSee(['acme', 'zenith'].map(open), 'make');
    },
    give: [
      ['acme', true],
      ['zenith', true],
    ],
  });

  /** What has been closed once a scope is disposed, and then the root. Nobody asks for 'unused'. */
  async function closedBy(c, verb, log, scope = c.createScope()) {
    for (const key of ['pool', 'session']) scope[verb](key);
    await scope.dispose();
    const first = [...log];
    await c.dispose();
    return [first, log];
  }
  const lifetimes = Object.entries({ pool: 'singleton', session: 'scoped', unused: 'singleton' });
  const closer =
    (log) =>
    async ({ key }) =>
      log.push(await setImmediate(key));
  same('`.disposer(fn)`, then `dispose()`', '`disposing(key, fn)`, then `dispose()`', {
    theirs(c, log = []) {
      for (const [key, lifetime] of lifetimes) {
        c.register(
          key,
          asFunction(() => ({ key }))
            [lifetime]()
            .disposer(closer(log)),
        );
      }
      return closedBy(c, 'resolve', log);
    },
    ours(c, log = []) {
      for (const [key, lifetime] of lifetimes) c[lifetime](key, () => ({ key })).disposing(key, closer(log));
      return closedBy(c, 'make', log);
    },
    give: [['session'], ['session', 'pool']],
  });

  same('`loadModules(globs)`', 'An `import` and a binding for each module', {
    theirs: async (c) =>
      (await c.loadModules(['modules/*.js'], { cwd: import.meta.dirname, esModules: true })).resolve('orders'),
    async ours(c) {
      const { default: makeOrders } = await import('./modules/orders.js');
      return withDb(c)
        .bind('orders', injecting({ db: 'db' }, makeOrders))
        .make('orders');
    },
    give: { db: 'main' },
  });
});

types([
  ['`AwilixContainer`', '`Container`', { theirs: 'library.createContainer()', ours: 'new keelson.Container()' }],
  [
    '`Resolver<T>`',
    '`Concrete<T>`',
    { theirs: 'library.asFunction(() => new Csv())', ours: 'keelson.injecting({}, () => new Csv())' },
  ],
  ['`Constructor<T>`', '`Class<T>`', 'Csv'],
  ['`Disposer<T>`', '`(value: T) => unknown`', '(csv) => csv.format'],
  [
    '`AwilixResolutionError`',
    '`ContainerError`',
    { theirs: "new library.AwilixResolutionError('db', [])", ours: "new keelson.ContainerError('NOT_BOUND', 'db')" },
  ],
]);

differences((differs) => {
  differs('A function is bound with no list', {
    theirs: (c) => c.register('orders', asFunction(makeOrders)).resolve('orders'),
    theyGive: { db: 'main' },
    ours(c) {
      c.instance('db', 'main');
      return [c.bind('orders', makeOrders).make('orders'), k.validate(c).warnings.map(({ code }) => code)];
    },
    weGive: [{ db: undefined }, ['UNCHECKED']],
  });

  differs('A function reads a name that its list lacks', {
    theirs: (c) => c.build(makeOrders),
    theyGive: { db: 'main' },
    ours: (c) => withDb(c).call(injecting({}, makeOrders)),
    weGive: { db: undefined },
  });

  differs('A function never reads a member', {
    theirs(c, built = []) {
      c.register(
        'mailer',
        asFunction(() => built.push('mailer')),
      ).build((_cradle) => {});
      return built;
    },
    theyGive: [],
    ours: (c) =>
      ['mailer', k.lazy('mailer')].map((mailer) => {
        const built = [];
        c.bind('mailer', () => built.push('mailer')).call(injecting({ mailer }, (_members) => {}));
        return built;
      }),
    weGive: [['mailer'], []],
  });

  const retrying = ({ retries = 3 }) => retries;
  differs('A member has a default, and no registration', {
    theirs: (c) => outcome(() => c.build(retrying), /Could not resolve 'retries'/),
    theyGive: 'throws',
    ours: (c) => c.call(injecting({ retries: k.optional('retries') }, retrying)),
    weGive: 3,
  });

  differs('A factory is async', {
    theirs: (c) =>
      c
        .register(
          'db',
          asFunction(async () => 'late'),
        )
        .build(makeOrders).db instanceof Promise,
    theyGive: true,
    async ours(c) {
      c.singleton('db', async () => 'late').bind('orders', listed);
      return [outcome(() => c.make('orders')), await c.makeAsync('orders'), c.make('orders')];
    },
    weGive: ['ASYNC', { db: 'late' }, { db: 'late' }],
  });

  differs('The root is asked for a scoped key', {
    theirs: (c) => c.register('basket', asFunction(fresh).scoped()).resolve('basket') === c.resolve('basket'),
    theyGive: true,
    ours: (c) => [outcome(() => c.scoped('basket', fresh).make('basket')), c.createScope().make('basket')],
    weGive: ['NO_SCOPE', {}],
  });

  differs('A singleton needs a scoped key', {
    theirs: () =>
      [false, true].map((strict) => {
        const c = theirs({ strict }).register({
          db: asFunction(fresh).scoped(),
          orders: asFunction(makeOrders).singleton(),
        });
        const [first, second] = [c.createScope(), c.createScope()];
        const kept = () => first.resolve('orders') && second.resolve('orders').db === first.resolve('db');
        return outcome(kept, /shorter lifetime/);
      }),
    theyGive: [true, 'throws'],
    async ours(c) {
      c.scoped('db', fresh).singleton('orders', listed);
      c.singleton('mended', injecting({ db: k.factory('db') }, makeOrders));
      const isOwn = () => runInScope(c, (scope) => scope.make('mended').db() === scope.make('db'));
      return [outcome(() => c.createScope().make('orders')), await isOwn(), await isOwn()];
    },
    weGive: ['CAPTIVE', true, true],
  });

  differs('A singleton needs a transient', {
    theirs() {
      const c = theirs({ strict: true }).register({
        db: asFunction(fresh),
        orders: asFunction(makeOrders).singleton(),
      });
      return outcome(() => c.resolve('orders'), /shorter lifetime/);
    },
    theyGive: 'throws',
    ours: (c) =>
      [c, new k.Container({ strict: true })].map((each) => withDb(each).singleton('orders', listed).make('orders').db),
    weGive: ['main', 'main'],
  });

  differs('Two scopes each register a singleton under one key', {
    theirs: (c) =>
      ['a', 'b'].map((id) =>
        c
          .createScope()
          .register('id', asFunction(() => id).singleton())
          .resolve('id'),
      ),
    theyGive: ['a', 'a'],
    ours: (c) =>
      ['a', 'b'].map((id) =>
        c
          .createScope()
          .singleton('id', () => id)
          .make('id'),
      ),
    weGive: ['a', 'b'],
  });

  differs('A singleton is registered again after it was built', {
    theirs: (c) => ['old', 'new'].map((id) => c.register('id', asFunction(() => id).singleton()).resolve('id')),
    theyGive: ['old', 'old'],
    ours: (c) => ['old', 'new'].map((id) => c.singleton('id', () => id).make('id')),
    weGive: ['old', 'new'],
  });

  const slowly =
    (log) =>
    async ({ key }) => {
      log.push(`closing ${key}`);
      await setImmediate();
      log.push(`closed ${key}`);
    };
  const inTurn = ['closing b', 'closed b', 'closing a', 'closed a'];
  differs('Several values have async disposers', {
    theirs: () =>
      Promise.all(
        [undefined, a.DisposalMode.SERIAL].map(async (mode) => {
          const [c, log] = [theirs(), []];
          for (const key of 'ab') {
            c.register(
              key,
              asFunction(() => ({ key }))
                .singleton()
                .disposer(slowly(log)),
            ).resolve(key);
          }
          await c.dispose({ mode });
          return log;
        }),
      ),
    theyGive: [['closing b', 'closing a', 'closed b', 'closed a'], inTurn],
    async ours(c, log = []) {
      for (const key of 'ab') {
        c.singleton(key, () => ({ key }))
          .disposing(key, slowly(log))
          .make(key);
      }
      await c.dispose();
      return log;
    },
    weGive: inTurn,
  });

  const makeFile = () => ({
    open: true,
    [Symbol.dispose]() {
      this.open = false;
    },
  });
  const staysOpen = (c, file) => c.dispose().then(() => file.open);
  differs('A value has `Symbol.dispose`, and no disposer', {
    theirs: (c) => staysOpen(c, c.register('file', asFunction(makeFile).singleton()).resolve('file')),
    theyGive: true,
    ours: (c) => staysOpen(c, c.singleton('file', makeFile).make('file')),
    weGive: false,
  });
});
