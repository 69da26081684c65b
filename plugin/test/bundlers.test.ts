import { readFileSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as esbuild from 'esbuild';
import { createServer } from 'vite';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { MAILER, buildOptions, evaluate, installed, keysOf, node, pluginFor } from './project.js';
import { projectWith, recordOf, tsc, user, write } from './project.js';

const WITHOUT_TOKEN = {
  'mailer.ts': 'export interface Mailer {}',
  'main.ts': user(`import type { Mailer } from './mailer.js';`, 'mailer?: Mailer'),
};

const THROWING = `import { inject, injectable } from 'keelson';
import type { Mailer } from './mailer.js';
@injectable([
  () => User,
])
class User {
  @inject(
    'name',
  )
  name!: string;
  @injectable(/* wired */ [
    Old,
  ])
  run(mailer?: Mailer) {
    throw new Error('line 15');
  }
}
new User().run();
`;

describe('a type that gains a token in another file', () => {
  test('is seen by an esbuild rebuild', async () => {
    const folder = projectWith(WITHOUT_TOKEN);
    const context = await esbuild.context(buildOptions(folder, [pluginFor('esbuild')()]));
    onTestFinished(() => context.dispose());
    expect(keysOf(evaluate(await context.rebuild()).User)).toEqual([undefined]);
    write(folder, { 'mailer.ts': MAILER });
    expect(keysOf(evaluate(await context.rebuild()).User)[0].name).toBe('Mailer');
  });

  test("is seen by Vite's dev server, which reloads the class", async () => {
    const root = projectWith({ ...WITHOUT_TOKEN, 'main.ts': `${WITHOUT_TOKEN['main.ts']} import.meta.hot.accept();` });
    const server = await createServer({
      root,
      configFile: false,
      logLevel: 'silent',
      plugins: [pluginFor('vite')()],
      optimizeDeps: { noDiscovery: true },
      server: { middlewareMode: true, ws: false, watch: null },
    });
    onTestFinished(() => server.close());
    const { client } = server.environments;
    expect((await client.transformRequest('/main.ts')).code).not.toContain('key:');
    const sent = new Promise((resolve) => (client.hot.send = resolve));
    write(root, { 'mailer.ts': MAILER });
    server.watcher.emit('change', join(root, 'mailer.ts'));
    expect(await sent).toMatchObject({ type: 'update', updates: [{ path: '/main.ts' }] });
    expect((await client.transformRequest('/main.ts')).code).toContain('key:');
  });
});

test('source maps keep lines right', async () => {
  const folder = projectWith({ 'mailer.ts': MAILER, 'main.ts': THROWING });
  const output = { write: true, outfile: 'out/main.cjs', sourcemap: true, minify: true };
  await esbuild.build(buildOptions(folder, [pluginFor('esbuild')()], output));
  expect(node(folder, ['--enable-source-maps', 'out/main.cjs']).stderr).toContain(`${folder}/main.ts:15:11`);
});

describe('the option classes', () => {
  test('wires every class of the files that it names', async () => {
    const folder = projectWith({
      '(app)/a.ts': `import { B } from './b'; export class A { constructor(b: B) {} }`,
      '(app)/b.ts': 'export class B {}',
      'main.ts': `export * from './(app)/a'; export * from './(app)/b'; export class Outside {}`,
    });
    const plugin = pluginFor('esbuild')({ classes: [`${folder}/*/*.ts`, `!${folder}/**/b.ts`] });
    const { A, B, Outside } = evaluate(await esbuild.build(buildOptions(folder, [plugin])));
    expect([keysOf(A), recordOf(B), recordOf(Outside)]).toEqual([[B], undefined, undefined]);
  });

  test('is checked', () => {
    expect(() => pluginFor('vite')({ include: 'src' })).toThrow('There is no option include');
    expect(() => pluginFor('rollup')({ classes: /src/ })).toThrow('must be a glob or an array of globs');
  });
});

describe('the Node loader', () => {
  const LOADER = ['--import', 'unplugin-keelson/register'];

  test.each(['module', 'commonjs'])('wires a %s project through tsx, warns, and keeps lines right', (type) => {
    const folder = projectWith({
      'package.json': { type },
      'mailer.ts': MAILER,
      'plain.ts': 'export class Plain { constructor(date: Date) {} }',
      'user.ts': user(`import type { Mailer } from './mailer.js';`, 'mailer: Mailer, size: number'),
      'throwing.ts': THROWING,
      'main.ts': `import { User } from './user.js'; import { Plain } from './plain.js';
        for (const type of [User, Plain]) console.log(type[Symbol.for('keelson.wiring')].parameters[0].key().name);
        import('./throwing.js');`,
    });
    const { stdout, stderr } = node(folder, [...LOADER, 'main.ts'], { KEELSON_CLASSES: 'plain.ts' });
    expect(stdout, stderr).toBe('Mailer\nDate\n');
    expect(stderr).toContain('user.ts:5:31: Parameter size of User has no key');
    expect(stderr).toContain('throwing.ts:15:11');
  });

  test('refuses to come after tsx', () => {
    const { stderr } = node(projectWith({ 'main.ts': '' }), ['--import', 'tsx', ...LOADER, 'main.ts']);
    expect(stderr).toContain('was loaded after tsx');
  });
});

describe('the package', () => {
  test('passes publint, and its users receive no `any`', () => {
    expect(node('.', [resolve('node_modules/.bin/publint'), '--strict', inject('pluginTarball')]).stdout).toContain(
      'All good',
    );
    const declarations = readdirSync(installed('dist')).filter((name) => name.endsWith('.d.ts'));
    expect(declarations).toContain('vite.d.ts');
    for (const name of declarations) expect(readFileSync(installed(`dist/${name}`), 'utf8')).not.toMatch(/\bany\b/);
  });

  const BUNDLERS = ['vite', 'rollup', 'esbuild', 'webpack', 'bun'];

  test.each(BUNDLERS)('gives the one function of /%s to require, to its .default and to import', (bundler) => {
    const script = `const plugin = require('unplugin-keelson/${bundler}');
      import('unplugin-keelson/${bundler}').then((entry) =>
        console.log(typeof plugin(), plugin === plugin.default, plugin === entry.default));`;
    expect(node(projectWith({}), ['-e', script]).stdout).toBe('object true true\n');
  });

  test.each(['node16', 'nodenext', 'preserve'])('has types for each way to load it, with the module %s', (module) => {
    const uses = (plugin) => `${plugin}(options);\n// @ts-expect-error\n${plugin}({ include: '' });\n`;
    const files = BUNDLERS.flatMap((bundler) => {
      const from = `'unplugin-keelson/${bundler}'`;
      const imported = `import keelson, { type Options } from ${from}; const options: Options = {}; ${uses('keelson')}`;
      const required = `import keelson = require(${from}); const options: keelson.Options = {};`;
      return [
        [`${bundler}.mts`, imported],
        [`${bundler}.cts`, imported],
        [`${bundler}-required.cts`, `${required} ${uses('keelson')} ${uses('keelson.default')}`],
      ];
    });
    const compilerOptions = { module, strict: true, noEmit: true, skipLibCheck: true, types: [], lib: ['es2022'] };
    expect(tsc(projectWith({ ...Object.fromEntries(files), 'tsconfig.json': { compilerOptions } })).stdout).toBe('');
  });

  test('asks for the versions of its dependencies that are tested', () => {
    const read = (file) => JSON.parse(readFileSync(file, 'utf8'));
    expect(read('package.json').devDependencies).toMatchObject(read('plugin/package.json').dependencies);
  });
});
