// The toolchains of toolchains.js again, with the plugin or after keelson-wire.
import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { rspack } from '@rspack/core';
import esbuild from 'esbuild';
import { rolldown } from 'rolldown';
import { rollup } from 'rollup';
import * as tsdown from 'tsdown';
import webpack from 'webpack';
import { output, runInChromium, runOutput, runSource, tsc, tsconfig } from './toolchains.js';
import { withBun, withEsbuild, withJest, withOlderVitest, withVite, withVitest } from './toolchains.js';
import { NODE_20, NODE_24, exec, here, pluginFor, settings, tool } from './workspace.js';

const LOADER = ['--import', 'unplugin-keelson/register'];

const withFiles = (toolchain, files) => ({ ...toolchain, files: { ...toolchain.files, ...files } });

const VITEST = {
  'vitest.config.js': `import keelson from 'unplugin-keelson/vite';
    export default { plugins: [keelson()], test: { globals: true } };`,
};

export const BUN = {
  'bunfig.toml': 'preload = ["./keelson.ts"]',
  'keelson.ts': `import keelson from 'unplugin-keelson/bun';\nBun.plugin(keelson());`,
};

const withLoader = (node, decorators, more) => ({
  files: tsconfig(decorators),
  run: runSource(node, ...LOADER),
  ...more,
});

/** Node and Rollup want the name of the file that is there, where tsc wants the name of the one it will write. */
function nameFilesExactly(project) {
  for (const name of readdirSync(join(project, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'))) {
    const file = join(project, 'src', name);
    const exact = (all, path) => (existsSync(join(dirname(file), `${path}.ts`)) ? `'${path}.ts'` : all);
    writeFileSync(file, readFileSync(file, 'utf8').replace(/'(\.[^']*)\.js'/g, exact));
  }
}

const withRollup = () => ({
  build: nameFilesExactly,
  async run(project, program) {
    const compiler = {
      name: 'compiler',
      transform: (code) => esbuild.transform(code, { loader: 'ts', sourcemap: true }),
    };
    const plugins = [compiler, pluginFor('rollup')()];
    const bundle = await rollup({ input: join(project, 'src', program), external: ['keelson'], plugins, onwarn() {} });
    await bundle.write({ file: join(project, output(program)) });
    return runOutput(project, program);
  },
});

const withRolldown = (decorators) => ({
  files: tsconfig(decorators),
  async run(project, program) {
    const plugins = [pluginFor('rollup')()];
    const bundle = await rolldown({
      cwd: project,
      input: `src/${program}`,
      external: ['keelson'],
      plugins,
      onwarn() {},
    });
    await bundle.write({ file: join(project, output(program)) });
    return runOutput(project, program);
  },
});

const withTsdown = (decorators) => ({
  files: tsconfig(decorators),
  async run(project, program) {
    const entry = { [program.replace(/\.[jt]s$/, '')]: `src/${program}` };
    const options = { config: false, cwd: project, outDir: 'out', fixedExtension: false, logLevel: 'silent' };
    await tsdown.build({ ...options, entry, plugins: [pluginFor('rollup')()] });
    return runOutput(project, program);
  },
});

/** It checks the types of what the plugin wrote. */
const TS_LOADER = {
  loader: tool('ts-loader'),
  options: { onlyCompileBundledFiles: true, compilerOptions: { noImplicitOverride: true, skipLibCheck: true } },
};
export const ON_THREADS = [
  { loader: tool('thread-loader'), options: { workers: 1 } },
  { loader: tool('ts-loader'), options: { happyPackMode: true } },
];
export const SWC_LOADER = { loader: 'builtin:swc-loader', options: settings('swc.legacy') };

/** A production build, by webpack or by Rspack. */
function withWebpack(bundler, use) {
  return {
    type: 'commonjs',
    files: tsconfig('legacy', { rootDir: 'src', module: 'ESNext', moduleResolution: 'bundler' }),
    async run(project, program) {
      const stats = await promisify(bundler)({
        context: project,
        mode: 'production',
        target: 'node',
        entry: `./src/${program}`,
        output: { path: project, filename: output(program) },
        externals: { keelson: 'commonjs keelson' },
        resolve: { extensionAlias: { '.js': ['.ts', '.js'] } },
        module: {
          rules: [
            { test: /\.[jt]s$/, type: 'javascript/auto' },
            { test: /\.ts$/, use },
          ],
        },
        plugins: [pluginFor('webpack')()],
      });
      if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
      return runOutput(project, program);
    },
  };
}

/** Lists need no emitted types, which would only stop an import cycle from loading. */
function afterWire(toolchain) {
  const command = [NODE_20, here('.tmp/node_modules/unplugin-keelson/dist/wire/main.js')];
  delete toolchain.files['tsconfig.json'].compilerOptions.emitDecoratorMetadata;
  return {
    ...toolchain,
    async build(project) {
      await exec(project, command);
      await exec(project, [...command, '--check']);
      return toolchain.build?.(project);
    },
  };
}

/** By their names in docs/reference/tested-toolchains.md. */
export const wiredToolchains = {
  'Plugin: esbuild, legacy, minified': withEsbuild('legacy', true, [pluginFor('esbuild')()]),
  'Plugin: esbuild, standard, minified': withEsbuild('standard', true, [pluginFor('esbuild')()]),
  'Plugin: Vite, legacy': withVite('legacy', runOutput, [pluginFor('vite')()]),
  'Plugin: Vite, standard, in Chromium': withVite('standard', runInChromium, [pluginFor('vite')()]),
  'Plugin: Vitest, legacy': withFiles(withVitest('legacy'), VITEST),
  'Plugin: Vitest, standard': withFiles(withVitest('standard'), VITEST),
  'Plugin: Vitest 3, standard': withFiles(withOlderVitest('standard'), VITEST),
  'Plugin: Rollup, standard': withRollup(),
  'Plugin: webpack, legacy, minified': withWebpack(webpack, TS_LOADER),
  'Plugin: webpack, thread-loader': withWebpack(webpack, ON_THREADS),
  'Plugin: Rspack, legacy, minified': withWebpack(rspack, SWC_LOADER),
  'Plugin: Rolldown, standard': withRolldown('standard'),
  'Plugin: tsdown, legacy': withTsdown('legacy'),
  'Plugin: Bun, legacy': withFiles(withBun('legacy'), BUN),
  'Plugin: Bun, standard': withFiles(withBun('standard'), BUN),
  'Loader: tsx, legacy': withLoader(NODE_20, 'legacy'),
  'Loader: tsx, standard, CommonJS': withLoader(NODE_20, 'standard', { type: 'commonjs' }),
  'Loader: tsx, Node 24': withLoader(NODE_24, 'standard'),
  'Loader: tsx, Node 24, CommonJS': withLoader(NODE_24, 'legacy', { type: 'commonjs' }),
  'Loader: tsx 4.20, Node 24': withLoader(NODE_24, 'standard', { home: 'older' }),
  'Loader: Node 24, no compiler': {
    home: 'bare',
    build: nameFilesExactly,
    // For the fixtures' parameter properties.
    run: runSource(NODE_24, '--experimental-transform-types', ...LOADER),
  },
  'Wire: tsc 6, legacy': afterWire(tsc('typescript', 'legacy')),
  'Wire: tsc 6, standard': afterWire(tsc('typescript', 'standard')),
  'Wire: tsc 7, legacy': afterWire(tsc('typescript7', 'legacy')),
  'Wire: tsc 7, standard': afterWire(tsc('typescript7', 'standard')),
  'Wire: Jest, legacy, CommonJS': afterWire(withJest('legacy')),
};
