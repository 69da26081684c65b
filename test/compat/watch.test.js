// A class's keys depend on other files, which the bundler may not otherwise know of.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { rspack } from '@rspack/core';
import esbuild from 'esbuild';
import * as rolldown from 'rolldown';
import * as rollup from 'rollup';
import webpack from 'webpack';
import { ON_THREADS, SWC_LOADER } from './wired-toolchains.js';
import { createProject, pluginFor, tool, write } from './workspace.js';

const CLOCK = 'export interface Clock {}';
const TOKEN = `import { token } from 'keelson'; export const Clock = token<Clock>('the clock');`;
const MAIN = `import { injectable } from 'keelson';
  import type { Clock } from './clock.ts';
  @injectable() export class Job { constructor(clock?: Clock) {} }`;

function watchAsRollup(watch, compilers) {
  return (project, built) => {
    const watcher = watch({
      onwarn() {},
      input: join(project, 'main.ts'),
      output: { file: join(project, 'out.js') },
      external: ['keelson'],
      plugins: [pluginFor('rollup')(), ...compilers],
    });
    watcher.on('event', ({ code, error }) => {
      assert.ifError(error);
      if (code === 'END') built();
    });
    return () => watcher.close();
  };
}

function watchAsWebpack(bundler, use) {
  return (project, built) => {
    const compiler = bundler({
      context: project,
      mode: 'development',
      devtool: false,
      entry: './main.ts',
      output: { path: project, filename: 'out.js' },
      externals: ['keelson'],
      module: { rules: [{ test: /\.ts$/, use }] },
      plugins: [pluginFor('webpack')()],
    });
    const watching = compiler.watch({}, built);
    return () => new Promise((resolve) => watching.close(resolve));
  };
}

/** Each starts to watch `main.ts`, calls `built` after each write of `out.js`, and gives a function that stops it. */
const WATCHERS = {
  async esbuild(project, built) {
    const plugins = [pluginFor('esbuild')(), { name: 'end', setup: (build) => build.onEnd(built) }];
    const options = { entryPoints: ['main.ts'], outfile: 'out.js', bundle: true, external: ['keelson'] };
    const context = await esbuild.context({ ...options, absWorkingDir: project, logLevel: 'error', plugins });
    await context.watch();
    return () => context.dispose();
  },
  Rollup: watchAsRollup(rollup.watch, [
    { name: 'compiler', transform: (code) => esbuild.transform(code, { loader: 'ts', sourcemap: true }) },
  ]),
  Rolldown: watchAsRollup(rolldown.watch, []),
  webpack: watchAsWebpack(webpack, { loader: tool('ts-loader'), options: { transpileOnly: true } }),
  'webpack with thread-loader': watchAsWebpack(webpack, ON_THREADS),
  Rspack: watchAsWebpack(rspack, SWC_LOADER),
};

/** `main.ts` needs the class of `near.ts`, which leads back to it through `far.ts`. */
const CYCLE = {
  'main.ts': `import { injectable } from 'keelson';
    import type { Near } from './near.ts';
    export const FIVE = Number('5');
    @injectable() export class Job { constructor(near?: Near) {} }`,
  'near.ts': `import './far.ts'; export class Near { static title = 'the near class' }`,
  'far.ts': `import { FIVE } from './main.ts'; console.log(FIVE);`,
};

/** Each has a bundle that lacks some text until a file that is not in it changes. */
const CHANGES = {
  'a file of types that gains a token': {
    files: { 'clock.ts': CLOCK, 'main.ts': MAIN },
    change: { 'clock.ts': CLOCK + TOKEN },
    text: 'the clock',
  },
  'an import cycle that becomes harmless': {
    files: CYCLE,
    change: { 'far.ts': CYCLE['far.ts'].replace('console.log(FIVE)', 'export const get = () => FIVE') },
    text: 'the near class',
  },
};

for (const [title, { files, change, text }] of Object.entries(CHANGES)) {
  describe(title, () => {
    for (const [name, watch] of Object.entries(WATCHERS)) {
      test(`is noticed by ${name} in watch mode`, { timeout: 120_000 }, async (t) => {
        const tsconfig = { compilerOptions: { target: 'ES2022', module: 'ESNext', rootDir: '.' }, files: ['main.ts'] };
        const project = createProject(`watch ${name} ${text}`, {
          files: { ...files, 'tsconfig.json': tsconfig },
        });
        const bundle = () => readFileSync(join(project, 'out.js'), 'utf8');
        let built;
        const nextBuild = () => new Promise((resolve) => (built = resolve));

        const first = nextBuild();
        t.after(await watch(project, () => built()));
        await first;
        assert.match(bundle(), /keelson\.wiring/);
        assert.ok(!bundle().includes(text));

        // A watcher may report its first build before it is listening, so the change is made until it is seen.
        const editor = setInterval(() => write(project, change), 3000);
        t.after(() => clearInterval(editor));
        while (!bundle().includes(text)) await nextBuild();
      });
    }
  });
}
