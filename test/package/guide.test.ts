// Follows the README and the guide as a reader would: writes each file, runs each command and compares what it prints.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { blocksOf } from './markdown.js';
import { folderWith, project, run, tool } from './project.js';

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

/** Runs the start script, sends the guide's request, and presses Ctrl+C. */
async function serve(cwd) {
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
    printed.push(line);
    if (!line.startsWith('Listening')) continue;
    const response = await fetch(`${/http\S+/.exec(line)[0]}/invitations/grace@example.com`, {
      method: 'POST',
      headers: { 'x-user': 'Ada' },
    });
    expect(await response.json()).toEqual({ guest: 1 });
    child.kill('SIGINT');
  }
  expect(printed.slice(2)).toEqual(['From hello@example.com to grace@example.com: Ada invites you.', 'Pool closed']);
  expect(await exit).toEqual([0, null]);
}

async function follow(name, blocks) {
  const cwd = folderWith(name, { 'src/main.ts': '' });
  for (const { language, code } of blocks) {
    if (language === 'ts') folderWith(name, { [/^\/\/ (\S+)\n/.exec(code)[1]]: code });
    else if (code.startsWith('curl')) await serve(cwd);
    // What starts with `npm ci` is for a clone of the repository.
    else if (language === 'sh' && !code.startsWith('npm ci')) shell(cwd, code);
    else if (language === 'console') {
      for (const step of code.split(/^\$ /m).slice(1)) {
        const [command, ...expected] = step.trim().split(/\n\s*/);
        shell(cwd, command, expected);
      }
    }
  }
  return cwd;
}

test('the README leads from an empty folder to a running program, a caught fault and a wired interface', async () => {
  await follow('readme', blocksOf('README.md'));
});

test(
  'each step of the guide prints what it says, and the service answers and shuts down',
  { tags: 'slow' },
  async () => {
    const cwd = await follow('guide', [install, ...blocksOf('docs/guide.md')]);
    await serve(cwd);

    const file = join(cwd, 'src/invitations.ts');
    const swapped = readFileSync(file, 'utf8').replace(/(private guests.*)(\s+)(private mailer.*)/, '$3$2$1');
    expect(swapped).toMatch(/private mailer.*\s+private guests/);
    folderWith('guide', { 'src/invitations.ts': swapped });
    shell(cwd, 'npm test', ['ℹ pass 1']);
  },
);
