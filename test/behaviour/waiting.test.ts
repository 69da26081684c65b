import { ServiceProvider, injectable } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { closing, expectFault, fails, failsAsync, fresh, freshApp, gate, rejected, tick } from '../support/helpers.js';
import { ends, isPending, quiet } from '../support/settling.js';

function provider(members) {
  class Provider extends ServiceProvider {}
  Object.assign(Provider.prototype, members);
  return Provider;
}

/** Gives an application a value whose disposal shows in the log. */
function withResource(application, log) {
  application.singleton('resource', () => closing(log, 'dispose')).make('resource');
  return application;
}

/** Collects what is logged, and what nobody handled, until the test ends. */
function watchFailures() {
  const unhandled = [];
  const note = (error) => unhandled.push(error);
  const logger = vi.spyOn(console, 'error').mockImplementation(() => {});
  process.on('unhandledRejection', note);
  onTestFinished(() => {
    process.off('unhandledRejection', note);
    logger.mockRestore();
  });
  return { unhandled, logged: () => logger.mock.calls.flat().filter((each) => each instanceof Error) };
}

describe('a cycle through a closed-over container', () => {
  /** An await that gives up in the end, so that a cycle which goes unseen cannot run for ever. */
  function limitedPause() {
    let turns = 0;
    return async () => {
      if (++turns > 100) throw new Error('It goes round for ever.');
    };
  }
  const verbs = ['bind', 'scoped', 'singleton'];

  test.each(verbs)('is CIRCULAR where a factory given to %s asks for its own key', async (verb) => {
    const [scope, pause] = [fresh().createScope(), limitedPause()];
    scope[verb]('token', async () => (await pause(), scope.makeAsync('token')));
    await failsAsync(ends(scope.makeAsync('token')), 'CIRCULAR');
  });

  test.each(verbs)('is CIRCULAR where it passes through a class given to %s', async (verb) => {
    @injectable(['settings'])
    class Store {
      constructor(public settings) {}
    }
    const [scope, pause] = [fresh().createScope(), limitedPause()];
    scope[verb](Store)[verb]('settings', async () => (await pause(), scope.makeAsync(Store)));
    await failsAsync(ends(scope.makeAsync(Store)), 'CIRCULAR');
  });

  test.each(verbs)('is CIRCULAR where an extender of a key given to %s closes it', async (verb) => {
    const [scope, pause] = [fresh().createScope(), limitedPause()];
    scope[verb]('menu', () => []).extend('menu', async () => (await pause(), scope.makeAsync('menu')));
    await failsAsync(ends(scope.makeAsync('menu')), 'CIRCULAR');
  });

  test('is CIRCULAR again on a second try, and resolves once it is broken', async () => {
    const [c, pause] = [fresh(), limitedPause()];
    c.bind('hen', async () => (await pause(), c.makeAsync('egg')));
    c.bind('egg', async () => (await pause(), c.makeAsync('hen')));
    for (const key of ['hen', 'hen', 'egg']) await failsAsync(ends(c.makeAsync(key)), 'CIRCULAR');
    expect(await ends(c.bind('egg', () => 'laid').makeAsync('hen'))).toBe('laid');
  });

  test('is CIRCULAR for both callers who enter it from its two ends', async () => {
    const [scope, pause] = [fresh().createScope(), limitedPause()];
    scope.scoped('cart', async () => (await pause(), scope.makeAsync('prices')));
    scope.scoped('prices', async () => (await pause(), scope.makeAsync('cart')));
    const errors = await ends(Promise.all(['cart', 'prices'].map((key) => rejected(scope.makeAsync(key)))));
    for (const error of errors) expectFault(error, 'CIRCULAR');
    await ends(scope.dispose());
  });

  test.each(verbs)('is not seen where callers only ask at once for a key given to %s', async (verb) => {
    const scope = fresh().createScope();
    scope[verb]('rate', async () => (await tick(), 2));
    scope[verb]('total', async () => {
      await tick();
      const [first, second] = await Promise.all([scope.makeAsync('rate'), scope.makeAsync('rate')]);
      return first + second;
    });
    expect(await ends(Promise.all([scope.makeAsync('total'), scope.makeAsync('total')]))).toEqual([4, 4]);
  });

  test('is not seen where work that a finished factory began asks for its key', async () => {
    const [c, { opened, open }] = [fresh(), gate()];
    let [count, next] = [0, undefined];
    c.bind('ticket', async () => {
      next ??= opened.then(() => c.makeAsync('ticket'));
      return ++count;
    });
    expect(await c.makeAsync('ticket')).toBe(1);
    open();
    expect(await ends(next)).toBe(2);
  });
});

