import { Container, configured, dependency, explain, factory, graph, ifBound, inject, injectable } from 'keelson';
import { Config, contract, injecting, lazy, named, optional, passed, postConstruct, tagged, token } from 'keelson';
import { validate, value } from 'keelson';
import * as v from 'valibot';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { closing, fails, failsAsync, fresh, freshApp, heapUsed, thrown, tick } from '../support/helpers.js';

@injectable()
class Db {}

describe('value', () => {
  test('injects a class, a function or a promise as it is', async () => {
    const given = [Db, () => 1, Promise.resolve(), 'text', undefined];
    const all = injecting(given.map(value), (...values) => values);
    for (const result of [fresh().call(all), await fresh().callAsync(all)]) {
      expect(result.map((each, at) => each === given[at])).toEqual(given.map(() => true));
    }
  });

  test('stays the caller’s, whoever keeps it', async () => {
    const log = [];
    const mine = value(closing(log, 'mine'));
    const c = fresh()
      .singleton('direct', mine)
      .singleton('made', (container) => container.make(mine));
    for (const key of ['made', 'direct']) c.make(key);
    await c.dispose();
    expect(log).toEqual([]);
  });

  test('is one of the dependencies that a tag takes', () => {
    const c = fresh().tag([value(1), Db, value(1), optional('none'), lazy(Db)], 'a', 'b');
    expect(c.tagged('a').slice(0, 4)).toStrictEqual([1, new Db(), 1, undefined]);
    expect(c.tagged('b').at(-1)()).toBeInstanceOf(Db);
    expect(validate(c).ok).toBe(true);
  });
});

describe('named', () => {
  test('is one key for each pair', () => {
    const c = fresh().singleton(named(Db, 'replica'), () => 'replica');
    expect([c.make(named(Db, 'replica')), c.make(Db)]).toStrictEqual(['replica', new Db()]);
    expect(new Set([named(Db, 'a'), named(Db, 'a'), named(Db, 'b'), named('Db', 'a')]).size).toBe(3);
    expect(c.make(optional(named(Db, '__proto__')))).toBeUndefined();
    fails(() => named(Db, 1), 'BAD_ARGUMENT');
  });

  test('lists the names that are bound when one is not', () => {
    const Store = token('Store');
    const scope = fresh().bind(named(Store, 'disk'), Db).bind(named(Db, 'other'), Db).createScope();
    scope.instance(named(Store, 's3'), 1);
    for (const key of [named(Store, 'ftp'), Store]) fails(() => scope.make(key), 'NOT_BOUND', [key], /'disk', 's3'\./);
  });

  test('lets go of a name that nothing holds, and keeps one that is bound', async () => {
    const c = fresh().bind(named(Db, 'kept'), () => 1);
    const asked = new WeakRef(named(Db, 'asked'));
    thrown(() => c.make(asked.deref()));
    await heapUsed();
    expect([asked.deref(), c.make(named(Db, 'kept'))]).toEqual([undefined, 1]);
  });
});

describe('passed', () => {
  @injectable([Db, passed(), passed()])
  class Report {
    constructor(
      public db,
      public year,
      public title = 'untitled',
    ) {}
  }
  const needing = (needed) => Object.assign(class User {}, { inject: [needed] });

  test('takes the caller’s value, a rule’s, or the default', () => {
    const c = fresh();
    expect({ ...c.make(factory(Report))({ year: 1 }) }).toStrictEqual({ db: new Db(), year: 1, title: 'untitled' });
    fails(() => c.make(Report), 'NO_METADATA', [Report], /parameter 2 \(year\).*passed\(\)/);
    c.when(Report).needs('$year').give(2);
    expect(c.make(Report).year).toBe(2);
    fails(() => c.make(passed()), 'BAD_ARGUMENT');
  });

  test('is a problem only where no caller could pass it', () => {
    const c = fresh().bind('report', Report);
    expect(validate(c, [Report, 'report', needing(factory(Report))])).toMatchObject({ ok: true, warnings: [] });
    for (const needed of [Report, 'report', lazy(Report)]) {
      expect(validate(c, [Report, needing(needed)]).problems).toMatchObject([{ code: 'NO_METADATA' }]);
    }
    expect(explain(c, Report)).toContain('year = (passed by the caller)');
  });
});

