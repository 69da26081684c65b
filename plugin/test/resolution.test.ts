// What checker.test.ts cannot show: that a key which was found also loads, and what is said when none is found.
import { describe, expect, test } from 'vitest';
import { MAILER, WIRE, bundled, keelson, keysOf, linkTo, listIn, load, node } from './project.js';
import { projectWith, recordOf, tsc, user, wire } from './project.js';

const namesOf = (type) => keysOf(type).map((key) => key?.name);
const SETTINGS = { module: 'nodenext', target: 'es2022', experimentalDecorators: true, types: [], lib: ['es2022'] };

describe('on a clean checkout, keelson-wire and then tsc give a program that runs', () => {
  const MAIN = `import { User } from './user.js'; import { Container } from 'keelson';
    console.log(new Container().make(User).db.constructor.name);`;
  const library = (name, source, references = []) => ({
    [`${name}/package.json`]: { name, type: 'module', exports: './dist/index.js' },
    [`${name}/tsconfig.json`]: {
      compilerOptions: { ...SETTINGS, composite: true, rootDir: 'src', outDir: 'dist' },
      references,
    },
    [`${name}/src/index.ts`]: source,
    [`node_modules/${name}`]: linkTo(name),
  });

  test.each([
    [
      'through a reference of a reference',
      'outer',
      { references: [{ path: 'outer' }] },
      {
        ...library('inner', 'export class Db {}'),
        ...library('outer', `export * from 'inner';`, [{ path: '../inner' }]),
      },
    ],
    [
      'through imports that name the outDir',
      '#db',
      {},
      { 'package.json': { type: 'module', imports: { '#db': './dist/db.js' } }, 'src/db.ts': 'export class Db {}' },
    ],
  ])('%s', (_, from, more, files) => {
    const compilerOptions = { ...SETTINGS, rootDir: 'src', outDir: 'dist', noCheck: true, noResolve: true };
    const folder = projectWith({
      'tsconfig.json': { compilerOptions, include: ['src'], ...more },
      'src/user.ts': user(`import type { Db } from '${from}';`, 'public db: Db'),
      'src/main.ts': MAIN,
      ...files,
    });
    expect(wire(folder)).toMatchObject({ status: 0, stderr: '' });
    expect(tsc(folder, '--build').stdout).toBe('');
    expect(node(folder, ['dist/main.js'])).toMatchObject({ stdout: 'Db\n', stderr: '' });
    expect(wire(folder, '--check').status).toBe(0);
  });
});

test('a solution whose tsconfig.json only refers to others takes paths from the one that has the file', async () => {
  const folder = projectWith({
    'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
    'tsconfig.app.json': {
      compilerOptions: { rootDirs: ['src', 'made'], paths: { '@/*': ['./src/*'] } },
      include: ['src', 'made'],
    },
    'src/db.ts': 'export class Db {}',
    'made/api.ts': 'export class Api {}',
    'src/user.ts': user(`import { Db } from '@/db'; import { Api } from './api';`, 'db: Db, api: Api'),
  });
  expect([wire(folder).stderr, listIn(folder, 'src/user.ts')]).toEqual(['', '[Db, Api]']);
});

test('a bundler is told where a key from other rootDirs really is', async () => {
  const { User } = await load({
    'tsconfig.json': { compilerOptions: { rootDirs: ['.', 'made'] } },
    'made/db.ts': 'export class Db {}',
    'made/mailer.ts': MAILER,
    'main.ts': user(`import type { Db } from './db.js'; import { Mailer } from './mailer';`, 'db: Db, mailer: Mailer'),
  });
  expect(namesOf(User)).toEqual(['Db', 'Mailer']);
});

describe('types that are wrapped in declare module', () => {
  const odm = (types) => ({
    'node_modules/odm/package.json': { name: 'odm', types: 'index.d.ts' },
    'node_modules/odm/index.js': 'module.exports = class Client {}; module.exports.Db = class Db {};',
    'node_modules/odm/index.d.ts': types,
  });

  test.each([
    ['with no export keyword', `declare module 'odm' { class Db {} }`, `import type { Db } from 'odm';`, 'Db'],
    ['through the default', `declare module 'odm' { class Db {} }`, `import type odm from 'odm';`, 'odm.Db'],
    [
      'in a namespace that is assigned',
      `declare module 'odm' { namespace odm { class Db {} } export = odm; }`,
      `import type { Db } from 'odm';`,
      'Db',
    ],
    [
      'passed on from another block',
      `declare module 'odm/db' { export class Db {} } declare module 'odm' { export * from 'odm/db'; }`,
      `import type { Db } from 'odm';`,
      'Db',
    ],
    [
      'beside an interface in another block',
      `declare module 'odm' { interface Db {} } declare module 'odm' { class Db {} }`,
      `import type { Db } from 'odm';`,
      'Db',
    ],
  ])('give a key: %s', async (_, types, imports, type) => {
    const { User, warnings } = await load({ ...odm(types), 'main.ts': user(imports, `db: ${type}`) });
    expect([namesOf(User), warnings]).toEqual([['Db'], []]);
  });

  test("are not hidden by the project's additions to the module", async () => {
    const { User } = await load({
      ...odm(`declare module 'odm' { class Db {} }`),
      'tsconfig.json': {},
      'more.ts': `import 'odm'; declare module 'odm' { interface Db { extra: 1 } }`,
      'main.ts': user(`import type { Db } from 'odm';`, 'db: Db'),
    });
    expect(namesOf(User)).toEqual(['Db']);
  });

  test('give no key, and no error, if the module has no body', () => {
    const folder = projectWith({
      'tsconfig.json': {},
      'shims.d.ts': `declare module 'untyped'; declare module '*.svg' { const url: string; export default url; }`,
      'user.ts': user(`import type { Db } from 'untyped';`, 'db?: Db'),
    });
    expect([wire(folder).status, listIn(folder, 'user.ts')]).toEqual([0, '[value(undefined)]']);
  });
});

