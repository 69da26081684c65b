import { Config, ServiceProvider, factory, fromConfig, injecting, lazy, token, validate } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test, vi } from 'vitest';
import { closing, fails, fresh, freshApp, gate, needing, rejected, tick } from '../support/helpers.js';
import { ends } from '../support/settling.js';

const holding = (...inject) =>
  class {
    static inject = inject;
    constructor(public held) {}
  };

describe('a child', () => {
  test("inherits bindings, shares its parent's singletons, and keeps its own to itself", () => {
    const root = fresh().singleton('log', () => ({}));
    const [a, b] = [root.createChild(), root.createChild()].map((child) => child.singleton('db', () => ({})));
    root.bind('late', () => 'late');
    expect(a.make('log')).toBe(root.make('log'));
    expect(a.createScope().make('db')).toBe(a.make('db'));
    expect(a.make('db')).not.toBe(b.make('db'));
    expect(a.make('late')).toBe('late');
    fails(() => root.make('db'), 'NOT_BOUND');
  });

  test('keeps no scoped value, and its singletons hold none', () => {
    const Checkout = holding('basket');
    const child = fresh()
      .scoped('basket', () => ({}))
      .createChild()
      .singleton(Checkout)
      .singleton('byFactory', (c) => c.make('basket'))
      .singleton('lazily', holding(lazy('basket')));
    const scope = child.createScope();
    fails(() => child.make('basket'), 'NO_SCOPE', ['basket'], /child/);
    fails(() => scope.make(Checkout), 'CAPTIVE', [Checkout, 'basket']);
    fails(() => scope.make('byFactory'), 'CAPTIVE');
    fails(() => scope.make('lazily').held(), 'CAPTIVE');
    expect(validate(child).problems.map(({ code }) => code)).toEqual(['CAPTIVE', 'CAPTIVE']);
  });

  test('may supply a key, which its singletons may use and its scopes may replace', () => {
    const Tenant = token('Tenant');
    const Prices = holding(Tenant);
    const root = fresh().supplied(Tenant);
    root.extend(Tenant, (name) => name.toUpperCase());
    const child = root.createChild().singleton(Prices);
    child.instance(Tenant, 'acme');
    const scope = child.createScope();
    scope.instance(Tenant, 'other');
    expect([scope.make(Prices).held, child.createScope().make(Tenant), scope.make(Tenant)]).toEqual([
      'ACME',
      'ACME',
      'other',
    ]);
    expect(validate(child).problems).toEqual([]);
    fails(() => root.createScope().make(Tenant), 'NOT_BOUND');
  });

  test("gets its parent's binding back when its instance is forgotten", () => {
    const root = fresh().singleton('db', () => ({}));
    const child = root.createChild();
    child.instance('db', 'own');
    child.forgetInstance('db');
    expect(child.make('db')).toBe(root.make('db'));
  });

  test('has a fork that is a child too', () => {
    const fork = fresh()
      .scoped('basket', () => ({}))
      .createChild()
      .fork();
    fails(() => fork.make('basket'), 'NO_SCOPE');
  });

  test('cannot be made from a scope, or from a container that has been disposed', async () => {
    const root = fresh();
    fails(() => root.createScope().createChild(), 'BAD_ARGUMENT', undefined, /scope/);
    await root.dispose();
    fails(() => root.createChild(), 'DISPOSED');
  });
});

