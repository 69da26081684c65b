import { chmodSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { format } from 'prettier';
import { describe, expect, test } from 'vitest';
import { MAILER, buildOptions, evaluate, keelson, load, node, projectWith } from './project.js';
import { read, user, wire, write } from './project.js';

const SHARED = {
  'db.ts': 'export class Db {}\nexport default class Pool {}\nexport interface Options {}',
  'mailer.ts': MAILER,
  'all/types.ts': `export type { Mailer } from '../mailer.js';`,
  'shop.ts': `import './cycle.js';\nexport class Shop {}`,
};

/** Each is a file, with `«before|after»` where the command changes it. */
const CASES = {
  plain: `import { injectable«|, optional» } from 'keelson';
    import { Db } from './db.js';
    import { Mailer } from './mailer.js';
    @injectable(«|/* wired */ [Db, optional(Mailer)]») class A { constructor(db: Db, mailer?: Mailer, size = 1, ...rest: Db[]) {} }`,
  types: `import { singleton } from 'keelson';
    import «type |»{ Db, «|type »Options } from './db.js';
    import «type |»Pool from './db.js';
    import { «type |»Mailer } from './mailer.js';
    @singleton(«|/* wired */ [Db, Pool, Mailer]») class A { constructor(db: Db, pool: Pool, mailer: Mailer, options: Options = {}) {} }`,
  barrel: `import * as k from "keelson"
import type { Mailer } from "./all/types.js" // types«|\nimport { Mailer as MailerKey } from "./mailer.js"\nimport { optional } from "keelson"»
    @k.scoped(«|/* wired */ [optional(MailerKey)]») class A { constructor(mailer?: Mailer) {} }`,
  cycle: `import { injectable } from 'keelson';
    import { Shop } from './shop.js';
    @injectable(«|/* wired */ [() => Shop, () => Later]») class A { constructor(shop: Shop, later: Later) {} }
    class Later {}`,
  keyless: `import { inject, injectable«|, passed, value as valueDependency» } from 'keelson';
    const value = 1;
    @injectable(«|/* wired */ [passed(), passed(), valueDependency(null), valueDependency(undefined)]»)
    class A { constructor(@inject('a') a: string, b: number, c: string | null, d?: string) {} }`,
  method: `import { injectable } from 'keelson';
    import { Db } from './db.js';
    class A { @injectable(«|/* wired */ [Db]») run(db: Db) {} unmarked(db: Db) {} }`,
  own: `import { inject, injectable } from 'keelson';
    import type { Db } from './db.js';
    @injectable(['db']) class A { constructor(db: Db) {} }
    @injectable() class B { static inject = ['db']; constructor(db: Db) {} }
    @injectable() class C { constructor(@inject('db') db: Db) {} }
    @injectable() class D {}`,
  stale: `import { injectable«, optional, value|» } from 'keelson';
«import { Mailer as MailerKey } from './mailer.js';\n|»import { Db } from './db.js';
    @injectable(/* wired */ [«optional(MailerKey), value(null)|Db»]) class A { constructor(db: Db) {} set(value) { this.value = value } }
    @injectable(«/* wired */ [Db]|») class B {}`,
};

const version = (text, side) => text.replace(/«([^|]*)\|([^»]*)»/g, `$${side}`);
const filesAt = (side) =>
  Object.fromEntries(Object.entries(CASES).map(([name, text]) => [`${name}.ts`, version(text, side)]));
const contents = (folder) => Object.fromEntries(Object.keys(filesAt(1)).map((file) => [file, read(folder, file)]));

describe('keelson-wire', () => {
  test('writes lists and the imports that they need, and nothing else', () => {
    const folder = projectWith({ ...SHARED, ...filesAt(1), 'node_modules/lib/a.ts': version(CASES.plain, 1) });
    const { status, stdout, stderr } = wire(folder);
    expect(contents(folder)).toEqual(filesAt(2));
    expect([status, stdout.match(/^Wired /gm).length]).toEqual([0, 7]);
    expect(stderr).toMatch(/^keyless.ts:4:\d+: Parameter b of A has no key.*\n$/);
  });

  test('--check names what is out of date, and writes nothing', () => {
    const folder = projectWith({ ...SHARED, ...filesAt(1) });
    const { status, stdout } = wire(folder, '--check', 'plain.ts', 'o*.ts');
    expect([status, stdout]).toEqual([1, 'Out of date: plain.ts\nRun keelson-wire to write the lists.\n']);
    expect(contents(folder)).toEqual(filesAt(1));
  });

  test('--check accepts what it wrote, however a formatter lays it out', async () => {
    const folder = projectWith({ ...SHARED, ...filesAt(2) });
    for (const [file, text] of Object.entries(filesAt(2))) {
      write(folder, { [`narrow-${file}`]: await format(text, { parser: 'typescript', printWidth: 20 }) });
    }
    write(folder, { 'shop.ts': `import './narrow-cycle.js';\n${SHARED['shop.ts']}` });
    expect(wire(folder, '--check')).toMatchObject({ status: 0, stdout: '' });
  });

  test("keeps a file's encoding, byte-order mark and line ends", () => {
    const encodings = {
      'bom.ts': (text) => Buffer.from(`\ufeff// 🚢\n${text}`.replaceAll('\n', '\r\n')),
      'utf16le.ts': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
      'utf16be.ts': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
      'latin1.ts': (text) => Buffer.from(`// café\n${text}`, 'latin1'),
    };
    const folder = projectWith(SHARED);
    for (const [file, encode] of Object.entries(encodings)) write(folder, { [file]: encode(version(CASES.barrel, 1)) });
    wire(folder);
    for (const [file, encode] of Object.entries(encodings)) {
      expect(readFileSync(join(folder, file)), file).toEqual(encode(version(CASES.barrel, 2)));
    }
  });

  test('writes lists that give each parameter what the plugin does', async () => {
    const declarations = `import { contract, token } from 'keelson';
      export class Db {} export abstract class Store {} export interface Log {} export const Log = token<Log>('Log');
      @contract({ default: () => Db }) abstract class Cache {}`;
    const parameters = ['Db', 'Store', 'Cache', 'Log', 'URL', 'string'].flatMap((type) => [
      `public null${type}: ${type} | null`,
      `public default${type}: ${type} = 'default'`,
      `public optional${type}: ${type} | undefined`,
    ]);
    const files = { 'main.ts': user(declarations, parameters.join()) };
    const folder = projectWith(files);
    expect(wire(folder)).toMatchObject({ status: 0, stderr: '' });

    const outcomes = ({ User, Db, Store, Log }) => {
      const [empty, bound] = [new keelson.Container(), new keelson.Container()];
      for (const key of [Db, Store, Log, URL]) bound.bind(key, () => 'bound');
      return [{ ...empty.make(User) }, { ...bound.make(User) }];
    };
    const listed = outcomes(evaluate(await build(buildOptions(folder, []))));
    expect(listed).toEqual(outcomes(await load(files)));
    expect(listed).toMatchObject([
      { defaultDb: 'default', nullStore: null, optionalCache: {} },
      { defaultDb: 'bound' },
    ]);
  });

  test('warns of a required abstract class that is no contract, which a list cannot mark', () => {
    const declarations = `import { contract } from 'keelson'; abstract class Store {} @contract() abstract class Marked {}`;
    const { stderr } = wire(projectWith({ 'main.ts': user(declarations, 'a: Store, b: Marked') }));
    expect(stderr).toMatch(/^main.ts:5:15: Parameter a .* Put @contract\(\) on Store.\n$/);
  });

  test('warns of a decorated class that must not be built, unless it is a contract', () => {
    const { stderr } = wire(
      projectWith({
        'main.ts': `import { contract, injectable } from 'keelson';
          @injectable() abstract class A {}
          @injectable() class B { protected constructor() {} }
          @contract() @injectable() abstract class C {}`,
      }),
    );
    expect(stderr).toMatch(/^main.ts:2:11: A is abstract or has no public.*@contract.*\nmain.ts:3:11: B .*\n$/);
  });

  test.each([false, true])('writes lists for overloads that compile, with legacy decorators %s', async (legacy) => {
    const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: 'nodenext', types: [] };
    const folder = projectWith({
      'tsconfig.json': { compilerOptions: { ...compilerOptions, experimentalDecorators: legacy } },
      'main.ts': `import { injectable } from 'keelson';
        export class Db { db = 1 }
        @injectable() export class Longer {
          constructor(db: Db); constructor(db: Db, size: number); constructor(public db: Db, size?: number) {}
        }
        @injectable() export class Shorter {
          constructor(db: Db); constructor(); constructor(public db?: Db) {}
          run(db: Db): void; run(): void; @injectable() run(db?: Db) {}
        }`,
    });
    expect([wire(folder).status, wire(folder, '--check').status]).toEqual([0, 0]);
    expect(node(folder, [resolve('node_modules/typescript/bin/tsc')]).stdout).not.toContain('main.ts');
    const { Db, Longer, Shorter } = evaluate(await build(buildOptions(folder, [])));
    for (const type of [Longer, Shorter]) expect(new keelson.Container().make(type).db).toBeInstanceOf(Db);
  });

  test.each([
    ['a file does not parse', { 'z.ts': user('', 'db: ,') }, [], 'z.ts:5:19: The file does not parse'],
    ['an import is missing', { 'z.ts': user(`import { A } from './gone';`, 'a: A') }, [], "'./gone' was not found"],
    ['a path names nothing', {}, ['.', 'scr'], 'There is no TypeScript source at scr'],
    ['an option is unknown', {}, ['--chek'], "Unknown option '--chek'"],
  ])('writes nothing if %s', (_, files, args, message) => {
    const folder = projectWith({ ...SHARED, ...filesAt(1), ...files });
    expect(wire(folder, ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(contents(folder)).toEqual(filesAt(1));
  });

  // Nothing is read-only to root.
  test.skipIf(process.getuid?.() === 0)('writes nothing if a file is read-only', () => {
    const folder = projectWith({ ...SHARED, ...filesAt(1) });
    chmodSync(join(folder, 'types.ts'), 0o444);
    expect(wire(folder)).toMatchObject({ status: 2, stderr: expect.stringContaining('permission denied') });
    expect(contents(folder)).toEqual(filesAt(1));
  });
});
