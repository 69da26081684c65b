import { describe, expect, test } from 'vitest';
import { MAILER, keysOf, load, recordOf, user } from './project.js';

const DB = 'export class Db {}\nexport default class Pool {}';
const namesOf = (type) => keysOf(type).map((key) => key?.name);

describe('a class or a token is the key, however it was imported', () => {
  test.each([
    ['by name', `import { Db } from './db.js'; import { Mailer } from './mailer';`, 'Db', 'Mailer'],
    ['as a type', `import type { Db } from './db.js'; import { type Mailer } from './mailer.ts';`, 'Db', 'Mailer'],
    ['renamed', `import type { Db as A } from './db'; import { Mailer as B } from './mailer';`, 'A', 'B'],
    ['in a namespace', `import type * as a from './db'; import * as b from './mailer';`, 'a.Db', 'b.Mailer'],
    ['under Readonly', `import type { Db, Mailer } from './all/values';`, 'Readonly<Db>', 'Readonly<Mailer> | null'],
    ['inline', '', `import('./db').Db`, `import('./mailer').Mailer`],
    ['through a barrel', `import type { Db, Mailer } from './all/values';`, 'Db', 'Mailer'],
    ['through export type', `import { Db, Mailer } from './all/types';`, 'Db', 'Mailer'],
    ['through export * as', `import type { db, Mailer } from './all/nested';`, 'db.Db', 'Mailer'],
    ['by a path alias', `import type { Db } from '@/db'; import type { Mailer } from '@/all/types';`, 'Db', 'Mailer'],
    ['by a subpath import', `import type { Db } from '#db'; import { Mailer } from './mailer';`, 'Db', 'Mailer'],
  ])('%s', async (_, imports, db, mailer) => {
    const { User, Db, Mailer, warnings } = await load({
      'package.json': { type: 'module', imports: { '#db': './db.ts' } },
      'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
      'db.ts': DB,
      'mailer.ts': MAILER,
      'all/values.ts': `export * from './nested'; export * from '../db'; export { Mailer } from '../mailer';`,
      'all/types.ts': `export type * from '../db'; export type { Mailer } from '../mailer';`,
      'all/nested.ts': `export * from './values'; export * as db from '../db';`,
      'user.ts': user(imports, `db: ${db}, mailer: ${mailer}`),
      'main.ts': `export * from './user'; export * from './db'; export * from './mailer';`,
    });
    expect([keysOf(User), warnings]).toEqual([[Db, Mailer], []]);
  });

  test('as a default export', async () => {
    const { User } = await load({ 'db.ts': DB, 'main.ts': user(`import type P from './db';`, 'pool: P') });
    expect(namesOf(User)).toEqual(['Pool']);
  });

  test('from a package, by the door that the file uses', async () => {
    const { User, Log, warnings } = await load({
      'node_modules/log/package.json': { name: 'log', exports: { types: './index.d.ts', default: './index.js' } },
      'node_modules/log/index.d.ts': `export * from './inner.js';`,
      'node_modules/log/inner.d.ts': `import { Token } from 'keelson';
        export interface Log {} export declare const Log: Token<Log>;
        export interface Sink {} export declare const Sink: import('keelson').Token<Sink>;
        export declare abstract class Level {}`,
      'node_modules/log/index.js': `import { token } from 'keelson';
        export const Log = token('Log'), Sink = token('Sink'); export class Level {}`,
      'main.ts': `export { Log } from 'log';\n${user(`import type * as l from 'log';`, 'a: l.Log, b: l.Sink, c: l.Level')}`,
    });
    expect([namesOf(User), keysOf(User)[0] === Log, warnings]).toEqual([['Log', 'Sink', 'Level'], true, []]);
    expect(recordOf(User).parameters[2].abstract).toBe(true);
  });

  test("from Node's modules and globals", async () => {
    const { User } = await load({
      'main.ts': user(`import type { EventEmitter } from 'node:events';`, 'events: EventEmitter, url: URL'),
    });
    expect(namesOf(User)).toEqual(['EventEmitter', 'URL']);
  });

  test('declared later, in a namespace, or in a function', async () => {
    const { User, make } = await load({
      'main.ts': `${user('', 'later: Later, inner: orm.Inner')}
        class Later {}
        namespace orm { export class Inner {} }
        export function make() {
          class Later { static isLocal = true }
          @injectable() class Local { constructor(later: Later) {} }
          return Local;
        }`,
    });
    expect([namesOf(User), keysOf(make())[0].isLocal]).toEqual([['Later', 'Inner'], true]);
  });
});

