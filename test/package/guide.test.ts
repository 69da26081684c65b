// Follows the README, the guide and the page on production as a reader would: writes each file, runs each command and
// compares what it prints.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { blocksOf } from './markdown.js';
import { attempt, folderWith, project, run, tool } from './project.js';

const env = { PATH: process.env.PATH, HOME: process.env.HOME, NO_COLOR: '1', npm_config_offline: 'true' };

const install = blocksOf('README.md').find(({ code }) => code.startsWith('npm init'));

/** The plugin's own tests cover its tarball, so here it is compiled straight into the reader's folder. */
function installPlugin(cwd) {
  const folder = join(cwd, 'node_modules/unplugin-keelson');
  if (existsSync(folder)) return;
  run('plugin', tool('tsc'), '--noEmit', 'false', '--noCheck', '--outDir', join(folder, 'dist'));
  cpSync('plugin/package.json', join(folder, 'package.json'));
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
}

function shell(cwd, command, expected = []) {
  if (command.includes('unplugin-keelson')) installPlugin(cwd);
  // The other packages are installed already, one folder up.
  const script = `set -e\n${command.replace(/npm install.*/g, 'true')}`;
  const { status, stdout, stderr } = spawnSync(script, { cwd, env, shell: true, encoding: 'utf8' });
  const output = `$ ${command}\n${stdout}${stderr}`;
  expect(status !== 0, output).toBe(expected.some((line) => /Error|^1 problem/.test(line)));
  const lines = output.split('\n').map((line) => line.trim());
  expect(
    lines.filter((line) => expected.includes(line)),
    output,
  ).toEqual(expected);
}

