import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith } from './project.js';

/** Runs a program that signals itself, and gives its exit status and all that it printed. */
async function outcomeOf(name, program) {
  const cwd = folderWith(`signals ${name}`, {
    'main.js': `import { setTimeout as sleep } from 'node:timers/promises';
      import { Application, ServiceProvider } from 'keelson';
      import { terminateOnSignals } from 'keelson/node';
      const signal = () => process.kill(process.pid, 'SIGINT');
      setInterval(() => {}, 1000);
      ${program}`,
  });
  const child = spawn('node', ['main.js'], { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  return [(await once(child, 'close'))[0], output.trim()];
}

test('at the deadline it says what was pending, and exits with 1', async () => {
  const program = `class Mail extends ServiceProvider { shutdown() { return new Promise(() => {}) } }
    const app = new Application({ providers: [Mail] });
    await app.boot();
    terminateOnSignals(app, { timeout: 50 });
    signal();`;
  expect(await outcomeOf('deadline', program)).toEqual([1, expect.stringContaining('waiting for Mail.shutdown()')]);
});

test.each([
  ['a job', ''],
  ['a callback that waits for a job', 'app.terminating(() => job);'],
])('%s that never ends is given up in time to close the rest', async (name, more) => {
  const program = `import { runInScope } from 'keelson/node';
    const app = new Application().singleton('db', () => ({})).disposing('db', () => console.error('closed'));
    const job = runInScope(app, (scope) => (scope.make('db'), new Promise(() => {})));
    ${more}
    terminateOnSignals(app, { timeout: 1500 });
    signal();`;
  expect(await outcomeOf(name, program)).toEqual([1, expect.stringMatching(/stops waiting for .*\nclosed$/)]);
});

test('a copy of the first signal does not cut the termination short', async () => {
  const program = `terminateOnSignals(new Application().terminating(async () => {
      const copy = new Promise((resolve) => process.once('SIGINT', resolve));
      signal();
      await copy;
      console.log('closed');
    }));
    signal();`;
  expect(await outcomeOf('copy', program)).toEqual([0, 'closed']);
});

test('a later signal exits at once', async () => {
  const program = `terminateOnSignals(new Application().terminating(() => new Promise(() => {})), { timeout: Infinity });
    setInterval(signal, 100);`;
  expect(await outcomeOf('later', program)).toEqual([130, '']);
});

test('a signal during start-up closes what has booted, in order, and the program goes no further', async () => {
  const program = `const provider = (name, boot) => class extends ServiceProvider {
      async boot() { await boot?.(this.app); console.log('booted', name) }
      async shutdown() { await sleep(5); console.log('closed', name) }
    };
    const interrupted = (app) => new Promise((resolve) => {
      terminateOnSignals(app);
      process.once('SIGINT', resolve);
      signal();
    });
    await new Application({ providers: [provider('a'), provider('b', interrupted), provider('c')] }).boot();
    console.log('listening');`;
  expect(await outcomeOf('start-up', program)).toEqual([0, 'booted a\nbooted b\nclosed b\nclosed a']);
});

const never = 'new Promise(() => {})';

test.each([
  ['a boot', `class Stuck extends ServiceProvider { boot() { return ${never} } }`],
  ['a shutdown', `class Stuck extends ServiceProvider { shutdown() { return ${never} } }`],
  [
    'a shutdown and a disposer',
    `class Stuck extends ServiceProvider {
      boot() { this.app.singleton('stuck', () => ({})).disposing('stuck', () => ${never}).make('stuck') }
      shutdown() { return ${never} }
    }`,
  ],
])('%s that never ends is passed over, and the rest is closed', async (name, stuck) => {
  const program = `${stuck}
    class Db extends ServiceProvider {
      boot() { this.app.singleton('pool', () => ({})).disposing('pool', () => console.error('disposed')).make('pool') }
      shutdown() { console.error('shut down') }
    }
    const app = new Application({ providers: [Db, Stuck] });
    terminateOnSignals(app, { timeout: 6000 });
    app.boot().catch(() => {});
    setImmediate(signal);`;
  expect(await outcomeOf(name, program)).toEqual([
    1,
    expect.stringMatching(/shut down.*disposed.*It was waiting for Stuck/s),
  ]);
});

test('a shutdown that was passed over is still waited for, and may end in time', async () => {
  const program = `let finish;
    class Db extends ServiceProvider { shutdown() { setImmediate(finish) } }
    class Slow extends ServiceProvider {
      async shutdown() { await new Promise((resolve) => (finish = resolve)); console.error('finished') }
    }
    const app = new Application({ providers: [Db, Slow] });
    await app.boot();
    terminateOnSignals(app, { timeout: 3000 });
    signal();`;
  expect(await outcomeOf('slow', program)).toEqual([0, expect.stringMatching(/stops waiting for Slow.*finished$/s)]);
});