describe('the blocks of a namespace', () => {
  test.each([
    ['an earlier block', 'namespace App { export class Db {} }', 'App', ''],
    ['a later block', '', 'App', 'namespace App { export class Db {} }'],
    ['a block of the outer namespace', 'namespace App { export class Db {} }', 'App.Inner', ''],
    [
      'a block that is written another way',
      'namespace App { export namespace Inner { export class Db {} } }',
      'App.Inner',
      '',
    ],
  ])('share a class from %s, which hides one outside', async (_, before, name, after) => {
    const { User } = await load({
      'main.ts': `import { injectable } from 'keelson'; class Db { static isOutside = true }
        ${before} namespace ${name} { @injectable() export class User { constructor(db: Db) {} } } ${after}
        export const { User } = ${name};`,
    });
    expect(keysOf(User).map(({ isOutside }) => isOutside)).toEqual([undefined]);
  });

  test('do not share what they do not export', async () => {
    const { User } = await load({
      'main.ts': `import { injectable } from 'keelson'; class Db { static isOutside = true }
        namespace App { class Db {} } namespace App { @injectable() export class User { constructor(db: Db) {} } }
        export const { User } = App;`,
    });
    expect(keysOf(User)[0].isOutside).toBe(true);
  });
});

describe('a tsconfig.json that cannot be read', () => {
  const files = { 'db.ts': 'export class Db {}', 'user.ts': user(`import { Db } from '@/db';`, 'db: Db') };

  test.each([
    [
      'it does not parse',
      { 'tsconfig.json': '{ "compilerOptions": { "strict": true "paths": {} } }' },
      'tsconfig.json',
    ],
    [
      'what it extends does not parse',
      { 'tsconfig.json': { extends: './base.json' }, 'base.json': '{ "a" 1 }' },
      'base.json',
    ],
    ['what it extends is missing', { 'tsconfig.json': { extends: './gone.json' } }, 'gone.json'],
    ['the package that it extends is missing', { 'tsconfig.json': { extends: '@gone/settings' } }, '@gone/settings'],
    ['it extends itself', { 'tsconfig.json': { extends: './tsconfig.json' } }, 'tsconfig.json'],
    ['what it refers to is missing', { 'tsconfig.json': { references: [{ path: './gone' }] } }, 'gone'],
  ])('is named as the cause if %s', (_, settings, name) => {
    const { status, stderr } = wire(projectWith({ ...files, ...settings }));
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^user.ts:5:\d+: .* cannot be read/)]);
    expect(stderr).toContain(name);
    expect(stderr).not.toContain('Correct the import');
  });

  test('is not mistaken for one with comments, trailing commas and a byte-order mark', () => {
    const text = '\ufeff{ // settings\n "compilerOptions": { /* all */ "paths": { "@/*": ["./*"], }, }, }';
    const folder = projectWith({ ...files, 'tsconfig.json': text });
    expect([wire(folder).stderr, listIn(folder, 'user.ts')]).toEqual(['', '[Db]']);
  });
});

describe('a built-in class', () => {
  const parameters = 'a: WebSocket, b: Document, c: Navigator, d: Headers, e: Intl.Collator, f: DatabaseSync, g: Stats';
  const source = user(`import { DatabaseSync } from 'node:sqlite'; import { Stats } from 'fs';`, parameters);

  test('is a key whatever globals the build itself has', () => {
    const lists = ['', 'delete globalThis.Headers; globalThis.Mine = class {};'].map((change) => {
      const folder = projectWith({ 'user.ts': source.replace('g: Stats', '$&, h?: Mine'), 'change.cjs': change });
      node(folder, ['-r', './change.cjs', WIRE]);
      return listIn(folder, 'user.ts');
    });
    expect(lists[0]).toMatch(
      /WebSocket.*Document.*Navigator, Headers, Intl.Collator, DatabaseSync, Stats, value\(undefined\)/,
    );
    expect(lists[1]).toBe(lists[0]);
  });

  test('that the runtime lacks is only unbound', async () => {
    const files = { 'main.ts': user('', 'public page?: Document, public node: HTMLElement | null = null') };
    const folder = projectWith({ ...files, 'tsconfig.json': { compilerOptions: { ...SETTINGS, lib: undefined } } });
    wire(folder);
    for (const { User } of [await load(files), await bundled(folder)]) {
      expect({ ...new keelson.Container().make(User) }).toEqual({ page: undefined, node: null });
    }
  });

  test("is not a server's own global type of the same name", async () => {
    const { User } = await load({
      'tsconfig.json': { compilerOptions: { lib: ['es2022'] } },
      'globals.d.ts': 'interface Comment { text: string }',
      'main.ts': user('', 'comment?: Comment'),
    });
    expect(recordOf(User).parameters[0].key).toBeUndefined();
  });

  test.each([
    ["a platform's types", { 'node_modules/@types/edge/index.d.ts': 'declare abstract class Bucket {}' }],
    ['declare global', { 'globals.ts': 'export {}; declare global { class Bucket {} }' }],
    ['a constructor type', { 'globals.d.ts': 'interface Bucket {} declare var Bucket: { new (): Bucket };' }],
  ])('may be declared by %s', (_, files) => {
    const folder = projectWith({ 'tsconfig.json': {}, 'user.ts': user('', 'bucket: Bucket'), ...files });
    expect([wire(folder).stderr, listIn(folder, 'user.ts')]).toEqual(['', expect.stringMatching(/: Bucket\]/)]);
  });
});