test('ifBound never builds an unbound class, and both it and optional may give null', () => {
  const c = fresh();
  const all = () => [ifBound(Db), ifBound(Db, null), optional('none', null)].map((each) => c.make(each));
  expect(all()).toEqual([undefined, null, null]);
  c.bind(Db);
  expect(all()).toStrictEqual([new Db(), new Db(), null]);
  expect(['a', 'b'].map(optional).map((each) => c.make(each))).toEqual([undefined, undefined]);
});

describe('@postConstruct', () => {
  test('runs once for each instance, after properties and before extenders and hooks', () => {
    const log = [];
    class Base {
      @inject(Db) db;
      @postConstruct() open() {
        log.push('base');
      }
      @postConstruct() first() {
        log.push(this.db instanceof Db);
      }
    }
    class Child extends Base {
      @postConstruct() open() {
        log.push('child');
      }
    }
    const c = fresh()
      .singleton(Base, Child)
      .bind('again', (container) => container.make(Base))
      .extend(Child, (child) => (log.push('extend'), child))
      .resolving(Base, () => log.push('hook'));
    for (const key of [Base, 'again', Base]) c.make(key);
    expect(log.splice(0)).toEqual(['child', true, 'extend', 'hook']);
    c.build(Child);
    expect(log).toEqual(['child', true]);
  });

  test('is awaited, and a failure keeps nothing', async () => {
    const connect = vi.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue('up');
    class Pool {
      @postConstruct() async open() {
        await tick();
        this.state = await connect();
      }
    }
    const c = fresh();
    fails(() => c.make(Pool), 'ASYNC', [Pool]);
    await expect(c.singleton(Pool).makeAsync(Pool)).rejects.toThrow('down');
    expect((await c.makeAsync(Pool)).state).toBe('up');
  });

  test('goes only on an instance method', () => {
    fails(() => postConstruct()(Db, 'name', { value() {} }), 'BAD_ARGUMENT');
    fails(() => postConstruct()(Db.prototype, 'field'), 'BAD_ARGUMENT');
    fails(() => postConstruct(Db.prototype, 'open'), 'BAD_ARGUMENT');
  });
});

test('boundHere does not ask the parents', () => {
  const c = fresh().bind('root', Db).supplied('user');
  const scope = c.createScope().bind('own', Db);
  const keys = ['root', 'own', 'user', 'none'];
  expect(keys.map((key) => scope.boundHere(key))).toEqual([false, true, false, false]);
  scope.instance('user', 1);
  scope.singleton('more', Db);
  expect(keys.map((key) => scope.boundHere(key))).toEqual([false, true, true, false]);
  expect(keys.map((key) => scope.createScope().boundHere(key))).not.toContain(true);
  expect(keys.map((key) => c.boundHere(key))).toEqual([true, false, true, false]);
});

