import { Config, fromConfig, injecting, lazy, token, validate } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test, vi } from 'vitest';
import { closing, fails, fresh, freshApp, gate, rejected, tick } from '../support/helpers.js';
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