test('the record describes each parameter', async () => {
  const { User } = await load({
    'main.ts': user(
      'class Db {} class Sealed { private constructor() {} }',
      'readonly a: Db, b: Db | null, c: undefined | Db, d: Sealed, { e }: { e: 1 }, f = 1, g?: Db, ...h: Db[]',
    ),
  });
  const key = expect.any(Function);
  expect(recordOf(User)).toStrictEqual({
    version: 1,
    parameters: [
      { name: 'a', type: 'Db', key },
      { name: 'b', type: 'Db | null', key, nullable: true },
      { name: 'c', type: 'undefined | Db', key, optional: true },
      { name: 'd', type: 'Sealed', key, abstract: true },
      { type: '{ e: 1 }' },
      { name: 'f', default: true },
      { name: 'g', type: 'Db', key, optional: true },
      { name: 'h', type: 'Db[]', rest: true },
    ],
  });
});

describe('a parameter with no key', () => {
  test.each([
    ['a primitive', '', 'x: string', 'string is not a class or a token'],
    ['a union', 'class A {} class B {}', 'x: A | B', 'A | B is not a class or a token'],
    ['an interface', 'interface Log {}', 'x: Log', "Declare `const Log = token<Log>('Log')`"],
    ['a function of the same name', 'interface Log {} function Log() {}', 'x: Log', 'Log is not a class'],
    ['a constant of the same name', `type Log = 1; const Log = 'log';`, 'x: Log', 'Log is not a class'],
    ['a generic class, even if optional', 'class Repo<T> {}', 'x?: Repo<1>', 'every Repo<…> would share one key'],
    ['an alias, even if optional', 'class Db {} type Main = Db;', 'x?: Main', 'Main is an alias of Db'],
    ['a missing module, even if optional', `import type { A } from './gone';`, 'x?: A', "'./gone' was not found"],
    [
      'a token of another name, even if optional',
      `import { token } from 'keelson'; interface Log {} const LOG = token<Log>('log');`,
      'x?: Log',
      'the token of Log has another name, LOG',
    ],
    [
      'a token from a function of your own, even if optional',
      'interface Log {} const Log = mine<Log>(); function mine<T>() {}',
      'x?: Log',
      'declare it as `const Log: Token<Log>`',
    ],
    ['a generic alias of a key', 'class Db {} type Maybe<T> = T | null;', 'x?: Maybe<Db>', 'the alias Maybe hides Db'],
    ['a nullable alias', 'class Db {} type MaybeDb = Db | null;', 'x?: MaybeDb', 'MaybeDb is an alias of Db'],
    ['an interface of methods, even if optional', 'interface Log { write(): void }', 'x?: Log', 'Declare `const Log'],
    ['a symbol, even if optional', `interface Log {} const Log = Symbol('Log');`, 'x?: Log', '@inject(Log)'],
    [
      'a class from a mixin, even if optional',
      'const mix = () => class {}; const Db = mix(); type Db = InstanceType<typeof Db>;',
      'x?: Db',
      '@inject(Db)',
    ],
  ])('is a warning: %s', async (_, declarations, parameter, why) => {
    const { User, warnings } = await load({ 'main.ts': user(declarations, parameter) });
    expect(keysOf(User)).toEqual([undefined]);
    expect(warnings).toEqual([expect.stringMatching(/^main.ts:5: Parameter x of User has no key/)]);
    expect(warnings[0]).toContain(why);
  });

  test('is no warning where it can do without, or has a key of its own', async () => {
    const { warnings } = await load({
      'main.ts': `${user('interface Options {}', 'a: string | null, b = 1, c?: Options')}
        @injectable(['port']) class Listed { constructor(port: number) {} }
        @injectable() class Static { static inject = ['port']; constructor(port: number) {} }`,
    });
    expect(warnings).toEqual([]);
  });

  test('is a warning if the file imports its token under another name', async () => {
    const { warnings } = await load({
      'log.ts': 'export interface Log {}',
      'keys.ts': `import { token } from 'keelson'; import type { Log as L } from './log'; export const LOG = token<L>('');`,
      'main.ts': user(`import type { Log } from './log'; import { LOG } from './keys';`, 'x?: Log'),
    });
    expect(warnings).toEqual([expect.stringContaining('the token of Log has another name, LOG')]);
  });

  test('is no warning if it is optional data', async () => {
    const declarations = `class Db {} type Maybe<T> = T | null; type Page<T> = { rows: T[] };
      interface Options { size: number; done(): void } interface Hooks { done?(): void } interface Clock { now(): number }
      const Level = { low: 1 }; type Level = keyof typeof Level;`;
    const types = ['Readonly<Options>', 'Maybe<Options>', 'Maybe<Date>', 'Page<Db>', 'Partial<Db>', 'Hooks', 'Level'];
    const parameters = [...types.map((type, at) => `p${at}?: ${type}`), 'clock: Clock = Date'];
    expect((await load({ 'main.ts': user(declarations, parameters.join()) })).warnings).toEqual([]);
  });

  test('is a type parameter, though a class has its name', async () => {
    const { User } = await load({ 'main.ts': user('class Db {}', 'db: Db').replace('User', 'User<Db>') });
    expect(keysOf(User)).toEqual([undefined]);
  });
});

