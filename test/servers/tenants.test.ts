// The option `container`, which opens a request's scope on a child.
import { once } from 'node:events';
import { get } from 'node:http';
import { Hono } from 'hono';
import { Application, Container, app, facade, injecting } from 'keelson';
import * as forFetch from 'keelson/fetch';
import * as forHono from 'keelson/hono';
import * as forKoa from 'keelson/koa';
import Koa from 'koa';
import { describe, expect, test } from 'vitest';
import { fails, gate, tick } from '../support/helpers.js';
import { listen } from './helpers.js';
import { everyAdapter, withActions } from './listeners.js';

/** Each container has a `shop` with its name, and each scope a `unit` that knows its shop. Disposals are logged. */
function withTenants() {
  const [log, news] = [[], new EventTarget()];
  const closing = (name, entry) => ({
    name,
    read: () => name,
    [Symbol.dispose]: () => (log.push(entry), news.dispatchEvent(new Event(entry))),
  });
  const named = (container, name) => container.singleton('shop', () => closing(name, `shop of ${name}`));
  const root = named(new Application(), 'root');
  root.scoped(
    'unit',
    injecting(['shop'], ({ name }) => closing(name, `unit of ${name}`)),
  );
  const acme = named(root.createChild(), 'acme');
  const tenants = { root, acme, zeta: named(root.createChild(), 'zeta'), branch: named(acme.createChild(), 'branch') };
  return { ...tenants, tenants, log, logged: async (entry) => log.includes(entry) || once(news, entry) };
}

const Unit = facade('unit');
const nameOfUnit = injecting(['unit'], (unit) => unit.name);
const codeOf = (error) => error.code ?? error.message;

