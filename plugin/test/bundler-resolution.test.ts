// The key of an import is the class that the bundler gives for it. ../../test/compat has webpack, Rspack and Bun.
import { join } from 'node:path';
import * as esbuild from 'esbuild';
import { rolldown } from 'rolldown';
import { rollup } from 'rollup';
import * as vite from 'vite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { buildOptions, keysOf, load, node, pluginFor, projectWith, user } from './project.js';
import * as stores from './stores.js';

const [WEB, SERVER] = ['web web\n', 'server server\n'];

function printed(folder, ...args) {
  const { stdout, stderr } = node(folder, args);
  return stdout || stderr;
}

describe('under esbuild', () => {
  const redirect = {
    name: 'redirect',
    setup: (build) =>
      build.onResolve({ filter: /server\/index|@store/ }, ({ resolveDir }) => ({
        path: join(resolveDir, 'web/index.ts'),
      })),
  };

  test.each([
    ['the default platform', stores.BY_PLATFORM, { platform: undefined }, WEB],
    ['the platform node', stores.BY_PLATFORM, {}, SERVER],
    ['the neutral platform', stores.BY_PLATFORM, { platform: 'neutral' }, WEB],
    ['conditions', stores.byCondition('edge'), { conditions: ['edge'] }, WEB],
    ['a condition that is not set', stores.byCondition('edge'), {}, SERVER],
    ['the code, where types name another file', stores.BY_TYPES, {}, WEB],
    ['the browser field', stores.BY_BROWSER_FIELD, { platform: 'browser' }, WEB],
    ['mainFields', stores.BY_MAIN_FIELD, { mainFields: ['browser'] }, WEB],
    ['resolveExtensions', stores.BY_EXTENSION, { resolveExtensions: ['.web.ts', '.ts'] }, WEB],
    ['an alias', stores.BY_ALIAS, { alias: { '@store': './web/index.ts' } }, WEB],
    ['an alias that outranks paths', stores.BY_ALIAS_OVER_PATHS, { alias: { '@store': './web/index.ts' } }, WEB],
    ['tsconfig', stores.BY_TSCONFIG, { tsconfig: 'tsconfig.web.json' }, WEB],
    ['tsconfigRaw', stores.BY_TSCONFIG, { tsconfigRaw: stores.pathsTo('web') }, WEB],
    ['tsconfigRaw as text', stores.BY_ALIAS, { tsconfigRaw: `// web\n${JSON.stringify(stores.pathsTo('web'))}` }, WEB],
    ['another plugin that outranks paths', stores.BY_ALIAS_OVER_PATHS, { plugins: [redirect] }, WEB],
    ['another plugin', stores.storesFrom('./server/index.ts'), { plugins: [redirect] }, WEB],
    ["an installed package's types for the platform", stores.BY_INSTALLED_TYPES, { platform: 'browser' }, WEB],
    ["an installed package's other build", stores.BY_INSTALLED_BUILD, { platform: 'browser' }, WEB],
  ])('a key follows %s', async (_, files, { plugins = [], ...options }, expected) => {
    const folder = projectWith(files);
    const output = { write: true, outfile: 'out.js', format: 'esm', ...options };
    const { warnings } = await esbuild.build(buildOptions(folder, [pluginFor('esbuild')(), ...plugins], output));
    expect([printed(folder, 'out.js'), warnings]).toEqual([expected, []]);
  });

  test('a key is not bundled if its import is left out of the bundle', async () => {
    const exports = { './store': { types: './web/index.ts', default: './built.js' } };
    const built = { 'built.js': `export class Store { kind = 'web'; }` };
    const folder = projectWith(stores.storesFrom('shop/store', { exports }, built));
    const output = { write: true, outfile: 'out.js', format: 'esm', packages: 'external' };
    await esbuild.build(buildOptions(folder, [pluginFor('esbuild')()], output));
    expect(printed(folder, 'out.js')).toBe(WEB);
  });

  test('one plugin serves two platforms at once', async () => {
    const [folder, plugin] = [projectWith(stores.BY_PLATFORM), pluginFor('esbuild')()];
    const build = (platform) =>
      esbuild.build(
        buildOptions(folder, [plugin], { write: true, outfile: `${platform}.js`, format: 'esm', platform }),
      );
    await Promise.all([build('node'), build('browser')]);
    expect([printed(folder, 'node.js'), printed(folder, 'browser.js')]).toEqual([SERVER, WEB]);
  });

  const CYCLE = {
    'a.ts': `${user(`import type { B } from '~b';`, 'b?: B')} export const FIVE = Number('5');`,
    'b.ts': `export { five } from '~c'; export class B {}`,
    'c.ts': `import { FIVE } from '~a'; export const five = FIVE;`,
    'main.ts': `export * from '~a'; export * from '~b';`,
  };
  const alias = { '~a': './a.ts', '~b': './b.ts', '~c': './c.ts' };

  test('a harmful cycle is found through aliases', async () => {
    const { five, warnings } = await load(CYCLE, { alias });
    expect([five, warnings]).toEqual([5, [expect.stringMatching(/import cycle, in which .*c.ts:1 could read FIVE/)]]);
  });

  test.each([
    ['tsconfig', { tsconfig: 'tsconfig.build.json' }],
    ['tsconfigRaw', { tsconfigRaw: {} }],
  ])('%s says whether an unused import loads its file already', async (_, options) => {
    const files = {
      ...CYCLE,
      'a.ts': CYCLE['a.ts'].replace('import type', 'import'),
      'tsconfig.json': { compilerOptions: { verbatimModuleSyntax: true } },
      'tsconfig.build.json': {},
    };
    const { five, User } = await load(files, { alias, ...options });
    expect([five, keysOf(User)]).toEqual([5, [undefined]]);
  });
});