describe('dispose()', () => {
  test.each(['a hook', 'a method'])('resolves at once for %s that it is running, and goes on in order', async (way) => {
    const log = [];
    const scope = fresh().createScope();
    const disposer = async () => {
      await tick();
      await scope.dispose();
      log.push('newer');
    };
    scope.scoped('older', () => closing(log, 'older'));
    if (way === 'a hook') scope.scoped('newer', () => ({})).disposing('newer', disposer);
    else scope.scoped('newer', () => ({ [Symbol.asyncDispose]: disposer }));
    for (const key of ['older', 'newer']) scope.make(key);
    await ends(scope.dispose());
    expect(log).toEqual(['newer', 'older']);
  });

  test('still makes an outside caller wait while a disposer runs', async () => {
    const { opened, open } = gate();
    const c = fresh().singleton('file', () => ({ [Symbol.asyncDispose]: () => opened }));
    c.make('file');
    const first = c.dispose();
    await tick();
    const second = c.dispose();
    expect(await isPending(second)).toBe(true);
    open();
    await ends(Promise.all([first, second]));
  });

  test('of another container is waited for by a disposer', async () => {
    const log = [];
    const inner = fresh().singleton('file', () => ({
      [Symbol.asyncDispose]: () => tick().then(() => log.push('inner')),
    }));
    const outer = fresh()
      .singleton('module', () => inner.make('file') && {})
      .disposing('module', async () => (await tick(), await inner.dispose(), log.push('outer')));
    outer.make('module');
    await ends(outer.dispose());
    expect(log).toEqual(['inner', 'outer']);
  });

  test.each([
    ['singleton', 'the given container'],
    ['singleton', 'a closed-over container'],
    ['scoped', 'the given container'],
    ['scoped', 'a closed-over container'],
  ])('is CIRCULAR for a %s build that awaits it on %s, and still disposes', async (verb, through) => {
    const log = [];
    const scope = withResource(fresh().createScope(), log);
    let refusal;
    scope[verb]('job', async (given) => {
      await tick();
      refusal = await rejected((through === 'the given container' ? given : scope).dispose());
      return closing(log, 'job');
    });
    await ends(scope.makeAsync('job'));
    expectFault(refusal, 'CIRCULAR');
    await quiet();
    expect(log).toEqual(['job', 'dispose']);
    fails(() => scope.make('resource'), 'DISPOSED');
  });

  test('of another container, which is closing already, is waited for by a disposer', async () => {
    const [log, flushed] = [[], gate()];
    const other = fresh().singleton('queue', () => ({}));
    other.disposing('queue', () => flushed.opened.then(() => log.push('queue'))).make('queue');
    const c = fresh().singleton('db', () => ({}));
    c.disposing('db', () => other.dispose().then(() => log.push('db'))).make('db');
    const both = Promise.all([other.dispose(), c.dispose()]);
    await quiet();
    flushed.open();
    await both;
    expect(log).toEqual(['queue', 'db']);
  });

  test('may be awaited by work that a finished factory began, and waits for the other builds', async () => {
    const [log, connected, idle] = [[], gate(), gate()];
    const c = fresh()
      .singleton('db', () => connected.opened.then(() => closing(log, 'db')))
      .singleton('watchdog', async () => ({ done: idle.opened.then(() => c.dispose()) }));
    const db = c.makeAsync('db');
    const { done } = await c.makeAsync('watchdog');
    idle.open();
    expect(await isPending(done)).toBe(true);
    connected.open();
    await Promise.all([db, done]);
    expect(log).toEqual(['db']);
  });

  test('is CIRCULAR without delay for a factory that a listener started', async () => {
    const c = fresh().singleton('db', async () => await c.dispose());
    await failsAsync(ends(new Promise((resolve) => setImmediate(() => resolve(c.makeAsync('db'))))), 'CIRCULAR');
  });

  test('is CIRCULAR for a factory of a scope that awaits it on the root', async () => {
    const c = fresh().scoped('unit', async () => (await tick(), await c.dispose()));
    await failsAsync(ends(c.createScope().makeAsync('unit')), 'CIRCULAR');
    await ends(c.dispose());
  });

  test('of a scope that a build opened for itself is no cycle', async () => {
    const log = [];
    const c = fresh().scoped('migration', () => closing(log, 'migration'));
    c.singleton('schema', async () => {
      await runInScope(c, async (scope) => (await tick(), scope.make('migration')));
      return 'ready';
    });
    expect([await ends(c.makeAsync('schema')), log]).toEqual(['ready', ['migration']]);
  });
});