describe('disposing', () => {
  function family(root = fresh()) {
    const log = [];
    const open = (container, name) => (container.singleton(name, () => closing(log, name)).make(name), container);
    return { log, open, root: open(root, 'root') };
  }

  test('a parent disposes its children first, newest first, and each once', async () => {
    const { log, open, root } = family();
    const [a, b, c] = ['a', 'b', 'c'].map((name) => open(root.createChild(), name));
    open(a.createChild(), 'grandchild');
    await b.dispose();
    await Promise.all([root.dispose(), c.dispose()]);
    expect(log).toEqual(['b', 'c', 'grandchild', 'a', 'root']);
  });

  test("a child's failure reaches its parent's caller, and the rest is disposed", async () => {
    const { log, root } = family();
    const failure = new Error('stuck');
    root
      .createChild()
      .singleton('db', () => ({}))
      .disposing('db', () => Promise.reject(failure))
      .make('db');
    expect((await rejected(root.dispose())).errors).toEqual([failure]);
    expect(log).toEqual(['root']);
  });

  test.each(['child', 'parent'])(
    "the %s waits for the child's running scopes, which can still resolve",
    async (which) => {
      const { log, open, root } = family();
      const child = open(root.createChild(), 'child');
      const { opened, open: finish } = gate();
      const request = runInScope(child, async (scope) => (await opened, open(scope, 'request').make('root')));
      const disposal = (which === 'child' ? child : root).dispose();
      await tick();
      expect(log).toEqual([]);
      finish();
      await Promise.all([request, disposal]);
      expect(log.slice(0, 2)).toEqual(['request', 'child']);
    },
  );

  test.each(['child', 'parent'])(
    "a scope of a child may await the %s's disposal, which then follows its own",
    async (which) => {
      const { log, open, root } = family();
      const child = open(root.createChild(), 'child');
      const request = runInScope(child, async (scope) => {
        await (which === 'child' ? child : root).dispose();
        open(scope, 'request');
      });
      await ends(request);
      await child.dispose();
      expect(log.slice(0, 2)).toEqual(['request', 'child']);
    },
  );

  test.each(['dispose', 'terminate'])("a child's disposer may await its parent's %s()", async (method) => {
    const { log, root } = family(freshApp());
    const child = root.createChild().singleton('db', () => ({}));
    child.disposing('db', async () => (await tick(), root[method]())).make('db');
    await ends(child.dispose());
    await root[method]();
    expect(log).toEqual(['root']);
  });

  test('a child that is closing takes new work only from its running scopes', async () => {
    const child = fresh().createChild();
    const { opened, open } = gate();
    const request = runInScope(child, async () => (await opened, runInScope(child, () => 'nested')));
    const disposal = child.dispose();
    await expect(runInScope(child, () => {})).rejects.toMatchObject({ code: 'DISPOSED' });
    open();
    expect(await Promise.all([request, disposal])).toEqual(['nested', undefined]);
  });

  test('a scope whose factory returns a child does not dispose it', async () => {
    const { log, open, root } = family();
    const child = open(root.createChild(), 'child');
    await runInScope(
      root.scoped('tenant', () => child),
      (scope) => void scope.make('tenant'),
    );
    expect(log).toEqual([]);
  });

  test("terminate does not wait past its timeout for a child's scope", async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const { log, open, root } = family(freshApp());
    void runInScope(open(root.createChild(), 'child'), () => gate().opened);
    await root.terminate({ timeout: 0 });
    expect(log).toEqual(['child', 'root']);
    warn.mockRestore();
  });
});

