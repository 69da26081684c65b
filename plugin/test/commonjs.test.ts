import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { LEGACY, node, projectWith, read, transformer, wire, write } from './project.js';

const SHARED = {
  ...LEGACY,
  'package.json': {},
  'db.ts': 'class Db {}\nnamespace Db { export class Pool {} }\nexport = Db;',
  'log.ts': 'export class Log {}',
};

/** Each is the imports of a file, its decorator, and a parameter's type, whose class has the last name. */
const FORMS = {
  'const { … } = require': [`const { injectable } = require('keelson'); class Db {}`, 'injectable', 'Db'],
  'a renamed require': [`const { injectable: wired } = require('keelson'); class Db {}`, 'wired', 'Db'],
  'a whole require': [`const k = require('keelson'); class Db {}`, 'k.injectable', 'Db'],
  'a member of a require': [`const one = require('keelson').injectable; class Db {}`, 'one', 'Db'],
  'a typed require': [
    `const { injectable } = require('keelson') as typeof import('keelson'); import type { Log } from './log';`,
    'injectable',
    'Log',
  ],
  'a require that is taken apart later': [
    `const k = require('keelson'); const { injectable } = k; class Db {}`,
    'injectable',
    'Db',
  ],
  'a decorator that is copied': [
    `import * as k from 'keelson'; const wired = k.injectable; class Db {}`,
    'wired',
    'Db',
  ],
  'import = require': [`import k = require('keelson'); import Db = require('./db');`, 'k.injectable', 'Db'],
  'import type = require': [`import k = require('keelson'); import type Db = require('./db');`, 'k.injectable', 'Db'],
  'a member of import type = require': [
    `import { injectable } from 'keelson'; import type Db = require('./db');`,
    'injectable',
    'Db.Pool',
  ],
  'import type of a whole module': [
    `import k = require('keelson'); import type all = require('./log');`,
    'k.injectable',
    'all.Log',
  ],
  'an inline import': [`import k = require('keelson');`, 'k.injectable', `import('./log').Log`],
  'an inline import of export =': [`import k = require('keelson');`, 'k.injectable', `import('./db').Pool`],
};

describe.each([
  ['keelson-wire', (folder) => (expect(wire(folder).stderr).toBe(''), read(folder, 'main.ts'))],
  ['the plugin', (folder) => transformer()(`${folder}/main.ts`)],
])('%s wires a CommonJS file', (_, wired) => {
  test.each(Object.entries(FORMS))('with %s', async (_, [imports, decorator, type]) => {
    const folder = projectWith({
      ...SHARED,
      'main.ts': `${imports}
        @${decorator}() class User { constructor(public needed?: ${type}) {} }
        console.log(new (require('keelson').Container)().make(User).needed?.constructor.name);`,
    });
    const compilerOptions = { module: 'commonjs', target: 'es2022', experimentalDecorators: true };
    const compiled = (text) => ts.transpileModule(text, { compilerOptions }).outputText;
    write(folder, {
      'main.js': compiled(await wired(folder)),
      'db.js': compiled(SHARED['db.ts']),
      'log.js': compiled(SHARED['log.ts']),
    });
    expect(node(folder, ['main.js'])).toMatchObject({ stdout: `${type.split('.').at(-1)}\n`, stderr: '' });
  });
});

test('a require inside a function is followed too', () => {
  const folder = projectWith({
    'main.ts': `export function define() {
      const { injectable } = require('keelson');
      class Db {}
      @injectable() class User { constructor(db?: Db) {} }
    }`,
  });
  expect(wire(folder).stderr).toBe('');
  expect(read(folder, 'main.ts')).toContain('optional(Db)');
});

test('a class that Node cannot see among the exports of a CommonJS package is taken from its default', () => {
  const files = {
    ...LEGACY,
    'node_modules/pg/package.json': { name: 'pg' },
    'node_modules/pg/index.js': 'module.exports = new (function () { this.Pool = class Pool {}; })();',
    'node_modules/pg/index.d.ts': 'export class Pool {}',
    'main.ts': `import { Container, injectable } from 'keelson'; import type { Pool } from 'pg';
      @injectable() class User { constructor(public pool: Pool) {} }
      console.log(new Container().make(User).pool.constructor.name);`,
  };
  const folder = projectWith(files);
  expect(node(folder, ['--import', 'unplugin-keelson/register', 'main.ts']).stdout).toBe('Pool\n');
  wire(folder);
  expect(node(folder, ['--import', 'tsx', 'main.ts']).stdout).toBe('Pool\n');
});
