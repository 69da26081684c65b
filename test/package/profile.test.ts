// Load can only make a step slower, so each slow step here takes far longer than any quick one could.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { attempt, folderWith, project } from './project.js';

const HEAD = `import { Application, Container, ServiceProvider, injecting } from 'keelson';
  import { setTimeout as sleep } from 'node:timers/promises';
  const block = (ms) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  const closing = (name) => ({ [Symbol.dispose]: () => console.log('closed', name) });`;

const SLOW_MS = 1500;

/** 1,000 singletons that need an async database, or wait a moment themselves. The one in the middle is slow. */
const crowd = (slow) => `${HEAD}
  const app = new Application().singleton('db', () => sleep(5, {}));
  for (let at = 0; at < 999; at++) {
    const quick = at % 2 ? () => sleep(1, {}) : injecting(['db'], () => ({}));
    app.singleton('service ' + at, at === 500 ? ${slow} : quick);
  }
  export default app;`;

const SLOW = {
  'blocks the thread': `() => (block(${SLOW_MS}), {})`,
  'blocks once its dependency is there': `injecting(['db'], () => (block(${SLOW_MS}), {}))`,
  'blocks between two awaits': `async () => (await null, block(${SLOW_MS}), sleep(20, {}))`,
  'waits for a timer': `async (c) => (await c.makeAsync('service 998'), sleep(${SLOW_MS}, {}))`,
};

const booting = (boot, more = '') => `${HEAD}
  class First extends ServiceProvider { boot() {} shutdown() { console.log('first shut down'); } }
  class Store extends ServiceProvider { async boot() { ${boot} } }
  export default new Application({ providers: [First, Store] })${more};`;

const cwd = folderWith('profile', {
  ...Object.fromEntries(Object.values(SLOW).map((slow, at) => [`crowd${at}.js`, crowd(slow)])),
  'shop.js': `${booting(
    `await this.app.makeAsync('repo');`,
    `.singleton('db', () => sleep(${SLOW_MS}, closing('db'))).singleton('repo', injecting(['db'], () => ({})))
     .scoped('session', () => { throw new Error('Built for its own sake.'); })`,
  )}
    class Mailer {}
    (await import('keelson')).singleton([])(Mailer);
    export const roots = [class Controller { static inject = [Mailer]; }];`,
  'joined.js': `${HEAD} export default new Container()
    .singleton('db', () => sleep(${SLOW_MS}, closing('db')))
    .singleton('cache', async (c) => (await c.makeAsync('db'), sleep(20, {})));`,
  'long.js': `${HEAD} const container = new Container();
    const name = (at) => 'a very long name\\n'.repeat(9) + at;
    container.singleton(name(0), () => sleep(5, {}));
    for (let at = 1; at < 100; at++) container.singleton(name(at), injecting([name(at - 1)], () => sleep(1, {})));
    export default container;`,
  'early.js': `${HEAD} const container = new Container().singleton('db', () => ({}));
    container.make('db');
    export default container;`,
  'busy.js': `${HEAD} const container = new Container().singleton('db', () => sleep(1, {}));
    container.makeAsync('db');
    block(${SLOW_MS});
    export default container;`,
  'empty.js': `${HEAD} export default new Container();`,
  'refused.js': booting(
    `await this.app.makeAsync('db');`,
    `.singleton('db', async () => { throw new Error('ECONNREFUSED', { cause: 'port 5432' }); })`,
  ),
  'unbound.js': booting(`this.app.make('absent');`),
  'cold.js': booting(
    '',
    `.singleton('a', () => { throw new Error('no a'); }).singleton('b', async () => { throw 'no b'; })`,
  ),
  'unclosed.js': booting('', `.singleton('db', () => ({ [Symbol.dispose]() { throw new Error('still in use'); } }))`),
  'stalls.js': booting(`await this.app.makeAsync('db');`, `.singleton('db', () => new Promise(() => {}))`),
  'waits.js': booting('', `.singleton('db', () => new Promise(() => setInterval(() => {}, 1000)))`),
  'exits.js': booting('process.exit(0);'),
});

const profile = (...args) => attempt(cwd, join(project, 'node_modules/.bin/keelson'), 'profile', ...args);

function reportOf(file) {
  const { status, stdout, stderr } = profile(file, '--json');
  const report = JSON.parse(stdout);
  expect(status, stderr).toBe(report.ok ? 0 : 1);
  const namesAt = (places) => places.map((at) => report.steps[at].name);
  const step = (name) => report.steps.find((each) => each.name === name);
  return { ...report, stderr, namesAt, step };
}

function expectOneScreen(output) {
  const lines = output.trimEnd().split('\n');
  expect(lines.length).toBeLessThanOrEqual(24);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
}