describe('a container that is closing', () => {
  const migrating = (opened) => async (c) => (await opened, runInScope(c, (job) => job.make('migrations')));

  test.each(['child', 'parent'])("lets a child's request finish with all that it starts, as the %s", async (which) => {
    const { opened, open } = gate();
    const root = fresh().scoped('migrations', () => 'done');
    const child = root.singleton('shared', migrating(opened)).createChild().singleton('db', migrating(opened));
    const request = runInScope(child, async (scope) => [
      await scope.makeAsync('db'),
      await scope.makeAsync('shared'),
      await runInScope(child.createChild(), (job) => job.make('migrations')),
    ]);
    const disposal = (which === 'child' ? child : root).dispose();
    await tick();
    open();
    expect(await request).toEqual(['done', 'done', 'done']);
    await disposal;
  });

  test('waits for a job that a build has started and does not await', async () => {
    const { opened, open } = gate();
    const child = fresh()
      .bind('name', () => 'served')
      .createChild();
    let job;
    child.singleton('db', async (c) => {
      await tick();
      job = runInScope(c, async (scope) => (await opened, scope.make('name')));
    });
    const build = child.makeAsync('db');
    const disposal = child.dispose();
    await build;
    await tick();
    open();
    expect(await job).toBe('served');
    await disposal;
  });

  test("keeps every child open for one child's request, and lets a child's disposer run a job", async () => {
    const { opened, open } = gate();
    const root = fresh().bind('name', () => 'served');
    const [older, newer] = [root.createChild(), root.createChild()];
    const flushed = [];
    newer.singleton('db', () => ({})).disposing('db', () => runInScope(root, (job) => flushed.push(job.make('name'))));
    const request = runInScope(older, async () => (await opened, runInScope(newer, (job) => job.make('db'))));
    const disposal = root.dispose();
    await tick();
    open();
    expect(await request).toEqual({});
    await disposal;
    expect(flushed).toEqual(['served']);
  });

  test.each([0, 1])('refuses jobs and children from elsewhere, also below it, at depth %i', async (depth) => {
    const { opened, open } = gate();
    const closed = depth === 0 ? fresh() : fresh().createChild();
    const [idle, busy] = [closed.createChild(), closed.createChild()];
    const later = gate();
    let leftBehind;
    await runInScope(idle, () => void (leftBehind = later.opened.then(() => runInScope(idle, () => {}))));
    const request = runInScope(busy, () => opened);
    const disposal = closed.dispose();
    for (const each of [closed, idle, busy]) {
      fails(() => each.createChild(), 'DISPOSED');
      await expect(runInScope(each, () => {})).rejects.toMatchObject({ code: 'DISPOSED' });
    }
    later.open();
    await expect(leftBehind).rejects.toMatchObject({ code: 'DISPOSED' });
    open();
    await Promise.all([request, disposal]);
  });

  test.each([0, 1])('serves a promise that it was given outside any scope, at depth %i', async (depth) => {
    const root = fresh().bind('name', () => 'served');
    const closed = depth === 0 ? root : root.createChild();
    const child = closed.createChild();
    const serve = (each) => runInScope(each, (job) => job.make('name'));
    const work = tick().then(() => Promise.all([closed, child, closed.createChild()].map(serve)));
    closed.waitUntil(work);
    await closed.dispose();
    expect(await work).toEqual(['served', 'served', 'served']);
  });

  test("is not kept open to others by a request's promise", async () => {
    const { opened, open } = gate();
    const root = fresh();
    const request = runInScope(root.createChild(), (scope) => scope.waitUntil(opened));
    const disposal = root.dispose();
    fails(() => root.createChild(), 'DISPOSED');
    open();
    await Promise.all([request, disposal]);
  });

  test('as a root, does not wait for a job of its own, which may end only when a singleton closes', async () => {
    const { opened, open } = gate();
    const root = fresh().singleton('queue', () => ({ closed: opened, [Symbol.dispose]: open }));
    const worker = runInScope(root, async (job) => (await job.make('queue').closed, 'stopped'));
    await ends(root.dispose());
    expect(await worker).toBe('stopped');
  });

  test.each([
    ['gives up on', 0, () => gate().opened, ['child']],
    ['waits within its timeout for', Infinity, tick, ['served', 'child']],
  ])("terminate %s a child's request that begins while providers shut down", async (_, timeout, wait, expected) => {
    const log = [];
    class Queue extends ServiceProvider {
      shutdown() {
        const child = this.app.createChild().singleton('db', () => closing(log, 'child'));
        void runInScope(child, async (job) => (job.make('db'), await wait(), job.make('db'), log.push('served')));
      }
    }
    const app = freshApp({ providers: [Queue], log: () => {} });
    await app.boot();
    await app.terminate({ timeout });
    expect(log).toEqual(expected);
  });

  test.each(['createChild', 'createScope'])(
    'as the fork of a container from %s(), takes its parents along',
    async (how) => {
      const log = [];
      const failure = new Error('stuck');
      const root = freshApp().singleton('pool', () => closing(log, 'pool'));
      root.singleton('bad', () => ({})).disposing('bad', () => Promise.reject(failure));
      const middle = root.createChild().singleton('db', () => closing(log, 'db'));
      const original = middle[how]().singleton('own', () => closing(log, 'own'));
      const fork = original.fork();
      for (const key of ['own', 'db', 'pool', 'bad']) fork.make(key);
      await fork.createScope().dispose();
      expect(log).toEqual([]);
      expect((await rejected(fork.dispose())).errors).toEqual([failure]);
      await fork.dispose();
      expect(log).toEqual(['own', 'db', 'pool']);
      expect(original.make('pool')).toBeDefined();
    },
  );
});

