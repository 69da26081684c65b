// The key of an import is the class that the bundler gives for it. The plugin's own tests have esbuild, Vite and Node.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';
import commonjs from '@rollup/plugin-commonjs';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { rspack } from '@rspack/core';
import esbuild from 'esbuild';
import { rollup } from 'rollup';
import webpack from 'webpack';
import * as stores from '../../plugin/test/stores.js';
import { BUN, ON_THREADS, SWC_LOADER } from './wired-toolchains.js';
import { NODE_24, bun, createProject, exec, pluginFor, tool } from './workspace.js';

const [WEB, SERVER] = ['web web\n', 'server server\n'];

const printed = (project, file) => exec(project, [process.execPath, file]);
const projectWith = (files) => createProject('resolution', { files });

const TS_LOADER = { loader: tool('ts-loader'), options: { transpileOnly: true } };
const tsconfig = (module) => ({ compilerOptions: { module, target: 'es2022', rootDir: '.' } });

for (const [name, bundler, use] of [
  ['webpack', webpack, TS_LOADER],
  ['webpack with thread-loader', webpack, ON_THREADS],
  ['Rspack', rspack, SWC_LOADER],
]) {
  describe(`under ${name}`, () => {
    const settings = (project, more) => ({
      context: project,
      mode: 'none',
      target: 'web',
      entry: './main.ts',
      output: { path: project, filename: 'out.cjs' },
      externals: { keelson: 'commonjs keelson' },
      module: { rules: [{ test: /\.ts$/, type: 'javascript/auto', use }] },
      plugins: [pluginFor('webpack')()],
      ...more,
    });
    async function build(config) {
      const stats = await promisify(bundler)(config);
      assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString('errors-warnings'));
    }

    for (const [what, files, resolve] of [
      ['the target', stores.BY_PLATFORM, {}],
      ['conditionNames', stores.byCondition('edge'), { conditionNames: ['edge', '...'] }],
      ['the browser field', stores.BY_BROWSER_FIELD, {}],
      ['mainFields', stores.BY_MAIN_FIELD, { mainFields: ['browser'] }],
      ['extensions', stores.BY_EXTENSION, { extensions: ['.web.ts', '.ts'] }],
      ['an alias', stores.BY_ALIAS, { alias: { '@store': './web/index.ts' } }],
      ["an installed package's types", stores.BY_INSTALLED_TYPES, {}],
      ["an installed package's other build", stores.BY_INSTALLED_BUILD, {}],
    ]) {
      test(`a key follows ${what}`, async () => {
        const project = projectWith({ ...files, 'tsconfig.json': tsconfig('esnext') });
        await build(settings(project, { resolve }));
        assert.equal(await printed(project, 'out.cjs'), WEB);
      });
    }

    test('a key is right whether or not the compiler turns imports into require', async () => {
      const project = projectWith({ ...stores.byCondition('require'), 'tsconfig.json': tsconfig('commonjs') });
      await build(settings(project));
      assert.match(await printed(project, 'out.cjs'), /^(\w+) \1\n$/);
    });

    test('one plugin serves two targets', async () => {
      const project = projectWith({ ...stores.BY_PLATFORM, 'tsconfig.json': tsconfig('esnext') });
      const plugins = [pluginFor('webpack')()];
      const output = (target) => ({ path: project, filename: `${target}.cjs` });
      await build(['web', 'node'].map((target) => settings(project, { target, plugins, output: output(target) })));
      assert.deepEqual([await printed(project, 'web.cjs'), await printed(project, 'node.cjs')], [WEB, SERVER]);
    });
  });
}

describe("with Rollup's plugins", () => {
  const compiler = {
    name: 'compiler',
    transform: (code) => esbuild.transform(code, { loader: 'ts', sourcemap: true }),
  };
  const WIRED_STORE = {
    ...stores.BY_PLATFORM,
    'web/index.ts': `import { injectable } from 'keelson'; @injectable() export class Store { kind = 'web'; }`,
  };

  for (const [what, files, more] of [
    ['node-resolve', stores.BY_PLATFORM, () => []],
    ['the browser field', stores.BY_BROWSER_FIELD, () => []],
    ['a condition for import, beside commonjs', stores.byCondition('import'), () => [commonjs()]],
    ['node-resolve, while commonjs loads what it resolves', WIRED_STORE, () => [commonjs({ extensions: ['.ts'] })]],
  ]) {
    test(`a key follows ${what}`, async () => {
      const project = projectWith(files);
      const plugins = [pluginFor('rollup')(), nodeResolve({ browser: true }), compiler, ...more()];
      const bundle = await rollup({ input: join(project, 'main.ts'), external: ['keelson'], plugins });
      await bundle.write({ file: join(project, 'out.js') });
      assert.equal(await printed(project, 'out.js'), WEB);
    });
  }
});

describe('under Bun', () => {
  for (const [what, files, options, expected = WEB] of [
    ['the default target', stores.BY_PLATFORM, {}],
    ['the target node', stores.BY_PLATFORM, { target: 'node' }, SERVER],
    ['the target bun', stores.byCondition('bun'), { target: 'bun' }],
    ['conditions', stores.byCondition('edge'), { conditions: 'edge' }],
    ['the browser field', stores.BY_BROWSER_FIELD, {}],
    ['a main field', stores.BY_MAIN_FIELD, {}],
    ['tsconfig', stores.BY_TSCONFIG, { tsconfig: './tsconfig.web.json' }],
    ["an installed package's other build", stores.BY_INSTALLED_BUILD, {}],
  ]) {
    test(`a key in a bundle follows ${what}`, async () => {
      const script = `import keelson from 'unplugin-keelson/bun';
        const options = ${JSON.stringify(options)};
        await Bun.build({ entrypoints: ['main.ts'], outdir: 'out', external: ['keelson'], plugins: [keelson()], ...options });`;
      const project = projectWith({ ...files, 'build.js': script });
      await exec(project, [bun, 'build.js']);
      assert.equal(await printed(project, 'out/main.js'), expected);
    });
  }

  for (const [what, files, flags] of [
    ['the condition bun', stores.byCondition('bun'), []],
    ['--conditions', stores.byCondition('edge'), ['--conditions', 'edge']],
    ['--tsconfig-override', stores.BY_TSCONFIG, ['--tsconfig-override', 'tsconfig.web.json']],
  ]) {
    test(`a key at run time follows ${what}`, async () => {
      assert.equal(await exec(projectWith({ ...files, ...BUN }), [bun, ...flags, 'main.ts']), WEB);
    });
  }
});

test('under the loader on Node 24, a key follows --conditions', async () => {
  const command = [NODE_24, '-C', 'edge', '--import', 'unplugin-keelson/register', 'main.ts'];
  assert.equal(await exec(projectWith(stores.byCondition('edge')), command), WEB);
});