describe('boot()', () => {
  test.each(['at once', 'after an await'])(
    'is CIRCULAR for a provider or booting callback that awaits it %s',
    async (when) => {
      const refusals = [];
      const bootAgain = async () => {
        if (when !== 'at once') await tick();
        refusals.push(await rejected(application.boot()));
      };
      const application = freshApp({ providers: [provider({ boot: bootAgain })] }).booting(bootAgain);
      await ends(application.boot());
      expect([refusals.map(({ code }) => code), application.isBooted]).toEqual([['CIRCULAR', 'CIRCULAR'], true]);
    },
  );

  test('is CIRCULAR for a provider that was registered after it and awaits it', async () => {
    const application = freshApp();
    await application.boot();
    application.register(provider({ boot: () => tick().then(() => application.boot()) }));
    await failsAsync(ends(application.boot()), 'CIRCULAR');
  });

  test.each([
    ['at once', (application) => application.boot()],
    ['later', (application) => tick().then(() => application.boot())],
  ])('tells a synchronous provider that asks %s when all the others have booted', async (_, ask) => {
    const connected = gate();
    let asked;
    const application = freshApp({
      providers: [
        provider({ boot: () => void (asked = ask(application)) }),
        provider({ boot: () => connected.opened }),
      ],
    });
    const booting = application.boot();
    await tick();
    expect(await isPending(asked)).toBe(true);
    connected.open();
    await ends(Promise.all([booting, asked]));
    expect(application.isBooted).toBe(true);
  });

  test('may be awaited by a booted callback, while an outside caller waits for that callback', async () => {
    const [log, { opened, open }] = [[], gate()];
    const application = freshApp().booted(async (self) => {
      await tick();
      await self.boot();
      log.push('inside');
      await opened;
    });
    const first = application.boot();
    expect([await isPending(first), log]).toEqual([true, ['inside']]);
    const second = application.boot();
    expect(await isPending(second)).toBe(true);
    open();
    await ends(Promise.all([first, second]));
  });

  const stages = {
    'a booting callback': (step) => freshApp().booting(step),
    'a provider': (step) => freshApp({ providers: [provider({ boot: step })] }),
    'a booted callback': (step) => freshApp().booted(step),
  };

  test.each(Object.keys(stages))('keeps a second caller waiting for %s', async (stage) => {
    const { opened, open } = gate();
    const step = vi.fn(() => opened);
    const application = stages[stage](step);
    const first = application.boot();
    await tick();
    const second = application.boot();
    expect(await isPending(second)).toBe(true);
    open();
    await ends(Promise.all([first, second]));
    expect(step).toHaveBeenCalledOnce();
  });

  test.each(Object.keys(stages))('tells callers before, during and after of the failure of %s', async (stage) => {
    const [error, { opened, fail }] = [new Error('no database'), gate()];
    const application = stages[stage](() => opened);
    const heard = () => application.boot().catch((failure) => failure);
    const before = heard();
    await tick();
    const during = heard();
    fail(error);
    expect([await ends(before), await ends(during), await ends(heard())]).toEqual([error, error, error]);
  });

  test.each(['a booting callback', 'a provider'])(
    'is DISPOSED for every caller when cut short during %s',
    async (stage) => {
      const [never, { opened, open }] = [vi.fn(), gate()];
      const application = stages[stage](() => opened).booted(never);
      application.register(provider({ boot: never }));
      const heard = () => application.boot().catch(({ code }) => code);
      const callers = [heard()];
      await tick();
      callers.push(heard());
      const ending = application.terminate();
      callers.push(heard());
      open();
      await ends(ending);
      expect(await ends(Promise.all([...callers, heard()]))).toEqual(Array(4).fill('DISPOSED'));
      expect([never.mock.calls, application.isBooted]).toEqual([[], false]);
    },
  );
});

