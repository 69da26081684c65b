import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { run, tool } from './project.js';

test("the orders example's lists are up to date", () => {
  run('.', 'npm', 'run', '--silent', 'wire', '--', '--check');
});

test('the quickstart runs against the built package', () => {
  expect(run('.', 'npm', 'run', '--silent', 'example').split('\n')).toEqual([
    'mail to ada: welcome',
    'page to ops: 1 signed up',
    'mail to grace: welcome',
    'page to ops: 2 signed up',
    '',
  ]);
});

test('the orders service passes its own tests, serves, and shuts down cleanly', async () => {
  run('.', tool('tsc'), '-p', 'examples/orders');
  expect(run('.', 'node', '--test', '--test-reporter=tap', 'examples/orders/dist/orders.test.js')).toContain(
    '# pass 5',
  );

  const child = spawn('node', ['--env-file=examples/orders/example.env', 'examples/orders/dist/main.js'], {
    env: { ...process.env, PORT: '0' },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [line] = await once(child.stdout, 'data');
  expect(await (await fetch(`${/http\S+/.exec(line)[0]}/orders`)).json()).toEqual([]);
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('the profile in the manual has the steps of the orders service', () => {
  run('.', tool('tsc'), '-p', 'examples/orders');
  const command = ['dist/cli.cjs', 'profile', 'examples/orders/dist/app.js', '--timeout', '150'];
  const printed = run('.', 'node', '--env-file=examples/orders/example.env', ...command);
  const stepsIn = (text) => [...text.matchAll(/^(\S.*?) +[\d,.]+ +[\d,.]+ +[░█]+$/gm)].map(([, label]) => label);
  expect(stepsIn(printed)).toContain('CacheManager');
  expect(stepsIn(readFileSync('docs/reference/startup.md', 'utf8'))).toEqual(stepsIn(printed));
});