describe('an import of a type', () => {
  test('loads nothing if it gives no key, and no barrel if it does', async () => {
    const { User } = await load({
      'types.ts': `throw new Error('loaded'); export interface Options {} export { Db } from './db';`,
      'db.ts': DB,
      'main.ts': user(`import type { Db, Options } from './types';`, 'db: Db, options?: Options'),
    });
    expect(namesOf(User)).toEqual(['Db', undefined]);
  });

  test('loads nothing from a module that has only types', async () => {
    const { User, warnings } = await load({
      'shapes.d.ts': 'export declare class Shape {}',
      'main.ts': user(`import type { Shape } from './shapes';`, 'shape: Shape'),
    });
    expect([keysOf(User), warnings]).toEqual([[undefined], [expect.stringContaining('exported only as a type')]]);
  });

  test.each(['Admin', 'Beside'])("does not make a base class load its subclass's file, for %s", async (type) => {
    const { Admin, User, warnings } = await load({
      'user.ts': user(`import type { ${type} } from './admin';`, `boss?: ${type}`),
      'admin.ts': `import { User } from './user'; export class Admin extends User {} export class Beside {}`,
      'main.ts': `export * from './user'; export * from './admin';`,
    });
    expect(new Admin()).toBeInstanceOf(User);
    expect(warnings).toEqual([expect.stringContaining('admin.ts:1 could read User before it exists')]);
  });
});

describe('which classes are wired', () => {
  test("those with Keelson's decorators, under any name", async () => {
    const { A, B, C, Foreign, Plain } = await load({
      'di.ts': `export { scoped as perRequest } from 'keelson';`,
      'other.ts': 'export const injectable = () => () => {};',
      'main.ts': `import * as k from 'keelson'; import { singleton as once } from 'keelson';
        import { perRequest } from './di'; import { injectable } from './other';
        @k.injectable() export class A {}
        export @once() class B {}
        @perRequest() export class C {}
        @injectable() export class Foreign {}
        export class Plain {}`,
    });
    expect([A, B, C, Foreign, Plain].map((type) => !!recordOf(type))).toEqual([true, true, true, false, false]);
  });

  test.each([
    `return '}' + "{" + \`}\${{ a: \`{\` }.a}\` /* } */ // }`,
    `return /[/}]\\/'/.test('') ? (/{/) : 4 / 2 / 1`,
    `if (this) /}'/.test('')`,
    `return this.class ?? { class: 1 }`,
  ])('whatever its methods hold: %s', async (body) => {
    const { User } = await load({
      'main.ts': `import { injectable } from 'keelson';
        class Db {}
        @injectable() export class User { a() { ${body}\n } constructor(db: Db) {} b() { ${body}\n } }`,
    });
    expect(namesOf(User)).toEqual(['Db']);
  });

  test('a class inside a method, or inside a decorator', async () => {
    const { Outer } = await load({
      'main.ts': `import { injectable } from 'keelson';
        @injectable([@injectable() class {}])
        export class Outer { static inner() { class Db {} return @injectable() class { constructor(db: Db) {} } } }`,
    });
    expect(namesOf(Outer.inner())).toEqual(['Db']);
  });

  test('a file that does not parse is left for the compiler to report', async () => {
    await expect(load({ 'main.ts': user('', 'db: ,') })).rejects.toThrow(/main.ts:5:18: ERROR: Unexpected ","/);
  });
});