describe('terminate()', () => {
  /** An application with one provider, one terminating callback and one value, each of which logs its end. */
  function logging(log, members = {}) {
    const providers = [provider({ shutdown: () => void log.push('shutdown'), ...members })];
    return withResource(freshApp({ providers }), log).terminating(() => log.push('terminating'));
  }

  test.each(['at once', 'after an await'])('resolves for each of its own steps that awaits it %s', async (when) => {
    const log = [];
    const step = (name) => async () => {
      if (when !== 'at once') await tick();
      await application.terminate();
      log.push(name);
    };
    const application = freshApp({ providers: [provider({ shutdown: step('shutdown') })] });
    application.terminating(step('terminating'));
    application.singleton('file', () => ({ [Symbol.asyncDispose]: step('dispose') })).make('file');
    await application.boot();
    await ends(application.terminate());
    expect(log).toEqual(['terminating', 'shutdown', 'dispose']);
  });

  test('still makes an outside caller wait while a provider shuts down', async () => {
    const [log, { opened, open }] = [[], gate()];
    const application = logging(log, { shutdown: () => opened });
    await application.boot();
    const first = application.terminate();
    await tick();
    const second = application.terminate();
    expect(await isPending(second)).toBe(true);
    open();
    await ends(Promise.all([first, second]));
    expect(log).toEqual(['terminating', 'dispose']);
  });

  test('is CIRCULAR for a provider’s boot that awaits it, and goes on once that boot has ended', async () => {
    const log = [];
    const application = logging(log, {
      async boot() {
        await tick();
        log.push((await rejected(this.app.terminate())).code);
      },
    });
    application.register(provider({ boot: () => log.push('the next boot') }));
    await failsAsync(ends(application.boot()), 'DISPOSED');
    await quiet();
    expect(log).toEqual(['CIRCULAR', 'terminating', 'shutdown', 'dispose']);
  });

  test('is CIRCULAR for a build that awaits it, and goes on', async () => {
    const log = [];
    const application = logging(log).singleton('licence', async () => (await tick(), application.terminate()));
    await application.boot();
    await failsAsync(ends(application.makeAsync('licence')), 'CIRCULAR');
    await quiet();
    expect(log).toEqual(['terminating', 'shutdown', 'dispose']);
  });

  test('may be awaited by a booted callback', async () => {
    const log = [];
    const application = logging(log).booted(async (self) => {
      await tick();
      await self.terminate();
      log.push('ended');
    });
    await ends(Promise.allSettled([application.boot()]));
    expect(log).toEqual(['terminating', 'shutdown', 'dispose', 'ended']);
  });

  test('that a factory began lets its callbacks wait for that factory’s value', async () => {
    const [connected, seen] = [gate(), []];
    const application = freshApp().singleton('db', async () => {
      await tick();
      application.terminate().catch(() => {});
      return connected.opened;
    });
    application.terminating(async () => seen.push(await application.makeAsync('db')));
    const db = application.makeAsync('db');
    await quiet();
    connected.open('connection');
    await ends(Promise.all([db, application.terminate()]));
    expect(seen).toEqual(['connection']);
  });

  test('waits for the running boot, calls back, waits for jobs, shuts down and disposes, in that order', async () => {
    const [log, booting, working] = [[], gate(), gate()];
    const application = logging(log, { boot: () => booting.opened.then(() => log.push('boot')) });
    application.scoped('unit', () => closing(log, 'job'));
    const boot = application.boot().catch(() => {});
    const job = runInScope(application, async (scope) => (await working.opened, scope.make('unit')));
    await tick();
    const ending = application.terminate();
    expect([await isPending(ending), log]).toEqual([true, []]);
    booting.open();
    expect([await isPending(ending), log]).toEqual([true, ['boot', 'terminating']]);
    working.open();
    await ends(Promise.all([boot, job, ending]));
    expect(log).toEqual(['boot', 'terminating', 'job', 'shutdown', 'dispose']);
  });

  test('waits for a job in a tenant’s scope, and for one that fails', async () => {
    const [log, first, second] = [[], gate(), gate()];
    const application = logging(log);
    await application.boot();
    const jobs = [
      runInScope(application, () => first.opened).catch(() => {}),
      runInScope(application.createScope(), () => second.opened),
    ];
    const ending = application.terminate();
    first.fail(new Error('job'));
    expect([await isPending(ending), log]).toEqual([true, ['terminating']]);
    second.open();
    await ends(Promise.all([...jobs, ending]));
    expect(log).toEqual(['terminating', 'shutdown', 'dispose']);
  });

  test('waits for other jobs, but not for the one that calls it', async () => {
    const [log, { opened, open }] = [[], gate()];
    const application = logging(log);
    await application.boot();
    const other = runInScope(application, () => opened);
    const caller = runInScope(application, async () => (await tick(), application.terminate()));
    expect([await isPending(caller), log]).toEqual([true, ['terminating']]);
    open();
    await ends(Promise.all([other, caller]));
    expect(log).toEqual(['terminating', 'shutdown', 'dispose']);
  });

  test('still waits for other jobs after the one that called it has ended', async () => {
    const [log, finished] = [[], gate()];
    const application = withResource(freshApp(), log);
    const other = runInScope(application, () => finished.opened.then(() => log.push('job')));
    await runInScope(application, () => void application.terminate());
    await quiet();
    finished.open();
    await ends(Promise.all([other, application.terminate()]));
    expect(log).toEqual(['job', 'dispose']);
  });

  test('does not wait for the promises of the job that calls it, which may be waiting for it', async () => {
    const log = [];
    const application = withResource(freshApp(), log);
    const job = runInScope(application, (scope) => {
      scope.waitUntil(tick().then(() => Promise.all([application.terminate(), application.terminate()])));
    });
    await ends(job);
    expect(log).toEqual(['dispose']);
  });

  test('waits for the promises of others, whatever becomes of those of the job that calls it', async () => {
    const [log, own, audited] = [[], gate(), gate()];
    const application = withResource(freshApp(), log);
    application.waitUntil(audited.opened.then(() => log.push('audit')));
    const job = runInScope(application, (scope) => {
      scope.waitUntil(own.opened);
      void application.terminate();
      void application.terminate();
    });
    own.open();
    await job;
    await quiet();
    audited.open();
    await ends(application.terminate());
    expect(log).toEqual(['audit', 'dispose']);
  });

  test('waits for a build that the job which called it goes on to begin', async () => {
    const [log, built] = [[], gate()];
    const application = withResource(freshApp(), log).scoped('unit', () => built.opened.then(() => log.push('built')));
    const job = runInScope(application, (scope) => (void application.terminate(), scope.makeAsync('unit')));
    await quiet();
    built.open();
    await ends(Promise.all([job, application.terminate()]));
    expect(log).toEqual(['built', 'dispose']);
  });

  test('waits neither for a scope made by hand nor for a job of a fork', async () => {
    const [log, { opened, open }] = [[], gate()];
    const application = logging(log);
    await application.boot();
    application.createScope();
    const job = runInScope(application.fork(), () => opened);
    await ends(application.terminate());
    expect(log).toEqual(['terminating', 'shutdown', 'dispose']);
    open();
    await job;
  });

  test.each([
    [{ timeout: 250 }, 250],
    [undefined, 10_000],
  ])('given %o goes on without a job after %i ms', async (options, limit) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const [log, { opened, open }] = [[], gate()];
    const application = logging(log);
    await application.boot();
    const job = runInScope(application, () => opened);
    const ending = application.terminate(options);
    await tick();
    vi.advanceTimersByTime(limit - 1);
    expect([await isPending(ending), log]).toEqual([true, ['terminating']]);
    vi.advanceTimersByTime(1);
    await ends(ending);
    expect(log).toEqual(['terminating', 'shutdown', 'dispose']);
    open();
    await ends(job);
  });
});