describe('under Vite', () => {
  const settings = (root, more) => ({
    root,
    configFile: false,
    logLevel: 'silent',
    plugins: [pluginFor('vite')()],
    ...more,
  });
  const toWeb = (root) => ({ alias: [{ find: /^@store$/, replacement: join(root, 'web/index.ts') }] });

  test.each([
    ['the client', stores.BY_PLATFORM, false, () => ({}), WEB],
    ['the server', stores.BY_PLATFORM, true, () => ({}), SERVER],
    ['the mode', stores.byCondition('development'), false, () => ({}), WEB],
    ['conditions', stores.byCondition('edge'), false, () => ({ conditions: ['edge'] }), WEB],
    ['the browser field', stores.BY_BROWSER_FIELD, false, () => ({}), WEB],
    ['extensions', stores.BY_EXTENSION, false, () => ({ extensions: ['.web.ts', '.ts'] }), WEB],
    ['an alias', stores.BY_ALIAS, true, toWeb, WEB],
    ['an alias that outranks paths', stores.BY_ALIAS_OVER_PATHS, false, toWeb, WEB],
    ["an installed package's types for the client", stores.BY_INSTALLED_TYPES, false, () => ({}), WEB],
    ["an installed package's other build", stores.BY_INSTALLED_BUILD, false, () => ({}), WEB],
  ])('a key in a build follows %s', async (_, files, ssr, resolveIn, expected) => {
    const root = projectWith(files);
    const rollupOptions = {
      input: join(root, 'main.ts'),
      external: ['keelson'],
      output: { entryFileNames: 'main.js' },
    };
    await vite.build(settings(root, { resolve: resolveIn(root), build: { ssr, rollupOptions } }));
    expect(printed(root, 'dist/main.js')).toBe(expected);
  });

  test('one dev server gives the client and the server each its own key', async () => {
    const server = await vite.createServer(
      settings(projectWith(stores.BY_PLATFORM), {
        optimizeDeps: { noDiscovery: true },
        server: { middlewareMode: true, ws: false, watch: null },
      }),
    );
    onTestFinished(() => server.close());
    const { client, ssr } = server.environments;
    const results = await Promise.all([client, ssr].map((one) => one.transformRequest('/user.ts')));
    expect(results.map(({ code }) => /\w+\/store\.ts/.exec(code)[0])).toEqual(['web/store.ts', 'server/store.ts']);
  });
});

