// Follows the README and the guide as a reader would: writes each file, runs each command and compares what it prints.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { blocksOf } from './markdown.js';
import { folderWith } from './project.js';

const env = { PATH: process.env.PATH, HOME: process.env.HOME, NO_COLOR: '1', npm_config_offline: 'true' };

function shell(cwd, command, expected = []) {
  const { status, stdout, stderr } = spawnSync(command, { cwd, env, shell: true, encoding: 'utf8' });
  const output = `$ ${command}\n${stdout}${stderr}`;
  expect(status !== 0, output).toBe(expected.some((line) => line.includes('Error')));
  const lines = output.split('\n').map((line) => line.trim());
  expect(
    lines.filter((line) => expected.includes(line)),
    output,
  ).toEqual(expected);
}

function follow(page, name) {
  const cwd = folderWith(name, { 'src/main.ts': '' });
  for (const { language, code } of blocksOf(page)) {
    if (language === 'ts') folderWith(name, { [/^\/\/ (\S+)\n/.exec(code)[1]]: code });
    // The packages are installed already, one folder up.
    if (language === 'sh' && code.startsWith('npm init')) shell(cwd, `set -e\n${code.replace(/^npm install.*/gm, '')}`);
    if (language !== 'console') continue;
    for (const step of code.split(/^\$ /m).slice(1)) {
      const [command, ...expected] = step.trim().split(/\n\s*/);
      shell(cwd, command, expected);
    }
  }
  return cwd;
}

test("the README's first screen leads from an empty folder to a running program", () => {
  follow('README.md', 'readme');
});

test(
  'each step of the guide prints what it says, and the service answers and shuts down',
  { tags: 'soak' },
  async () => {
    const cwd = follow('docs/guide.md', 'guide');
    shell(cwd, 'npx keelson-wire && npx tsc');

    const child = spawn('node', ['dist/main.js'], {
      cwd,
      env: { ...env, PORT: '0' },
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
      expect(await response.json()).toEqual({ guest: 2 });
      child.kill('SIGINT');
    }
    expect(printed.slice(2)).toEqual(['From hello@example.com to grace@example.com: Ada invites you.', 'Pool closed']);
    expect(await exit).toEqual([0, null]);
  },
);