/** Runs the start script, lets `use` send requests, and presses Ctrl+C. Gives the lines that the service printed. */
async function serve(cwd, use) {
  const { start } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8')).scripts;
  const child = spawn(start.replace('node ', 'exec node '), {
    cwd,
    env: { ...env, PATH: `${join(project, 'node_modules/.bin')}:${env.PATH}`, PORT: '0' },
    shell: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const exit = once(child, 'exit');
  const printed = [];
  for await (const line of createInterface(child.stdout)) {
    const [, origin] = /listening \w+ (http:[\d/.:]+)/i.exec(line) ?? [];
    if (!origin) printed.push(line);
    else await use(origin).finally(() => child.kill('SIGINT'));
  }
  expect(await exit, printed.join('\n')).toEqual([0, null]);
  return printed;
}

/** Sends the request that a page gives as a `curl` command. */
async function send(page, origin, moreHeaders = {}) {
  const { code } = blocksOf(page).find((block) => block.code.startsWith('curl'));
  const headers = Object.fromEntries([...code.matchAll(/-H '(.+?): (.+?)'/g)].map(([, name, value]) => [name, value]));
  const response = await fetch(origin + /:3000(\S+)/.exec(code)[1], {
    method: /-X (\w+)/.exec(code)[1],
    headers: { ...headers, ...moreHeaders },
  });
  return response.ok ? response.json() : response.status;
}

function follow(name, blocks) {
  const cwd = folderWith(name, { 'src/main.ts': '' });
  for (const { language, code } of blocks) {
    if (language === 'ts') folderWith(name, { [/^\/\/ (\S+)\n/.exec(code)[1]]: code });
    // What starts with `npm ci` is for a clone of the repository, and `curl` needs the service to be running.
    else if (language === 'sh' && !/^(npm ci|curl)/.test(code)) shell(cwd, code);
    else if (language === 'console') {
      for (const step of code.split(/^\$ /m).slice(1)) {
        const [command, ...expected] = step.trim().split(/\n\s*/);
        shell(cwd, command, expected);
      }
    }
  }
  return cwd;
}

/** The guide's finished service, without the commands that only show what it prints. */
const guideFiles = [install, ...blocksOf('docs/guide.md').filter(({ language }) => language !== 'console')];

function edit(cwd, path, from, to) {
  const before = readFileSync(join(cwd, path), 'utf8');
  expect(before).toMatch(from);
  writeFileSync(join(cwd, path), before.replace(from, to));
  return () => writeFileSync(join(cwd, path), before);
}

async function expectInvitation(cwd) {
  const printed = await serve(cwd, async (origin) => expect(await send('docs/guide.md', origin)).toEqual({ guest: 1 }));
  expect(printed).toEqual([
    'Connected to postgres://localhost/guests',
    'From hello@example.com to grace@example.com: Ada invites you.',
    'Pool closed',
  ]);
}

test('the README leads from an empty folder to a running program, a caught fault and a wired interface', () => {
  follow('readme', blocksOf('README.md'));
});

describe('the guide', { tags: 'slow' }, () => {
  test('prints what it says at each step, and its service answers and shuts down', async () => {
    await expectInvitation(follow('guide', [install, ...blocksOf('docs/guide.md')]));
  });

  test('has a service that runs under the loader with an interface, whatever the order of its parameters', async () => {
    const cwd = follow('guide-loader', guideFiles);
    folderWith('guide-loader', {
      'src/mailer.ts': `import { token } from 'keelson';
        export interface Mailer { send(to: string, text: string): Promise<void> }
        export const Mailer = token<Mailer>('Mailer');`,
    });
    shell(cwd, 'npm pkg set scripts.start="node --import unplugin-keelson/register src/main.ts"');
    await expectInvitation(cwd);

    edit(cwd, 'src/invitations.ts', /(private guests.*)(\s+)(private mailer.*)/, '$3$2$1');
    shell(cwd, 'node --import unplugin-keelson/register --test --test-reporter=spec src/*.test.ts', ['ℹ pass 1']);
  });
});

describe('the page on production', { tags: 'slow' }, () => {
  const page = 'docs/production.md';
  let cwd;

  beforeAll(() => {
    const modules = join(project, 'production/node_modules');
    mkdirSync(modules, { recursive: true });
    for (const name of ['pino', 'fastq']) symlinkSync(resolve('node_modules', name), join(modules, name));
    cwd = follow('production', [...guideFiles, ...blocksOf(page)]);
  });

  test('keeps tenants apart, logs with the request or the job, and closes the pools last', async () => {
    const answers = [];
    const printed = await serve(cwd, async (origin) => {
      for (const more of [{}, {}, { 'x-tenant': 'main' }, { 'x-tenant': 'other' }]) {
        answers.push(await send(page, origin, more));
      }
    });
    const entries = printed.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
    const logged = (text) => entries.filter(({ msg }) => msg === text);

    expect(answers).toEqual([{ guest: 1 }, { guest: 2 }, { guest: 1 }, 404]);
    expect(logged('invited').map(({ reqId }) => reqId)).toEqual(['req-1', 'req-2', 'req-3']);
    expect(logged('reminded').map(({ job }) => job.tenant)).toEqual(['acme', 'acme', 'main']);
    expect(printed.slice(0, 2)).toEqual(['guests', 'acme'].map((name) => `Connected to postgres://localhost/${name}`));
    expect(printed.slice(-2)).toEqual(['Pool closed', 'Pool closed']);
  });

  test("leaves the guide's test passing", () => shell(cwd, 'npm test', ['ℹ pass 1']));

  test.each([
    ['a tenant that does not bind Guests', 'src/tenants.ts', '.singleton(Guests)', '', /SHARED_ANYWAY.*Guests/],
    [
      "a job that needs a request's user",
      'src/reminders.ts',
      /^([^]*private mailer: Mailer,)/,
      "import { CurrentUser } from './invitations.js';\n$1 readonly user: CurrentUser,",
      /NOT_BOUND.*CurrentUser/,
    ],
  ])('has a check that fails on %s', (_, path, from, to, message) => {
    onTestFinished(edit(cwd, path, from, to));
    const { status, stdout } = attempt(cwd, 'sh', '-c', 'npx tsc && npx keelson check dist/app.js --all --strict');
    expect(stdout).toMatch(message);
    expect(status).toBe(1);
  });
});