describe.each([
  ['zod', z.object({ PORT: z.coerce.number(), DB_URL: z.url(), MODE: z.enum(['a', 'b']).default('a') })],
  [
    'valibot',
    v.object({
      PORT: v.pipe(v.string(), v.decimal(), v.transform(Number)),
      DB_URL: v.pipe(v.string(), v.url()),
      MODE: v.optional(v.picklist(['a', 'b']), 'a'),
    }),
  ],
])('configured with %s', (_, schema) => {
  const Env = configured('env', schema);
  const withEnv = (env) => {
    for (const [name, text] of Object.entries(env)) vi.stubEnv(name, text);
    return freshApp({ config: { env: process.env } });
  };
  afterEach(() => vi.unstubAllEnvs());

  test('gives what the schema makes of process.env, and follows a change', () => {
    const app = withEnv({ PORT: '80', DB_URL: 'db://host', MODE: undefined });
    expect(app.make(Env)).toEqual({ PORT: 80, DB_URL: 'db://host', MODE: 'a' });
    app.make(Config).set('env.PORT', '81');
    expect(app.createScope().make(optional(Env)).PORT).toBe(81);
    expect(validate(app, [Env])).toMatchObject({ ok: true, warnings: [] });
    expect(graph(app, [Env]).nodes[0].key).toBe("configured('env')");
  });

  test('lists every path at fault and no value, in make and in validate', () => {
    const app = withEnv({ PORT: 'hunter2', DB_URL: 'pw', MODE: 'hunter2' });
    fails(() => app.make(Env), 'BAD_CONFIG', [Env], /env\.PORT: .*env\.DB_URL: .*env\.MODE: /s);
    const { message } = thrown(() => app.make(Env));
    expect(message).not.toMatch(/hunter2|pw/);
    expect(validate(app, [Env]).problems).toEqual([{ code: 'BAD_CONFIG', path: [Env], message }]);
  });
});

test('configured takes an async schema, the whole config, or a binding in its place', async () => {
  const Even = configured(
    'n',
    z.number().refine(async (n) => n % 2 === 0),
  );
  const c = fresh();
  c.instance('config', { n: 2 });
  fails(() => c.make(Even), 'ASYNC');
  expect([await c.makeAsync(Even), c.make(configured('', z.object({ n: z.number() })))]).toEqual([2, { n: 2 }]);
  c.instance('config', { n: 1 });
  await failsAsync(c.makeAsync(Even), 'BAD_CONFIG');
  expect(c.bind(Even, () => 4).make(Even)).toBe(4);
  expect(fresh().make(configured('absent', z.number().default(5)))).toBe(5);
  fails(() => configured('n', {}), 'BAD_ARGUMENT');
});

describe('as in Laravel', () => {
  test('a dependency that a rule or a tag gives is told its site, with the name', () => {
    const site = dependency((_, given) => given);
    @injectable([Db, tagged('t')])
    class User {
      @inject('field') field;
      constructor(
        public db,
        public all,
      ) {}
    }
    const c = fresh().tag(site, 't');
    for (const need of [Db, '$field']) c.when(User).needs(need).give(site);
    expect({ ...c.make(User) }).toEqual({
      db: { consumer: User, position: 0, name: 'db' },
      all: [{ consumer: User, position: 1, name: 'all' }],
      field: { consumer: User, position: 'field', name: 'field' },
    });
  });

  test('give([A, B]) resolves each class where instances are needed, and is warned of elsewhere', () => {
    class Fast extends Db {}
    @injectable([Db])
    class Typed {
      constructor(...all: Db[]) {
        this.all = all;
      }
    }
    class Untyped {
      constructor(...all) {
        this.all = all;
      }
    }
    const c = fresh();
    c.when([Typed, Untyped]).needs('$all').give([Db, Fast]);
    expect([c.make(Typed).all, c.make(Untyped).all]).toStrictEqual([
      [new Db(), new Fast()],
      [Db, Fast],
    ]);
    expect(validate(c).warnings).toMatchObject([{ code: 'CLASSES_AS_VALUES', path: [Untyped] }]);
  });

  test('a third argument of true shares a binding', () => {
    const c = fresh().bind('a', Db, true).bindIf('b', Db, true).bind('c', Db, false);
    expect(['a', 'b', 'c'].map((key) => c.make(key) === c.make(key))).toEqual([true, true, false]);
  });

  test('a contract’s testing serves the environment test, unless that is named', () => {
    const made = (implementations) => {
      @contract({ default: () => Config, testing: () => Db, ...implementations })
      abstract class Port {}
      return fresh({ environment: 'test' }).make(Port).constructor;
    };
    expect([made({}), made({ test: () => Container })]).toEqual([Db, Container]);
  });
});