describe('validate', () => {
  class Db {}
  const shared = (container, roots?) =>
    validate(container, roots).warnings.flatMap(({ code, path }) => (code === 'SHARED_ANYWAY' ? [path] : []));

  test('covers the live children at any depth, and lists once what they share', async () => {
    const root = fresh();
    const Prices = needing('missing');
    const children = [root.createChild(), root.createChild()].map((child) => child.singleton(Prices));
    children[0].createChild().bind('deep', needing('absent'));
    const paths = () => validate(root).problems.map(({ path }) => path.at(-1));
    expect(paths()).toEqual(['missing', 'absent']);
    await children[0].dispose();
    expect(paths()).toEqual(['missing']);
    await children[1].dispose();
    expect(validate(root).ok).toBe(true);
  });

  test("does not call a parent's rule unused because a child replaces it", () => {
    const Page = needing('disk');
    const root = fresh().bind(Page);
    for (const each of [root, root.createChild()]) each.when(Page).needs('disk').giveValue(each);
    expect(validate(root).warnings).toEqual([]);
  });

  test.each([
    ['directly', Db],
    ['through a transient', needing(Db)],
    ['lazily', lazy(Db)],
    ['by an alias', 'db'],
  ])("warns of a parent's singleton that needs a child's key %s", (_, need) => {
    const Orders = needing(need);
    const root = fresh().singleton(Db).alias(Db, 'db').singleton(Orders);
    const children = [root.createChild(), root.createChild()].map((child) => child.singleton(Db));
    expect(shared(root)).toEqual([[Orders, Db]]);
    expect(shared(children[0].createScope(), [needing(Orders)])).toEqual([[Orders, Db]]);
    for (const child of children) child.singleton(Orders);
    expect(shared(root)).toEqual([]);
  });

  test("warns of a singleton that keeps the parent's settings", () => {
    const Orders = needing(fromConfig('site'));
    const app = freshApp({ config: { site: 'central' } }).singleton(Orders);
    app.createChild().instance(Config, new Config({ site: 'own' }));
    app.singleton('pool', needing(fromConfig('db', 'central')));
    expect(shared(app)).toEqual([[Orders, Config]]);
  });

  test('only warns where an inherited key would fail on a child, which may never be asked for it', () => {
    const app = freshApp({ config: { cron: 'hourly' } }).bind('cron', needing(fromConfig('cron')));
    app.createChild().instance('config', {});
    expect(validate(app)).toMatchObject({ ok: true, warnings: [{ message: expect.stringMatching(/'cron'.*child/s) }] });
  });

  test('does not warn where the singleton asks at each use, or a rule has settled it', () => {
    const [Orders, Registry] = [needing(factory(Db)), needing(Db)];
    const root = fresh().singleton(Db).singleton(Orders).singleton(Registry);
    root.when(Registry).needs(Db).give(Db);
    root.createChild().singleton(Db);
    expect(shared(root)).toEqual([]);
  });
});

test("a request's value that is given to its root or child is warned of, once for each key", async () => {
  const log = vi.fn();
  const root = fresh({ log }).supplied('user').supplied('tenant');
  const child = root.createChild();
  child.instance('tenant', 'from outside');
  await runInScope(child, (scope) => {
    scope.instance('user', 'own');
    root.createChild().instance('tenant', 'new');
    root.instance('other', 'not supplied');
    expect(log).not.toHaveBeenCalled();
    for (const each of [child, child, root, root]) each.instance('user', 'leaked');
  });
  expect(log.mock.calls.map(([{ level, message }]) => [level, /'user'.*(child|root)/.exec(message)[1]])).toEqual([
    ['warn', 'child'],
    ['warn', 'root'],
  ]);
});

describe('fromConfig', () => {
  const siteOf = (container) => container.make(fromConfig('site'));

  test.each(['createScope', 'createChild'])('reads the Config that a container from %s() binds', (method) => {
    const app = freshApp({ config: { site: 'central' } });
    const [a, b] = [app[method](), app[method]()];
    a.instance(Config, new Config({ site: 'a' }));
    b.singleton(
      Config,
      injecting([fromConfig('site')], (site) => new Config({ site: `${site}/b` })),
    );
    const inner = a.createScope();
    inner.instance('config', { site: 'inner' });
    expect([app, a, a.createScope(), b, inner].map(siteOf)).toEqual(['central', 'a', 'a', 'central/b', 'inner']);
  });

  test('reads whichever of the two names was bound last', () => {
    const app = freshApp({ config: { site: 'first' } });
    app.instance(Config, new Config({ site: 'second' }));
    expect([app, app.fork()].map(siteOf)).toEqual(['second', 'second']);
    app.instance('config', { site: 'third' });
    expect([app, app.fork()].map(siteOf)).toEqual(['third', 'third']);
  });

  test("ignores a Config that was never an alias of 'config'", () => {
    const c = fresh();
    c.instance('config', { site: 'raw' });
    c.instance(Config, new Config({ site: 'other' }));
    expect(siteOf(c)).toBe('raw');
  });
});
