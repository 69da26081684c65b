// Follows the manual's steps in new projects, with the packed tarballs and nothing else from this repository.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { closeBrowser, newPage } from './browser.js';
import { NODE_20, NODE_24, NPM_INSTALL, TARBALLS, exec, here, outside, tool, write } from './workspace.js';

const LOADER = ['--import', 'unplugin-keelson/register'];
function blocks(name, language) {
  const page = readFileSync(here(`../../docs/reference/${name}.md`), 'utf8');
  return [...page.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code);
}
const versionOf = (name) => JSON.parse(readFileSync(tool(`${name}/package.json`), 'utf8')).version;

const [PROGRAM] = blocks('plugin', 'ts');
const PRINTED = 'sent to ada\n';

function emptyProject(name) {
  rmSync(outside(name), { recursive: true, force: true });
  mkdirSync(outside(name));
  return outside(name);
}

/** Runs a block of the page, with the versions that the tables are for. */
function follow(project, commands, compiler) {
  const script = commands.replace(
    / typescript tsx vitest$/m,
    ` typescript@${versionOf(compiler)} tsx@${versionOf('tsx')} vitest@${versionOf('vitest')}`,
  );
  return exec(project, ['bash', '-ec', script], { npm_config_prefer_offline: 'true', npm_config_audit: 'false' });
}

describe('the recommended set-up', () => {
  for (const compiler of ['typescript', 'typescript7']) {
    test(`runs under tsc ${versionOf(compiler)}, tsx and Vitest`, async () => {
      const project = emptyProject(`recommended-${compiler}`);
      const [install, run] = blocks('toolchains', 'sh');
      write(project, { 'package.json': {} });
      await exec(project, [...NPM_INSTALL, ...TARBALLS]);
      await follow(project, install, compiler);
      write(project, {
        'vitest.config.js': blocks('toolchains', 'js')[0],
        'src/main.ts': PROGRAM,
        'src/main.test.ts': `import { test } from 'vitest';\ntest('main', async () => void (await import('./main.js')));`,
      });
      const printed = await follow(project, run, compiler);
      assert.equal(printed.split(PRINTED).length - 1, 3, printed);
    });
  }
});

describe('a project from tsc --init, under the loader', () => {
  const project = emptyProject('loader');
  before(async () => {
    write(project, { 'package.json': { type: 'module' }, 'main.ts': PROGRAM });
    await exec(project, [...NPM_INSTALL, ...TARBALLS, `tsx@${versionOf('tsx')}`]);
    await exec(project, [NODE_20, tool('typescript7/bin/tsc'), '--init']);
  });

  const app = (parameter) => `import { Container, injectable } from 'keelson';
    import type { Clock } from './clock.js';
    @injectable() export class Job { constructor(${parameter}) {} }
    export const roots = [Job];
    export default new Container();`;
  const CLOCK = 'export interface Clock {}';
  const TOKEN = `import { token } from 'keelson'; export const Clock = token<Clock>('Clock');`;

  for (const [name, node] of Object.entries({ 'Node 20': NODE_20, 'Node 24': NODE_24 })) {
    test(`${name}: it type-checks and runs with no list and no setting`, async () => {
      await exec(project, [NODE_20, tool('typescript7/bin/tsc'), '--noEmit']);
      assert.equal(await exec(project, [node, ...LOADER, 'main.ts']), PRINTED);
    });

    test(`${name}: keelson check reads the keys`, async () => {
      write(project, { 'clock.ts': CLOCK + TOKEN, 'sound.ts': app('clock?: Clock'), 'faulty.ts': app('clock: Clock') });
      const check = (file) =>
        exec(project, [node, 'node_modules/.bin/keelson', 'check', file], { NODE_OPTIONS: LOADER.join(' ') });
      await check('sound.ts');
      await assert.rejects(check('faulty.ts'), /NOT_BOUND[^]*Clock/);
    });

    test(`${name}: node --watch restarts when a file of types gains a token`, { timeout: 120_000 }, async (t) => {
      const program = `${app('clock?: Clock')} console.log('key', Reflect.get(Job, Symbol.for('keelson.wiring')).parameters[0].key?.().name);`;
      write(project, { 'clock.ts': CLOCK, 'watched.ts': program });
      const child = spawn(node, ['--watch', ...LOADER, 'watched.ts'], { cwd: project });
      t.after(() => child.kill());
      let printed = '';
      child.stdout.on('data', (chunk) => (printed += chunk));
      while (!/key undefined[^]*Completed/.test(printed)) await once(child.stdout, 'data');
      write(project, { 'clock.ts': CLOCK + TOKEN });
      while (!printed.includes('key Clock')) await once(child.stdout, 'data');
    });
  }

  test('Node 24 runs it with no tsx, where the syntax is erasable', async () => {
    const erasable = PROGRAM.replace(
      /constructor\([^]*?\) \{\}/,
      'mailer: Mailer; constructor(mailer: Mailer) { this.mailer = mailer; }',
    );
    write(outside('bare'), { 'main.mts': erasable });
    assert.equal(await exec(outside('bare'), [NODE_24, ...LOADER, 'main.mts']), PRINTED);
  });
});

