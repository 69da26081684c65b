import { ServiceProvider, injectable, injecting } from 'keelson';
import { runInScope, terminateOnSignals } from 'keelson/node';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { closing, freshApp, gate } from '../support/helpers.js';

let warnings;
beforeEach(() => {
  warnings = [];
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  vi.spyOn(console, 'warn').mockImplementation((line) => warnings.push(line));
});
afterEach(() => void (vi.useRealTimers(), vi.restoreAllMocks()));

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
function provider(name, methods) {
  const type = Object.defineProperty(class extends ServiceProvider {}, 'name', { value: name });
  return (Object.assign(type.prototype, methods), type);
}

describe('a termination', () => {
  test.each([Infinity, 2 ** 31])('with a timeout of %d waits for a job in silence', async (timeout) => {
    const [log, { opened, open }] = [[], gate()];
    const app = freshApp().terminating(() => sleep(100));
    app.singleton('db', () => closing(log, 'db')).make('db');
    const job = runInScope(app, () => opened.then(() => log.push('job')));
    const termination = app.terminate({ timeout });
    await vi.advanceTimersByTimeAsync(60_000);
    open();
    await Promise.all([job, termination]);
    expect([log, warnings]).toEqual([['job', 'db'], []]);
  });

  test('warns once of a slow callback, with the time, and not again of jobs that end in time', async () => {
    const app = freshApp().terminating(() => sleep(3_000));
    const job = runInScope(app, () => sleep(4_500));
    const termination = app.terminate({ timeout: 2_000 });
    await vi.advanceTimersByTimeAsync(5_000);
    await Promise.all([job, termination]);
    expect(warnings).toEqual([expect.stringMatching(/ 2000 ms.*terminating\(\)/)]);
  });

  test.each([
    ['closes a value', () => {}, []],
    ['logs the failure to close a value', () => JSON.parse('{'), [expect.any(AggregateError)]],
  ])('that gave up on a build %s that arrives afterwards', async (_, close, logged) => {
    const logger = vi.spyOn(console, 'error').mockImplementation(() => {});
    const [disposer, { opened, open }] = [vi.fn(close), gate()];
    const app = freshApp().singleton('db', () => opened);
    const job = runInScope(app, (scope) => scope.makeAsync('db')).catch(() => {});
    await Promise.all([app.terminate({ timeout: 500 }), vi.advanceTimersByTimeAsync(500)]);
    open({ [Symbol.dispose]: disposer });
    await job;
    expect(disposer).toHaveBeenCalledOnce();
    expect(logger.mock.calls.flat().filter((each) => each instanceof Error)).toEqual(logged);
  });

  test('on a signal passes over a disposer that hangs, and closes the rest before the deadline', async () => {
    const [log, stuck, { exitCode }] = [[], gate(), process];
    const exit = vi.spyOn(process, 'exit').mockImplementation(() => undefined as never);
    vi.spyOn(console, 'error').mockImplementation(() => {});
    const app = freshApp()
      .singleton('db', () => closing(log, 'db'))
      .singleton('queue', (c) => ({ db: c.make('db'), [Symbol.asyncDispose]: () => stuck.opened }));
    app.make('queue');
    const stop = terminateOnSignals(app, { timeout: 3_000 });
    onTestFinished(() => void (stop(), (process.exitCode = exitCode)));
    // A real signal would reach the test runner's listeners too.
    process.listeners('SIGTERM').at(-1)('SIGTERM');
    await vi.advanceTimersByTimeAsync(2_500);
    expect([log, exit.mock.calls]).toEqual([['db'], []]);
    stuck.open();
    await vi.advanceTimersByTimeAsync(0);
    expect(exit.mock.calls).toEqual([[0]]);
  });
});