describe('under Rollup and Rolldown', () => {
  const compiler = {
    name: 'compiler',
    transform: (code) => esbuild.transform(code, { loader: 'ts', sourcemap: true }),
  };
  const aliasTo = (file) => ({ name: 'alias', resolveId: (id) => (id === '@store' ? file : null) });

  test.each([
    ['Rollup', rollup, [compiler]],
    ['Rolldown', rolldown, []],
  ])('%s: one plugin follows the other plugins of two builds at once', async (_, bundler, more) => {
    const [folder, plugin] = [projectWith(stores.BY_ALIAS_OVER_PATHS), pluginFor('rollup')()];
    async function build(side) {
      const plugins = [plugin, aliasTo(join(folder, side, 'index.ts')), ...more];
      const bundle = await bundler({ input: join(folder, 'main.ts'), external: ['keelson'], plugins });
      await bundle.write({ file: join(folder, `${side}.js`) });
      return printed(folder, `${side}.js`);
    }
    expect(await Promise.all([build('web'), build('server')])).toEqual([WEB, SERVER]);
  });

  test('a plugin that loads each file as it resolves it does not hold up the build', async () => {
    const folder = projectWith({
      'main.ts': `${user(`import type { Db } from './db.ts';`, 'db: Db')} console.log(User[Symbol.for('keelson.wiring')].parameters[0].key().name);`,
      'db.ts': `import { injectable } from 'keelson'; import type { User } from './main.ts';
        @injectable() export class Db { constructor(user?: User) {} } export type { User };`,
    });
    const preload = {
      name: 'preload',
      async resolveId(specifier, importer, options) {
        const found = await this.resolve(specifier, importer, options);
        if (importer && found) await this.load(found);
        return found;
      },
    };
    const plugins = [pluginFor('rollup')(), preload, compiler];
    const bundle = await rollup({ input: join(folder, 'main.ts'), external: ['keelson'], plugins, onwarn() {} });
    await bundle.write({ file: join(folder, 'out.js') });
    expect(printed(folder, 'out.js')).toBe('Db\n');
  });

  test.each([
    ['browser', WEB],
    ['node', SERVER],
  ])("a key follows Rolldown's platform %s", async (platform, expected) => {
    const cwd = projectWith(stores.BY_PLATFORM);
    const plugins = [pluginFor('rollup')()];
    const bundle = await rolldown({ cwd, input: 'main.ts', external: ['keelson'], platform, plugins });
    await bundle.write({ file: join(cwd, 'out.js') });
    expect(printed(cwd, 'out.js')).toBe(expected);
  });
});

test.each([
  ['the platform', stores.BY_PLATFORM, [], {}, SERVER],
  ['--conditions', stores.byCondition('edge'), ['--conditions=edge'], {}, WEB],
  ['-C in NODE_OPTIONS', stores.byCondition('edge'), [], { NODE_OPTIONS: '-C "edge"' }, WEB],
  ['the code, where types name another file', stores.BY_TYPES, [], {}, WEB],
  ["tsx's settings", stores.BY_TSCONFIG, [], { TSX_TSCONFIG_PATH: 'tsconfig.web.json' }, WEB],
  [
    'Node, and not customConditions',
    { ...stores.byCondition('edge'), 'tsconfig.json': { compilerOptions: { customConditions: ['edge'] } } },
    [],
    {},
    SERVER,
  ],
  [
    'require in a CommonJS package',
    stores.storesFrom(
      '#store',
      { type: 'commonjs', imports: { '#store': { require: './web/index.ts', default: './server/index.ts' } } },
      { 'tsconfig.json': { compilerOptions: { module: 'esnext' } } },
    ),
    [],
    {},
    WEB,
  ],
])('under the Node loader, a key follows %s', (_, files, flags, env, expected) => {
  const { stdout, stderr } = node(
    projectWith(files),
    [...flags, '--import', 'unplugin-keelson/register', 'main.ts'],
    env,
  );
  expect(stdout, stderr).toBe(expected);
});
