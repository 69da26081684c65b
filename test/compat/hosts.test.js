// What a bundler or a runtime can do without the plugin, it can do with it.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import * as vite from 'vite';
import { BUN } from './wired-toolchains.js';
import { NODE_20, bun, createProject, exec, here, pluginFor, write } from './workspace.js';

const CLOCK = `import { token } from 'keelson'; export interface Clock {}`;
const TOKEN = `export const Clock = token<Clock>('the clock');`;
const JOB = `import { injectable } from 'keelson';
  import type { Clock } from './clock.ts';
  @injectable() export class Job { constructor(clock?: Clock) {} }`;
const KEY = `Reflect.get(Job, Symbol.for('keelson.wiring')).parameters[0].key?.().name`;
const WIRED = { 'clock.ts': CLOCK + TOKEN, 'job.ts': JOB };

describe('Bun', () => {
  for (const flag of ['--watch', '--hot']) {
    test(`${flag} sees a change to a plain file, a class, and a file of types`, { timeout: 120_000 }, async (t) => {
      const main = `import { Job } from './job.ts'; import { word } from './word.ts'; console.log(word, Job.word, ${KEY});`;
      const files = {
        ...BUN,
        'clock.ts': CLOCK,
        'job.ts': JOB,
        'word.ts': `export const word = 'one';`,
        'main.ts': main,
      };
      const project = createProject(`Bun ${flag}`, { files });
      const env = { ...process.env, NO_COLOR: '1', DO_NOT_TRACK: '1' };
      const child = spawn(bun, [flag, '--no-install', '--no-clear-screen', 'main.ts'], { cwd: project, env });
      t.after(() => child.kill());
      let printed = '';
      child.stdout.on('data', (chunk) => (printed += chunk));

      for (const [change, line] of [
        [{}, 'one undefined undefined'],
        [{ 'word.ts': `export const word = 'two';` }, 'two undefined undefined'],
        [{ 'job.ts': JOB.replace('constructor', `static word = 'job'; $&`) }, 'two job undefined'],
        [{ 'clock.ts': CLOCK + TOKEN }, 'two job the clock'],
      ]) {
        // A program may print before its files are watched, so the change is made until it is seen.
        const editor = setInterval(() => write(project, change), 1000);
        t.after(() => clearInterval(editor));
        while (!printed.includes(line)) await once(child.stdout, 'data');
        clearInterval(editor);
      }
    });
  }

  const TEXT = `import source from './job.ts' with { type: 'text' };
    import { Job } from './job.ts';
    import path from './clock.ts' with { type: 'file' };
    import plain from './plain.txt' with { type: 'text' };
    const short = await import('./job', { with: { type: 'text' } });
    const computed = await import(['.', 'job.ts'].join('/'), { with: { type: 'text' } });
    console.log(JSON.stringify([source, short.default, computed.default, plain, path.split('/').pop(), ${KEY}]));`;
  const EXPECTED = [JOB, JOB, JOB, 'plain', 'clock.ts', 'the clock'];

  test('imports a file as text or by its path, and also as wired code', async () => {
    const project = createProject('Bun text', { files: { ...BUN, ...WIRED, 'plain.txt': 'plain', 'main.ts': TEXT } });
    assert.deepEqual(JSON.parse(await exec(project, [bun, '--no-install', 'main.ts'])), EXPECTED);
  });

  test('imports a file as text in Bun.build', async () => {
    const build = `import keelson from 'unplugin-keelson/bun';
      await Bun.build({ entrypoints: ['main.ts'], outdir: 'out', external: ['keelson'], plugins: [keelson()] });`;
    const main = `import source from './other.ts' with { type: 'text' }; import { Job } from './job.ts';
      console.log(JSON.stringify([source, ${KEY}]));`;
    const files = { ...WIRED, 'other.ts': JOB, 'main.ts': main, 'build.js': build };
    const project = createProject('Bun build', { files });
    await exec(project, [bun, '--no-install', 'build.js']);
    assert.deepEqual(JSON.parse(await exec(project, [NODE_20, 'out/main.js'])), [JOB, 'the clock']);
  });
});

describe('vite build', () => {
  const start = (file) => `new Worker(new URL('./${file}', import.meta.url), { type: 'module' });`;
  const PAGES = {
    'a worker': { page: start('worker.ts') },
    'a worker that is imported with ?worker': { page: `import Work from './worker.ts?worker'; new Work();` },
    "a worker's worker": { page: start('outer.ts') },
    'a worker that has the plugin already': { page: start('worker.ts'), plugins: () => [pluginFor('vite')()] },
  };
  for (const [name, { page, plugins }] of Object.entries(PAGES)) {
    test(`wires the classes of ${name}`, async () => {
      const root = createProject(`Vite ${name}`, {
        files: {
          ...WIRED,
          'index.html': '<script type="module" src="./page.ts"></script>',
          'page.ts': page,
          'outer.ts': start('worker.ts'),
          'worker.ts': `import { Job } from './job.ts'; console.log(${KEY});`,
        },
      });
      await vite.build({
        root,
        configFile: false,
        logLevel: 'silent',
        plugins: [pluginFor('vite')()],
        worker: { plugins },
      });
      const worker = readdirSync(join(root, 'dist/assets')).find((file) => file.startsWith('worker'));
      assert.equal(await exec(root, [NODE_20, `dist/assets/${worker}`]), 'the clock\n');
    });
  }
});

describe('types that are wrapped in declare module', () => {
  async function wired(name, imports, parameters) {
    const main = `import { injectable } from 'keelson'; ${imports}
      @injectable() export class Job { constructor(${parameters}) {} }`;
    const project = createProject(name, { files: { 'job.ts': main } });
    await exec(project, [NODE_20, here('.tmp/node_modules/unplugin-keelson/dist/wire/main.js'), 'job.ts']);
    return project;
  }

  // Node sees only some of this package's exports, and Connection is not among them.
  test("give mongoose's classes", async () => {
    const imports = `import type { Connection, Types } from 'mongoose';`;
    const project = await wired('mongoose', imports, 'public connection: Connection, public id: Types.ObjectId');
    write(project, {
      'main.ts': `import { Container } from 'keelson'; import mongoose from 'mongoose'; import { Job } from './job.ts';
        const container = new Container().bind(mongoose.Connection, () => 'connection').bind(mongoose.Types.ObjectId, () => 'id');
        console.log(...Object.values(container.make(Job)));`,
    });
    assert.equal(await exec(project, [NODE_20, '--import', 'tsx', 'main.ts']), 'connection id\n');
  });

  test("give vscode's classes, which have no code outside the editor", async () => {
    const project = await wired(
      'vscode',
      `import type * as vscode from 'vscode';`,
      'a: vscode.Uri, b?: vscode.Command',
    );
    assert.match(readFileSync(join(project, 'job.ts'), 'utf8'), /\[vscode.Uri, value\(undefined\)\]/);
  });
});
