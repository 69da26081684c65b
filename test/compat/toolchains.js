import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import babel from '@babel/core';
import swc from '@swc/core';
import esbuild from 'esbuild';
import * as vite from 'vite';
import { runInBrowser } from './browser.js';
import { NODE_20, NODE_24, exec, settings, tool } from './workspace.js';

// A toolchain has the `type` and `files` of its project, and `run(project, program)`, which gives what the program
// printed or throws what stopped it. A `build(project)` runs once before, and gives a list of its complaints.
// `only` matches the programs that a runtime with no compiler can take. `home` is the installation that it runs in,
// if not this folder's: see install.js.

export const output = (program) => `out/${program.replace(/\.ts$/, '.js')}`;
export const runOutput = (project, program) => exec(project, [NODE_20, output(program)]);
export const runInChromium = (dist, program) => runInBrowser(join(dist, output(program)));
export const runSource =
  (...command) =>
  (project, program) =>
    exec(project, [...command, `src/${program}`]);
export const runSpec =
  (...command) =>
  (project, program) =>
    exec(project, [NODE_20, ...command], { PROGRAM: `./${program}` });

export function tsconfig(decorators, more) {
  const compilerOptions = { ...settings(`tsconfig.${decorators}`).compilerOptions, allowJs: true, ...more };
  return { 'tsconfig.json': { compilerOptions, include: ['src'], exclude: ['src/formats.js'] } };
}

export function tsc(compiler, decorators, type) {
  return {
    type,
    files: tsconfig(decorators, { rootDir: 'src', outDir: 'out' }),
    build: (project) =>
      exec(project, [NODE_20, tool(`${compiler}/bin/tsc`)]).then(
        () => [],
        (error) => error.message.match(/^.*error TS.*/gm) ?? Promise.reject(error),
      ),
    run: runOutput,
  };
}

/** A compiler that takes one file at a time. */
function transpiler(transform, type) {
  function build(project) {
    const files = readdirSync(join(project, 'src'), { recursive: true }).filter((file) => /\.[jt]s$/.test(file));
    return files.flatMap((file) => {
      const [from, to] = [join(project, 'src', file), join(project, output(file))];
      mkdirSync(dirname(to), { recursive: true });
      try {
        writeFileSync(to, transform(readFileSync(from, 'utf8'), from).code);
        return [];
      } catch (error) {
        return [`src/${file}: ${error.message ?? error}`];
      }
    });
  }
  return { type, build, run: runOutput };
}

function withSwc(decorators, type) {
  const options = { ...settings(`swc.${decorators}`), module: { type: type ?? 'es6' }, swcrc: false };
  return transpiler((code, filename) => swc.transformSync(code, { ...options, filename }), type);
}

function withBabel(decorators) {
  const options = { ...settings(`babel.${decorators}`), cwd: import.meta.dirname, configFile: false };
  return transpiler((code, filename) => babel.transformSync(code, { ...options, filename }));
}

export function withEsbuild(decorators, minify, plugins = []) {
  const options = { bundle: true, platform: 'node', format: 'esm', target: 'es2022', logLevel: 'silent', minify };
  return {
    files: tsconfig(decorators),
    async run(project, program) {
      await esbuild.build({
        ...options,
        plugins,
        absWorkingDir: project,
        entryPoints: [`src/${program}`],
        outfile: output(program),
      });
      return runOutput(project, program);
    },
  };
}

/** A production build for the browser, so minified. */
export function withVite(decorators, run = runOutput, plugins = []) {
  return {
    files: tsconfig(decorators),
    async run(project, program) {
      const rolldownOptions = { input: join(project, 'src', program), output: { entryFileNames: output(program) } };
      const build = { outDir: 'dist', rolldownOptions };
      await vite.build({ root: project, configFile: false, logLevel: 'silent', build, plugins });
      return run(join(project, 'dist'), program);
    },
  };
}

const withTsx = (decorators, type) => ({
  type,
  files: tsconfig(decorators),
  run: runSource(NODE_20, tool('tsx/dist/cli.mjs')),
});
export const withBun = (decorators) => ({
  files: tsconfig(decorators),
  run: runSource(tool('bun/bin/bun.exe'), '--no-install'),
});

const withDeno = (config) => ({
  files: { 'deno.json': config },
  run: runSource(tool('deno/deno'), 'run', '--cached-only', '--sloppy-imports', '--allow-read', '--allow-env'),
});

export const withVitest = (decorators) => ({
  // Without a config file of its own, Vitest would find the repository's.
  files: { ...tsconfig(decorators), 'vitest.config.js': 'export default { test: { globals: true } };' },
  run: runSpec(tool('vitest/vitest.mjs'), 'run', '--disable-console-intercept'),
});

export const withOlderVitest = (decorators) => ({
  ...withVitest(decorators),
  home: 'older',
  run: runSpec('../node_modules/vitest/vitest.mjs', 'run', '--disable-console-intercept'),
});

export const withJest = (decorators) => ({
  type: 'commonjs',
  files: {
    ...tsconfig(decorators, { isolatedModules: true, module: 'CommonJS', rootDir: 'src' }),
    'jest.config.json': settings('jest'),
  },
  run: runSpec(tool('jest/bin/jest.js'), '--no-watchman', '--cacheDirectory=cache'),
});

/** By their names in docs/reference/tested-toolchains.md. */
export const plainToolchains = {
  'tsc 6, legacy': tsc('typescript', 'legacy'),
  'tsc 6, legacy, CommonJS': tsc('typescript', 'legacy', 'commonjs'),
  'tsc 6, standard': tsc('typescript', 'standard'),
  'tsc 7, legacy': tsc('typescript7', 'legacy'),
  'tsc 7, standard': tsc('typescript7', 'standard'),
  'SWC, legacy': withSwc('legacy'),
  'SWC, legacy, CommonJS': withSwc('legacy', 'commonjs'),
  'SWC, standard': withSwc('standard'),
  'Babel, legacy': withBabel('legacy'),
  'Babel, standard': withBabel('standard'),
  'esbuild, legacy': withEsbuild('legacy', false),
  'esbuild, legacy, minified': withEsbuild('legacy', true),
  'esbuild, standard, minified': withEsbuild('standard', true),
  'tsx, legacy': withTsx('legacy'),
  'tsx, standard, CommonJS': withTsx('standard', 'commonjs'),
  'Vite, legacy': withVite('legacy'),
  'Vite, legacy, in Chromium': withVite('legacy', runInChromium),
  'Vite, standard': withVite('standard'),
  'Vitest, legacy': withVitest('legacy'),
  'Vitest, standard': withVitest('standard'),
  'Vitest 3, legacy': withOlderVitest('legacy'),
  'Jest, legacy, CommonJS': withJest('legacy'),
  'Bun, legacy': withBun('legacy'),
  'Bun, standard': withBun('standard'),
  'Deno, legacy': withDeno(settings('deno.legacy')),
  'Deno, standard': withDeno({}),
  'Node 24, no compiler': { only: /\.js$|^erasable/, run: runSource(NODE_24) },
  'Node 20, no compiler': { only: /\.js$/, run: runSource(NODE_20) },
};