describe.each(Object.entries(everyAdapter))('%s', (name, { adapter, header, listenerOf }) => {
  async function serve(...args) {
    const url = await listen(await listenerOf(...args));
    return Object.assign(async (tenant = '') => (await fetch(url, { headers: { tenant } })).text(), { url });
  }

  test.each([
    ['gives', (child) => child],
    ['promises', (child) => tick().then(() => child)],
  ])('each request is served from the container that the option %s', async (_, give) => {
    const { root, tenants } = withTenants();
    const container = (request) => give(tenants[header(request, 'tenant')]);
    const target = injecting(['unit', adapter.HttpRequest], async function* (unit, request) {
      yield `${unit.name} `;
      await tick();
      yield [app('unit') === unit, adapter.scopeOf(request) === app(), Unit.read()].join(' ');
    });
    const ask = await serve(root, target, { container });
    expect(await Promise.all(['acme', 'zeta', 'branch', 'root', 'none'].map(ask))).toEqual(
      ['acme', 'zeta', 'branch', 'root', 'root'].map((tenant) => `${tenant} true true ${tenant}`),
    );
  });

  test('with ambient: false, the target still has the child', async () => {
    const { root, acme } = withTenants();
    expect(await (await serve(root, nameOfUnit, { ambient: false, container: async () => acme }))()).toBe('acme');
  });

  test('the option has a scope on the outer container, which outlasts the child’s and hands on what it was given', async () => {
    const { root, acme, log, logged } = withTenants();
    const container = (request) => (adapter.scopeOf(request).instance('user', `user of ${Unit.read()}`), acme);
    const ask = await serve(root, () => `${app('user')} at ${Unit.read()}`, { container });
    expect(await ask()).toBe('user of root at acme');
    await logged('unit of root');
    expect(log).toEqual(['unit of acme', 'unit of root']);
  });

  test('a disposer sees the child', async () => {
    const [{ root, acme }, seen] = [withTenants(), gate()];
    acme.disposing('unit', () => seen.open(app('shop').name));
    await (
      await serve(root, nameOfUnit, { container: () => acme })
    )();
    expect(await seen.opened).toBe('acme');
  });

  test.each([
    ['throws', () => JSON.parse('{'), /JSON/],
    ['rejects', () => Promise.reject(new Error('no such tenant')), /^no such tenant$/],
    ['rejects with nothing', () => Promise.reject(), /gave no reason/],
    ['gives null', () => null, /^BAD_ARGUMENT$/],
    ['gives another root', () => new Container(), /^BAD_ARGUMENT$/],
    ['gives the child of another root', () => new Container().createChild(), /^BAD_ARGUMENT$/],
    ['gives a scope', ({ acme }) => acme.createScope(), /^BAD_ARGUMENT$/],
    ['gives a child that has closed', ({ acme }) => acme.dispose().then(() => acme), /^DISPOSED$/],
  ])('if the option %s, only the error handler runs', async (_, pick, expected) => {
    const [tenants, calls] = [withTenants(), []];
    const ask = await serve(
      tenants.root,
      () => String(calls.push('target')),
      { container: () => pick(tenants) },
      codeOf,
    );
    expect([await ask(), calls]).toEqual([expect.stringMatching(expected), []]);
  });

  test('the parent and the sibling of the container that was given are refused', async () => {
    const { acme, tenants } = withTenants();
    const container = (request) => tenants[header(request, 'tenant')];
    const ask = await serve(acme, nameOfUnit, { container }, codeOf);
    expect(await Promise.all(['root', 'zeta', 'branch'].map(ask))).toEqual(['BAD_ARGUMENT', 'BAD_ARGUMENT', 'branch']);
  });

  // The caller of `inScope` is outside the scope, and has no error handler inside it.
  test.runIf(name in withActions).each([
    ['the target', 'acme'],
    ['the option', 'root'],
  ])('when %s fails, the error handler has a scope on %s', async (failing, expected) => {
    const { root, acme, logged } = withTenants();
    const fail = () => Promise.reject(new Error('broken'));
    const onError = async (_, request) => (await tick(), `${Unit.read()} ${adapter.scopeOf(request) === app()}`);
    const ask = await serve(root, fail, { container: failing === 'the option' ? fail : () => acme }, onError);
    expect(await ask()).toBe(`${expected} true`);
    await logged(`unit of ${expected}`);
  });

  test('a closing child finishes its requests, and refuses new ones', async () => {
    const [{ root, acme, log }, reached, held] = [withTenants(), gate(), gate()];
    const target = async () => (reached.open(), await held.opened, Unit.read());
    const ask = await serve(root, target, { container: () => acme }, codeOf);
    const first = ask();
    await reached.opened;
    const closed = acme.dispose();
    expect(await ask()).toBe('DISPOSED');
    held.open();
    expect([await first, await closed, log]).toEqual(['acme', undefined, ['unit of acme', 'shop of acme']]);
  });

  test('terminate waits for a request that is waiting for the option, which may still open a tenant', async () => {
    const [{ root, log }, reached, held] = [withTenants(), gate(), gate()];
    const container = async () => (reached.open(), await held.opened, root.createChild());
    const answer = (await serve(root, nameOfUnit, { container }, codeOf))();
    await reached.opened;
    const terminated = root.terminate();
    for (let turn = 0; turn < 20; turn++) await tick();
    held.open();
    expect([await answer, await terminated, log]).toEqual(['root', undefined, ['unit of root', 'shop of root']]);
  });

  test.each([
    ['its own tenant', ({ acme }) => acme.dispose()],
    ['the application', ({ root }) => root.terminate({ timeout: Infinity })],
  ])('a request that closes %s does not wait for itself', { timeout: 20_000 }, async (_, close) => {
    const tenants = withTenants();
    const target = async () => (Unit.read(), await close(tenants), 'closed');
    expect(await (await serve(tenants.root, target, { container: () => tenants.acme }))()).toBe('closed');
    await tenants.logged('shop of acme');
  });

  test('a client that hangs up while the option is at work leaves no scope open', { timeout: 20_000 }, async () => {
    const [{ root, acme, log, logged }, reached, held] = [withTenants(), gate(), gate()];
    const container = async () => (reached.open(), await held.opened, Unit.read(), acme);
    const client = get((await serve(root, nameOfUnit, { container })).url).on('error', () => {});
    await reached.opened;
    client.destroy();
    for (let turn = 0; turn < 20; turn++) await tick();
    held.open();
    await logged('unit of root');
    expect(log).toEqual(['unit of acme', 'unit of root']);
  });

  test('the option must be a function', () => {
    const { root, acme } = withTenants();
    fails(
      () => adapter.requestScope(root, { container: acme }),
      'BAD_ARGUMENT',
      undefined,
      'container to be a function',
    );
  });
});

test('on a path with no route, Hono’s error handler hears of the option’s failure, and scopeOf has the scope', async () => {
  const container = () => Promise.reject(new Error('no such tenant'));
  const server = new Hono().use(forHono.requestScope(withTenants().root, { container }));
  server.onError((error, context) => context.text(`${error.message} ${forHono.scopeOf(context).make('unit').name}`));
  expect(await (await server.request('/')).text()).toBe('no such tenant root');
});

test('Koa middleware ahead of requestScope catches the option’s failure, and scopeOf has the scope', async () => {
  const container = () => Promise.reject(new Error('no such tenant'));
  const server = new Koa().use((context, next) =>
    next().catch((error) => (context.body = `${error.message} ${forKoa.scopeOf(context).make('unit').name}`)),
  );
  const url = await listen(server.use(forKoa.requestScope(withTenants().root, { container })).callback());
  expect(await (await fetch(url)).text()).toBe('no such tenant root');
});

test('a host waits for a child’s singleton that the request began, and for both scopes', async () => {
  const [{ root, acme, log }, held, kept] = [withTenants(), gate(), []];
  acme.singleton('slow', () => held.opened.then(() => log.push('built')));
  const inScope = forFetch.requestScope(root, { container: () => (Unit.read(), acme) });
  const handler = () => (Unit.read(), acme.makeAsync('slow'), new Response(null));
  await inScope(new Request('http://127.0.0.1/'), handler, { waitUntil: (work) => kept.push(work) });
  tick().then(tick).then(held.open);
  await Promise.all(kept);
  expect(log).toEqual(['unit of acme', 'unit of root', 'built']);
});