describe('waitUntil', () => {
  test('keeps a container open, and its values undisposed, until the promise settles', async () => {
    const [log, { opened, open }] = [[], gate()];
    const scope = withResource(fresh().createScope(), log).scoped('audit', () => closing(log, 'audit'));
    scope.waitUntil(opened.then(() => scope.make('audit')));
    const disposal = scope.dispose();
    expect([await isPending(disposal), log]).toEqual([true, []]);
    open();
    await ends(disposal);
    expect(log).toEqual(['audit', 'dispose']);
    fails(() => scope.make('audit'), 'DISPOSED');
  });

  test('keeps the parents open too', async () => {
    const [log, { opened, open }] = [[], gate()];
    const c = withResource(fresh(), log).singleton('mailer', () => closing(log, 'mailer'));
    const request = c.createScope().createScope();
    request.waitUntil(opened.then(() => request.make('mailer')));
    const disposal = c.dispose();
    expect([await isPending(disposal), log]).toEqual([true, []]);
    open();
    await ends(disposal);
    expect(log).toEqual(['mailer', 'dispose']);
  });

  test('may be called by a build that the disposal is waiting for', async () => {
    const [log, audited] = [[], gate()];
    const scope = fresh()
      .scoped('unit', async (own) => {
        await tick();
        own.waitUntil(audited.opened.then(() => log.push('audit')));
        return closing(log, 'unit');
      })
      .createScope();
    const both = Promise.all([scope.makeAsync('unit'), scope.dispose()]);
    await quiet();
    audited.open();
    await both;
    expect(log).toEqual(['audit', 'unit']);
  });

  test('does not hold up a sibling or a child', async () => {
    const [log, c] = [[], fresh()];
    const scope = c.createScope();
    scope.waitUntil(gate().opened);
    for (const other of [c.createScope(), scope.createScope()]) await ends(withResource(other, log).dispose());
    expect(log).toEqual(['dispose', 'dispose']);
  });

  test('waits for every promise, also one that is added meanwhile', async () => {
    const [c, first, second, third] = [fresh(), gate(), gate(), gate()];
    c.waitUntil(first.opened.then(() => void c.waitUntil(third.opened)));
    c.waitUntil(second.opened);
    const disposal = c.dispose();
    for (const { open } of [second, first, third]) {
      expect(await isPending(disposal)).toBe(true);
      open();
    }
    await ends(disposal);
  });

  test.each(['before', 'during'])('logs a rejection that comes %s the disposal, and throws nothing', async (when) => {
    const { logged, unhandled } = watchFailures();
    const [log, error, { opened, fail }] = [[], new Error('not sent'), gate()];
    const c = withResource(fresh(), log);
    c.waitUntil(opened);
    const early = when === 'during' ? c.dispose() : undefined;
    fail(error);
    await tick();
    await ends(early ?? c.dispose());
    expect([logged(), unhandled, log]).toEqual([[error], [], ['dispose']]);
  });
});

