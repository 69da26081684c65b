import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { expect, inject, test } from 'vitest';
import { tool as compatTool } from '../compat/workspace.js';
import { deadLinksIn } from './markdown.js';
import { folderWith, project, run, tool, tsconfig } from './project.js';

test('publint and Are the Types Wrong find nothing', { tags: 'slow' }, () => {
  expect(run('.', tool('publint'), '--strict', inject('tarball'))).toContain('All good');
  expect(run('.', 'node', compatTool('@arethetypeswrong/cli/dist/index.js'), inject('tarball'))).toContain(
    'No problems found',
  );
});

test('a decorated program runs as ESM and as CommonJS', () => {
  const program = `import { Container, injectable, singleton } from 'keelson';
    @singleton() class Db {}
    @injectable() class Users { constructor(readonly db: Db) {} }
    const container = new Container();
    console.log(container.make(Users).db === container.make(Db), Container.name);`;
  // With nothing else to lean on, the package's own types are checked too.
  const cwd = folderWith('formats', {
    'esm.mts': program,
    'cjs.cts': program,
    'tsconfig.json': tsconfig({ types: [], skipLibCheck: false }),
  });
  run(cwd, tool('tsc'));
  expect([run(cwd, 'node', 'esm.mjs'), run(cwd, 'node', 'cjs.cjs')]).toEqual(['true Container\n', 'true Container\n']);
});

test('import and require give the same things, from every entry point', () => {
  const cwd = folderWith('both', {
    'main.js': `import assert from 'node:assert';
      import { createRequire } from 'node:module';
      for (const name of ['', '/testing', '/node', '/express', '/fastify', '/hono'].map((path) => 'keelson' + path)) {
        const [imported, required] = [await import(name), createRequire(import.meta.url)(name)];
        assert.deepEqual(Object.keys(imported), Object.keys(required).sort());
        console.log(Object.keys(required).every((key) => imported[key] === required[key]));
      }`,
  });
  expect(run(cwd, 'node', 'main.js')).toBe('true\n'.repeat(6));
});

test.each(['cjs', 'js'])('the .%s build keeps the names of classes and of their parameters', (extension) => {
  const cwd = folderWith(`names-${extension}`, {
    'main.js': `const keelson = await import('../node_modules/keelson/dist/index.${extension}');
      const classes = Object.entries(keelson).filter(([name]) => /^[A-Z]/.test(name));
      const [app, other] = [new keelson.Application(), new keelson.Application()];
      class Provider extends keelson.ServiceProvider {}
      console.log(classes.length, classes.filter(([name, type]) => type.name !== name), app.make(Provider, { app: other }).app === other);`,
  });
  expect(run(cwd, 'node', 'main.js')).toBe('9 [] true\n');
});

test('a CommonJS test can put a spy in the place of an export', () => {
  const program = `const keelson = require('keelson');
    require('node:test').mock.method(keelson, 'resolve', () => 'spied');
    console.log(require('keelson').resolve('nothing'));`;
  expect(run(project, 'node', '--input-type=commonjs', '-e', program)).toBe('spied\n');
});

test.each([
  ["esbuild's own conditions", undefined],
  ["conditions of the user's own", ['production']],
])('an ES bundle for Node loads every entry point, with %s', (_, conditions) => {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const names = Object.keys(exports).flatMap((path) => (path.endsWith('.json') ? [] : join('keelson', path)));
  const cwd = folderWith(`bundle-${conditions}`, {
    'main.js': `${names.map((name, at) => `import * as entry${at} from '${name}'; Object.keys(entry${at});`).join('')}
      import { Container, resolve } from 'keelson';
      import { runInScope } from 'keelson/node';
      console.log(await runInScope(new Container(), async (scope) => (await scope.instance('user', 'ada'), resolve('user'))));`,
  });
  const options = { bundle: true, platform: 'node', format: 'esm', conditions };
  buildSync({ ...options, absWorkingDir: cwd, entryPoints: ['main.js'], outfile: 'bundle.js' });
  expect(run(cwd, 'node', 'bundle.js')).toBe('ada\n');
});

test('classes and tokens of a second installed copy work with the first', () => {
  const cwd = folderWith('copies', {
    'main.js': `import { Container } from 'keelson';
      import * as other from 'other';
      const Name = other.token('Name');
      class Shared { constructor(name) { this.name = name; } }
      other.singleton([other.optional(Name)])(Shared);
      other.inject(Name)(Shared.prototype, 'again');
      const container = new Container().bind(Name, () => 'ada');
      console.log(other.Container !== Container, container.make(Shared) === container.make(Shared), container.make(Shared).name, container.make(Shared).again);`,
  });
  cpSync(join(project, 'node_modules/keelson'), join(cwd, 'node_modules/other'), { recursive: true });
  expect(run(cwd, 'node', 'main.js')).toBe('true true ada ada\n');
});

test('it installs from a git URL', { tags: 'slow' }, () => {
  const repository = folderWith('repository', { '.gitignore': readFileSync('.gitignore', 'utf8') });
  const manual = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', 'LICENSE', 'docs', 'examples'];
  for (const path of ['src', 'package.json', 'package-lock.json', 'tsconfig.json', 'tsup.config.ts', ...manual]) {
    cpSync(path, join(repository, path), { recursive: true });
  }
  for (const args of ['init -q', 'add .', '-c user.name=test -c user.email=test@example.com commit -qm test']) {
    run(repository, 'git', ...args.split(' '));
  }
  const cwd = folderWith('from-git', { 'package.json': { private: true } });
  run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', `git+file://${repository}`);
  expect(
    run(
      cwd,
      'node',
      '-p',
      'require.resolve("keelson") + " " + new (require("keelson").Container)().bind("a", () => 1).make("a")',
    ),
  ).toMatch(/from-git.* 1\n$/);
  expect(deadLinksIn(join(cwd, 'node_modules/keelson'))).toEqual([]);
});

test.each(['browser', 'node'])(
  'the core bundles for %s without the layers above it, within its size limit',
  (platform) => {
    const contents = `export { Container, token, contract, inject, injectable, scoped, singleton } from 'keelson';`;
    const [{ text }] = buildSync({
      stdin: { contents, resolveDir: project },
      bundle: true,
      minify: true,
      format: 'esm',
      platform,
      write: false,
    }).outputFiles;
    expect(text).not.toMatch(
      /bootstrapWith|facade of|has no driver|flushMacros|array of pipes|flowchart|promised|new Config|an event class/,
    );
    expect(gzipSync(text, { level: 9 }).length).toBeLessThan(40_500);
  },
);

test('users receive no `any`', () => {
  const dist = join(project, 'node_modules/keelson/dist');
  const declarations = readdirSync(dist).filter((name) => /\.d\.c?ts$/.test(name));
  expect(declarations.length).toBeGreaterThan(11);
  for (const name of declarations) {
    expect(readFileSync(join(dist, name), 'utf8').replace(/\/\*[^]*?\*\//g, '')).not.toMatch(/\bany\b/);
  }
});