describe("a project from Vite's React template", () => {
  after(closeBrowser);
  const project = emptyProject('react');
  const MAILER = `export interface Mailer { send(to: string): string }
    export const bindMailer = (_: Container) => {};`;
  const withToken = `import { token } from 'keelson';
    ${MAILER.replace('(_: Container) => {}', "(c: Container) => c.instance(Mailer, { send: (to) => 'sent to ' + to })")}
    export const Mailer = token<Mailer>('Mailer');`;
  const mailer = (source) => ({ 'src/mailer.ts': `import type { Container } from 'keelson';\n${source}` });

  let vite;
  before(async () => {
    await exec(project, [NODE_20, tool('create-vite/index.js'), '.', '--template', 'react-ts', '--no-interactive']);
    await exec(project, [...NPM_INSTALL, ...TARBALLS]);
    const config = readFileSync(join(project, 'vite.config.ts'), 'utf8').replace('react()', 'keelson(), react()');
    write(project, {
      'vite.config.ts': `import keelson from 'unplugin-keelson/vite'\n${config}`,
      ...mailer(withToken),
      // The template forbids parameter properties.
      'src/signup.ts': `import { injectable } from 'keelson';
      import type { Mailer } from './mailer.ts';
      @injectable()
      export class Signup {
        sent: string;
        constructor(mailer?: Mailer) { this.sent = mailer?.send('ada') ?? 'not sent'; }
      }`,
      'src/App.tsx': `import { Container } from 'keelson';
      import { bindMailer } from './mailer.ts';
      import { Signup } from './signup.ts';
      export default function App() {
        const container = new Container();
        bindMailer(container);
        return <h1>{container.make(Signup).sent}</h1>;
      }`,
    });
    vite = await import(pathToFileURL(join(project, 'node_modules/vite/dist/node/index.js')));
  });

  async function open(t, server) {
    const tab = await newPage();
    t.after(() => tab.close().then(() => server.close()));
    await tab.goto(server.resolvedUrls.local[0]);
    return tab;
  }
  const address = { host: '127.0.0.1', port: 0 };

  test('builds, and runs an interface-typed constructor in Chromium', async (t) => {
    await exec(project, ['npm', 'run', 'build']);
    const tab = await open(t, await vite.preview({ root: project, logLevel: 'silent', preview: address }));
    assert.equal(await tab.textContent('h1'), 'sent to ada');
  });

  test('reloads a class when its interface gains a token', async (t) => {
    write(project, mailer(MAILER));
    const server = await vite.createServer({ root: project, logLevel: 'silent', server: address });
    const tab = await open(t, await server.listen());
    assert.equal(await tab.textContent('h1'), 'not sent');
    write(project, mailer(withToken));
    await tab.getByText('sent to ada').waitFor();
  });
});