describe('a rebinding callback that fails with no caller left', () => {
  const error = new Error('bad listener');
  const throwing = () => {
    throw error;
  };
  const rejecting = async () => (await tick(), throwing());

  test.each([
    ['rejects after bind', rejecting, (c) => c.bind('theme', () => 'dark')],
    ['rejects after instance', rejecting, (c) => c.instance('theme', 'dark')],
    ['rejects after extend', rejecting, (c) => c.extend('theme', () => 'dark')],
    ['rejects on an async value', rejecting, (c) => c.singleton('theme', async () => 'dark')],
    ['throws on an async value', throwing, (c) => c.singleton('theme', async () => 'dark')],
  ])('is logged when it %s, and the change holds', async (_, callback, change) => {
    const { logged, unhandled } = watchFailures();
    const c = fresh().singleton('theme', () => 'light');
    c.rebinding('theme', callback);
    change(c);
    await quiet();
    expect([logged(), unhandled, c.make('theme')]).toEqual([[error], [], 'dark']);
  });

  test('is logged when it is the method of a refresh, and other callbacks still hear', async () => {
    const { logged, unhandled } = watchFailures();
    const heard = [];
    const c = fresh().bind('theme', () => 'light');
    c.refresh('theme', { repaint: rejecting }, 'repaint');
    c.rebinding('theme', (_, theme) => heard.push(theme));
    c.bind('theme', () => 'dark');
    await quiet();
    expect([logged(), unhandled, heard]).toEqual([[error], [], ['dark']]);
  });
});

test('a listener that a booting provider added may wait for terminate()', async () => {
  const [log, connected, heard] = [[], gate(), gate()];
  class Provider extends ServiceProvider {
    async boot() {
      setImmediate(() => {
        heard.open(this.app.terminate());
        setImmediate(connected.open);
      });
      await connected.opened;
    }
    shutdown() {
      log.push('shutdown');
    }
  }
  const booting = failsAsync(freshApp({ providers: [Provider] }).boot(), 'DISPOSED');
  await heard.opened;
  expect(log).toEqual(['shutdown']);
  await booting;
});
