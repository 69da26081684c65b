// A class's keys depend on other files, which the bundler may not otherwise know of.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import esbuild from 'esbuild';
import * as rollup from 'rollup';
import webpack from 'webpack';
import { createProject, pluginFor, tool, write } from './workspace.js';

const CLOCK = 'export interface Clock {}';
const TOKEN = `import { token } from 'keelson'; export const Clock = token<Clock>('the clock');`;
const MAIN = `import { injectable } from 'keelson';
  import type { Clock } from './clock.ts';
  @injectable() export class Job { constructor(clock?: Clock) {} }`;

/** Each starts to watch `main.ts`, calls `built` after each write of `out.js`, and gives a function that stops it. */
const WATCHERS = {
  async esbuild(project, built) {
    const plugins = [pluginFor('esbuild')(), { name: 'end', setup: (build) => build.onEnd(built) }];
    const options = { entryPoints: ['main.ts'], outfile: 'out.js', bundle: true, external: ['keelson'] };
    const context = await esbuild.context({ ...options, absWorkingDir: project, plugins });
    await context.watch();
    return () => context.dispose();
  },
  Rollup(project, built) {
    const compiler = {
      name: 'compiler',
      transform: (code) => esbuild.transform(code, { loader: 'ts', sourcemap: true }),
    };
    const watcher = rollup.watch({
      input: join(project, 'main.ts'),
      output: { file: join(project, 'out.js') },
      external: ['keelson'],
      plugins: [pluginFor('rollup')(), compiler],
    });
    watcher.on('event', ({ code, error }) => {
      assert.ifError(error);
      if (code === 'END') built();
    });
    return () => watcher.close();
  },
  webpack(project, built) {
    const compiler = webpack({
      context: project,
      mode: 'development',
      entry: './main.ts',
      output: { path: project, filename: 'out.js' },
      externals: ['keelson'],
      module: { rules: [{ test: /\.ts$/, loader: tool('ts-loader'), options: { transpileOnly: true } }] },
      plugins: [pluginFor('webpack')()],
    });
    const watching = compiler.watch({}, built);
    return () => new Promise((resolve) => watching.close(resolve));
  },
};

describe('a file of types that gains a token', () => {
  for (const [name, watch] of Object.entries(WATCHERS)) {
    test(`is noticed by ${name} in watch mode`, { timeout: 120_000 }, async (t) => {
      const tsconfig = { compilerOptions: { target: 'ES2022', module: 'ESNext', rootDir: '.' }, files: ['main.ts'] };
      const project = createProject(`watch ${name}`, {
        files: { 'clock.ts': CLOCK, 'main.ts': MAIN, 'tsconfig.json': tsconfig },
      });
      const bundle = () => readFileSync(join(project, 'out.js'), 'utf8');
      let built;
      const nextBuild = () => new Promise((resolve) => (built = resolve));

      const first = nextBuild();
      t.after(await watch(project, () => built()));
      await first;
      assert.match(bundle(), /keelson\.wiring/);
      assert.doesNotMatch(bundle(), /the clock/);

      // A watcher may report its first build before it is listening, so the change is made until it is seen.
      const editor = setInterval(() => write(project, { 'clock.ts': CLOCK + TOKEN }), 3000);
      t.after(() => clearInterval(editor));
      while (!bundle().includes('the clock')) await nextBuild();
    });
  }
});
