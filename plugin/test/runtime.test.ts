import { describe, expect, test } from 'vitest';
import { LEGACY, MAILER, keelson, load, user } from './project.js';

const { Container } = keelson;
const fails = (code, message = '') => expect.objectContaining({ code, message: expect.stringContaining(message) });

test('a record from a newer plugin is a clear error', () => {
  class Future {
    static [Symbol.for('keelson.wiring')] = { version: 2 };
  }
  expect(() => new Container().make(Future)).toThrow(/newer unplugin-keelson[^]*Upgrade keelson/);
});

describe.each([
  ['standard', {}],
  ['legacy', LEGACY],
])('with %s decorators, minified', (_, settings) => {
  // With this target esbuild leaves standard decorators in, and Node runs the code only if the plugin took them out.
  const run = (main, target = 'esnext') =>
    load({ ...settings, 'mailer.ts': MAILER, 'main.ts': main }, { minify: true, target });
  const MAILER_TYPE = `import type { Mailer } from './mailer'; export { Mailer } from './mailer';`;

  test('a constructor gets classes and interfaces, and does without what is optional', async () => {
    const { User, Db, Mailer } = await run(
      user(`${MAILER_TYPE} export class Db {}`, 'public a: Db, public b: Mailer | null, public c?: Mailer'),
    );
    expect({ ...new Container().make(User) }).toStrictEqual({ a: new Db(), b: null, c: undefined });
    expect(new Container().bind(Mailer, () => 'smtp').make(User)).toMatchObject({ b: 'smtp', c: 'smtp' });
  });

  test('a default gives way to a binding, and to nothing else', async () => {
    const { User, Db } = await run(user('export class Db {}', `public db: Db = 'default'`));
    expect([new Container().make(User).db, new Container().bind(Db).make(User).db]).toEqual(['default', new Db()]);
  });

  test('an abstract class, or one with no public constructor, is never built', async () => {
    const { User, Needy, Marked } = await run(`${user(
      'abstract class Store {} class Sealed { private constructor() {} } class Base { protected constructor() {} }',
      'public store?: Store, public sealed?: Sealed, public base?: Base',
    )}
      @injectable() export class Needy { constructor(store: Store) {} }
      @injectable() export abstract class Marked {}`);
    const container = new Container();
    expect({ ...container.make(User) }).toStrictEqual({ store: undefined, sealed: undefined, base: undefined });
    expect(() => container.make(Needy)).toThrow(fails('NOT_BOUND'));
    expect(() => container.make(Marked)).toThrow(fails('NOT_BOUND'));
  });

  test('names reach parameters, and an error shows the type as written', async () => {
    const { User } = await run(user('', 'public size: Set<number>, public timeout = 30'));
    const container = new Container();
    expect(() => container.make(User)).toThrow(fails('NO_METADATA', 'Set<number>'));
    container.when(User).needs('$timeout').giveValue(5);
    expect({ ...container.make(User, { size: 2 }) }).toEqual({ size: 2, timeout: 5 });
  });

  test('a list or @inject wins, and a list from keelson-wire does not', async () => {
    const { Listed, Injected, Stale, Db } = await run(`import { inject, injectable } from 'keelson';
      export class Db {}
      @injectable(['other']) export class Listed { constructor(public db: Db) {} }
      @injectable() export class Injected { constructor(@inject('other') public db: Db, public own: Db) {} }
      @injectable(/* wired */ ['other']) export class Stale { constructor(public db: Db) {} }`);
    const container = new Container().bind('other', () => 'other');
    expect([Listed, Injected, Stale].map((type) => ({ ...container.make(type) }))).toStrictEqual([
      { db: 'other' },
      { db: 'other', own: new Db() },
      { db: new Db() },
    ]);
    expect(container.make(Listed, { db: 1 }).db).toBe(1);
  });

  test('methods are wired, static and inherited ones too', async () => {
    const { Job, Later, Db, RUN } = await run(`import { injectable } from 'keelson';
      export class Db {}
      export const RUN = Symbol();
      export class Job {
        @injectable() run(this: Job, db: Db, times = 1) { return [db, times] }
        @injectable() static start(db: Db) { return db }
        @injectable() [RUN](db: Db) { return db }
      }
      export class Later extends Job {}`);
    const container = new Container();
    expect(container.call([Later, 'run'], { times: 2 })).toStrictEqual([new Db(), 2]);
    expect([container.call([Job, 'start']), container.call([Job, RUN])]).toStrictEqual([new Db(), new Db()]);
  });

  test('a subclass with no constructor takes its parent’s', async () => {
    const { Admin, Db } = await run(
      `${user('export class Db {}', 'public db: Db')} @injectable() export class Admin extends User {}`,
    );
    expect(new Container().make(Admin).db).toBeInstanceOf(Db);
  });

  test('lifetimes, contracts and properties of every kind still work', async () => {
    const { Page, Store, Disk } = await run(`import { contract, inject, singleton } from 'keelson';
      @contract({ default: () => Disk }) export abstract class Store {}
      export class Disk {}
      @singleton([Page.KEY])
      export class Page {
        static KEY = 'name'
        @inject('name') plain!: string
        @inject('name') #hidden!: string
        @inject('name') accessor held!: string
        constructor(public first: string) {}
        all() { return [this.first, this.plain, this.#hidden, this.held] }
      }`);
    const container = new Container().bind('name', () => 'ada');
    expect(container.make(Page).all()).toEqual(['ada', 'ada', 'ada', 'ada']);
    expect(container.make(Page)).toBe(container.make(Page));
    expect(container.make(Store)).toBeInstanceOf(Disk);
  });

  test('@postConstruct runs once the properties are set', async () => {
    const { Page } = await run(`import { inject, postConstruct } from 'keelson';
      export class Page {
        seen: string[] = [];
        @inject('name') name!: string;
        @postConstruct() open() { this.seen.push(this.name) }
        @postConstruct() #more() { this.seen.push('private') }
      }`);
    expect(new Container().bind('name', () => 'ada').make(Page).seen).toEqual(['ada', 'private']);
  });

  test('a configured or named key serves the type of its name', async () => {
    const { User, Replica } = await run(
      user(
        `import { configured, named } from 'keelson';
        type Port = number;
        const Port = configured('port', { '~standard': { version: 1, vendor: '', validate: (port) => ({ value: +port }) } });
        class Db {} type Replica = Db; export const Replica = named(Db, 'replica');`,
        'public port: Port, public db: Replica',
      ),
    );
    const container = new Container().bind('config', () => ({ port: '80' })).bind(Replica, () => 'replica');
    expect({ ...container.make(User) }).toEqual({ port: 80, db: 'replica' });
  });

  test("a class that another's decorator replaces is wired", async () => {
    const { User, Db } = await run(
      `import { injectable } from 'keelson';
      export class Db {}
      const traced = (type) => class extends type { isTraced = true };
      @injectable() @traced export class User { constructor(public db: Db) {} }`,
      'es2022',
    );
    expect({ ...new Container().make(User) }).toStrictEqual({ db: new Db(), isTraced: true });
  });
});