describe('a boot that still waits after 10 seconds', () => {
  function stalling(type) {
    const db = gate();
    const app = freshApp({ providers: [type] })
      .singleton('db', () => db.opened)
      .singleton('quick', async () => 1);
    app
      .bind(
        'repo',
        injecting(['quick', 'db'], () => ({})),
      )
      .singleton('orders', (c) => c.makeAsync('repo'));
    return { app, db };
  }

  test('names the provider and the keys that it awaits, once, and goes on waiting', async () => {
    const { app, db } = stalling(
      provider('Shop', {
        async boot() {
          await sleep(1);
          await this.app.makeAsync('orders');
        },
      }),
    );
    const boot = app.boot();
    await vi.advanceTimersByTimeAsync(9_999);
    expect(warnings).toEqual([]);
    await vi.advanceTimersByTimeAsync(60_000);
    expect(warnings).toEqual([expect.stringContaining("Shop.boot(), which awaits 'orders' → 'repo' → 'db'.")]);
    db.open();
    await boot;
    expect([app.isBooted, vi.getTimerCount()]).toEqual([true, 0]);
  });

  test('names a parameter of boot, and a build that was started before', async () => {
    class Shop extends ServiceProvider {
      @injectable(['repo'])
      boot(_repo) {}
    }
    const { app } = stalling(Shop);
    void app.makeAsync('db');
    void app.boot();
    await vi.advanceTimersByTimeAsync(10_000);
    expect(warnings).toEqual([expect.stringContaining("'repo' → 'db'.")]);
  });

  test('counts from the start of the whole boot, and names a callback too', async () => {
    const slow = (name) => provider(name, { boot: () => sleep(6_000) });
    void freshApp({ providers: [slow('First'), slow('Second')] })
      .booted(() => gate().opened)
      .boot();
    await vi.advanceTimersByTimeAsync(20_000);
    expect(warnings).toEqual([
      expect.stringContaining('Second.boot().'),
      expect.stringContaining('a booted() callback'),
    ]);
  });

  test('is warned of in a provider that came late', async () => {
    const app = freshApp();
    await app.boot();
    app.register(provider('Late', { boot: () => gate().opened }));
    await vi.advanceTimersByTimeAsync(10_000);
    expect(warnings).toEqual([expect.stringContaining('Late.boot()')]);
  });
});

test.each([
  ['Queue.boot()', (app, wait) => app.register(provider('Queue', { boot: wait }))],
  ["the build of 'db'", (app, wait) => void app.singleton('db', wait).makeAsync('db')],
  ['Queue.shutdown()', (app, wait) => app.register(provider('Queue', { shutdown: wait }))],
  [
    "the disposer of 'db'",
    (app, wait) =>
      app
        .singleton('db', () => ({}))
        .disposing('db', wait)
        .make('db'),
  ],
  [
    "the disposer of 'own'",
    (app, wait) =>
      app
        .createChild()
        .singleton('own', () => ({}))
        .disposing('own', wait)
        .make('own'),
  ],
])('a termination that passes its timeout in %s says so, and goes on waiting', async (name, setUp) => {
  const { opened, open } = gate();
  const app = freshApp();
  setUp(app, () => opened);
  app.boot().catch(() => {});
  await vi.advanceTimersByTimeAsync(0);
  let isDone = false;
  const termination = app.terminate({ timeout: 500 }).then(() => (isDone = true));
  await vi.advanceTimersByTimeAsync(5_000);
  expect([isDone, warnings]).toEqual([false, [expect.stringContaining(`terminate() is still waiting for ${name}`)]]);
  open();
  await termination;
  expect(vi.getTimerCount()).toBe(0);
});

test.each(['boot', 'shutdown'])(
  'fake timers run out during a stalled %s, and the next stall is still named',
  async (method) => {
    const gates = [gate(), gate()];
    const providers = gates.map(({ opened }, at) => provider(`Slow${at}`, { [method]: () => opened }));
    const app = freshApp({ providers: method === 'boot' ? providers : providers.reverse() });
    const life = app.boot().then(() => app.terminate());
    for (const [at, { open }] of gates.entries()) {
      await vi.runAllTimersAsync();
      expect(warnings.splice(0)).toEqual([expect.stringContaining(`Slow${at}.${method}()`)]);
      open();
    }
    await life;
    expect(vi.getTimerCount()).toBe(0);
  },
);