test.each(Object.keys(SLOW).map((how, at) => [how, `crowd${at}.js`]))(
  'among 1,000 singletons, one screen names the one that %s',
  (_, file) => {
    const { status, stdout } = profile(file);
    expect(status).toBe(0);
    expectOneScreen(stdout);
    expect(stdout).toMatch(/^Slowest step: service 500, /m);
    expect(stdout).toMatch(/^service 500 +[\d,]+ +[\d,]+ .*█/m);
    expect(stdout).toMatch(/^And 988 quicker steps/m);
  },
);

test('a step is not charged for the time that code outside any step holds the thread', () => {
  const { start, end, own } = reportOf('busy.js').step('db');
  expect(end - start - own).toBeGreaterThan(SLOW_MS - 5);
});

test('a step is not charged for the time that another holds the thread', () => {
  const { steps, step } = reportOf('crowd2.js');
  const slow = step('service 500');
  expect(slow.own).toBeGreaterThan(SLOW_MS - 5);
  const overlapping = steps.filter((each) => each !== slow && each.end - each.start > SLOW_MS);
  expect(overlapping.length).toBeGreaterThan(400);
  for (const { start, end, own } of overlapping) expect(end - start - own).toBeGreaterThan(SLOW_MS - 5);
});

test('an application is booted, warmed up with its roots, and terminated', () => {
  const { phases, steps, chain, namesAt, step, stderr } = reportOf('shop.js');
  expect(Object.keys(phases)).toEqual(['load', 'boot', 'warm-up', 'termination']);
  expect(steps.map(({ kind, name, status }) => `${kind} ${name} ${status}`)).toEqual([
    'boot First done',
    'boot Store done',
    'build repo done',
    'build db done',
    'build Mailer done',
    'shutdown First done',
    'dispose db done',
  ]);
  expect(namesAt(chain)).toEqual(['Store', 'repo', 'db']);
  for (const { start, end, own } of [step('Store'), step('repo')]) {
    expect(end - start - own).toBeGreaterThan(step('db').own - 1);
  }
  expect(stderr).toContain('first shut down\nclosed db\n');
});

test('the waterfall shows the chain, and shades the time that a step waits for another', () => {
  const { stdout } = profile('shop.js');
  expect(stdout).toMatch(/^Longest chain of waits: 3 steps, .* ms\n {2}Store\.boot\(\) → repo → db$/m);
  expect(stdout).toMatch(/^repo .*░/m);
  expect(stdout).toMatch(/^db [^░]*█$/m);
});

test('a plain container is warmed up and disposed, and a build that joins another waits for it', () => {
  const { phases, chain, namesAt, step, stderr } = reportOf('joined.js');
  expect(Object.keys(phases)).toEqual(['load', 'warm-up', 'termination']);
  expect(namesAt(chain)).toEqual(['cache', 'db']);
  expect(namesAt(step('cache').waitedFor)).toEqual(['db']);
  expect(step('cache').own).toBeLessThan(step('db').own);
  expect(stderr).toContain('closed db');
});

test('a long chain of long names still fits one screen', () => {
  const { stdout } = profile('long.js');
  expectOneScreen(stdout);
  expect(stdout).toMatch(/Longest chain of waits: 100 steps.*99.*→ … →.* 0\n\n/s);
});

test('what the module builds as it loads is in the profile', () => {
  expect(reportOf('early.js').steps).toMatchObject([{ name: 'db' }]);
});

test('a container with nothing to build says so', () => {
  expect(profile('empty.js')).toMatchObject({ status: 0, stdout: expect.stringContaining('no singleton was built') });
});

describe('an application that fails', () => {
  test.each([
    ['refused.js', /refused\.js failed to boot, in Store\.boot\(\) → db:\nError: ECONNREFUSED.*port 5432/s],
    ['unbound.js', /failed to boot, in Store\.boot\(\):\nNothing is bound to 'absent'/],
    ['cold.js', /failed to warm up:.*no a.*no b/s],
    ['unclosed.js', /failed to terminate:.*still in use/s],
  ])('is told of plainly, and is still shut down: %s', (file, message) => {
    const { status, stdout, stderr } = profile(file);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
    expect(stderr).toContain('first shut down');
    expect(stdout).toContain('✗ ');
  });

  test.each([
    ['stalls.js', /never finished booting: it awaits a promise.*\nIt was waiting for Store\.boot\(\) → db\./],
    ['waits.js --timeout 5', /never finished warming up: it was still waiting after 5 s.*\nIt was waiting for db\./],
    ['exits.js', /never finished booting: it ended the process/],
  ])('to finish is told of plainly: %s', (line, message) => {
    expect(profile(...line.split(' '))).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  });

  test('has its failures and its steps in the JSON', () => {
    const { ok, failures, step } = reportOf('refused.js');
    expect({ ok, failures }).toEqual({
      ok: false,
      failures: [{ phase: 'boot', message: expect.stringContaining('ECONNREFUSED') }],
    });
    expect(['First', 'Store', 'db'].map((name) => step(name).status)).toEqual(['done', 'failed', 'failed']);
  });
});
