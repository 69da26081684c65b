// Workers stop a request's work when its response ends, and refuse one request's I/O to another.
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { gate } from '../../support/helpers.js';
import { dates, startWorkers } from './workerd.js';

const routes = `
  import { env } from 'cloudflare:workers';
  import { Application, Container, ServiceProvider } from 'keelson';

  const ask = async (name) => (await env.TEST.fetch('http://127.0.0.1/' + name)).text();
  const container = new Container();
  for (const name of ['shared', 'dropped', 'left']) container.singleton(name, () => ask(name));
  container.scoped('bytes', async () => (await scheduler.wait(1), new Uint8Array(100_000).fill(7)));
  function streamOf(scope, options) {
    const pull = async (controller) => (controller.enqueue(await scope.makeAsync('bytes')), controller.close());
    return new ReadableStream({ pull, ...options });
  }
  container.scoped('unit', () => ({ [Symbol.asyncDispose]: () => ask('closing').then(() => ask('closed')) }));

  // No timer may be set at the top level, before any request.
  class Settings { text = 'made'; }
  class Provider extends ServiceProvider { async boot() { this.app.instance('state', 'booted'); } }
  const early = new Application({ providers: [Provider] }).singleton(Settings).singleton('late', async () => 'awaited');
  await early.boot();
  const atStart = [early.make(Settings).text, early.make('state'), await early.makeAsync('late')].join();

  const tenant = container.createChild().singleton('tenant', () => ask('acme'));
  const optionsFor = (urlOf) => ({ container: (given) => (urlOf(given).endsWith('/tenant') ? tenant : undefined) });

  const headers = { 'content-encoding': 'gzip' };
  const routes = {
    early: () => new Response(atStart),
    wait: async (scope, name) => new Response(await scope.makeAsync(name)),
    join: async (scope, name) => new Response((await Promise.all([scope.makeAsync(name), ask('joined')]))[0]),
    start: (_, name) => (container.makeAsync(name), new Response('started')),
    later: (scope) => (scope.make('unit'), scope.waitUntil(ask('mail')), new Response('sent')),
    compress: () => new Response('hello', { headers }),
    compressed: () => new Response(new Uint8Array([${gzipSync('hello').join()}]), { headers, encodeBody: 'manual' }),
    fixed: (scope) => new Response(streamOf(scope).pipeThrough(new FixedLengthStream(100_000))),
    expected: (scope) => new Response(streamOf(scope, { expectedLength: 100_000 })),
    proxy: () => env.TEST.fetch('http://127.0.0.1/upstream'),
  };
  function respond(request, scope) {
    const [, route, name] = new URL(request.url).pathname.split('/');
    return routes[route](scope, name);
  }`;

const workers = {
  'keelson/fetch': `
    import { requestScope } from 'keelson/fetch';
    const inScope = requestScope(container, optionsFor((request) => request.url));
    export default { fetch: (request, _, ctx) => inScope(request, (scope) => respond(request, scope), ctx) };`,
  'keelson/hono': `
    import { Hono } from 'hono';
    import { requestScope, scopeOf } from 'keelson/hono';
    const scoped = requestScope(container, optionsFor((context) => context.req.url));
    export default new Hono().use(scoped, (context) => respond(context.req.raw, scopeOf(context)));`,
};
workers['keelson/hono on Hono 5'] = workers['keelson/hono'].replace("'hono'", "'hono5'");

const settings = Object.keys(workers).flatMap((name) => dates.map((date) => [name, date]));

describe.each(settings)('%s, with the date %s', { timeout: 20_000 }, (name, compatibilityDate) => {
  /** The Worker asks the test for something by name, and waits until the test answers. */
  const questions = new Map();
  const question = (name) => questions.get(name) ?? questions.set(name, { asked: gate(), answer: gate() }).get(name);
  const asked = (name) => question(name).asked.opened;
  const answer = (name) => question(name).answer.open(new Response(name));
  function TEST(request) {
    const { asked, answer } = question(new URL(request.url).pathname.slice(1));
    asked.open('asked');
    return answer.opened;
  }

  let running;
  beforeAll(async () => {
    const stdin = { contents: routes + workers[name], resolveDir: '.' };
    running = await startWorkers({ stdin }, [{ compatibilityDate, serviceBindings: { TEST } }]);
  });
  afterAll(() => running?.stop());

  const send = (path, onResponse?) =>
    get({ host: '127.0.0.1', port: running.ports[0], path, headers: { 'accept-encoding': 'gzip' } }, onResponse);
  const bytesOf = (path) => new Promise((resolve) => send(path, resolve)).then(buffer);
  const textOf = (path) => bytesOf(path).then(String);

  test('an application boots, and singletons are made, at the top level', async () => {
    expect(await textOf('/early')).toBe('made,booted,awaited');
  });

  test('a tenant’s singleton that a request starts to build is there for the next', async () => {
    const first = send('/wait/tenant').on('error', () => {});
    await asked('acme');
    first.destroy();
    await bytesOf('/compress');
    answer('acme');
    expect(await textOf('/wait/tenant')).toBe('acme');
  });

  test('two requests that wait for one singleton are both answered', async () => {
    const first = textOf('/wait/shared');
    await asked('shared');
    const second = textOf('/join/shared');
    await asked('joined');
    answer('joined');
    answer('shared');
    expect([await first, await second]).toEqual(['shared', 'shared']);
  });

  test('a singleton that a request starts and does not wait for is there for the next', async () => {
    expect(await textOf('/start/left')).toBe('started');
    await bytesOf('/compress');
    answer('left');
    expect(await textOf('/wait/left')).toBe('left');
  });

  test('a singleton whose first client hangs up is there for the next', async () => {
    const first = send('/wait/dropped').on('error', () => {});
    await asked('dropped');
    first.destroy();
    await bytesOf('/compress');
    answer('dropped');
    expect(await textOf('/wait/dropped')).toBe('dropped');
  });

  test('work given to waitUntil and an async disposer finish after the response', async () => {
    expect(await textOf('/later')).toBe('sent');
    for (const name of ['mail', 'closing', 'closed']) {
      expect(await asked(name)).toBe('asked');
      answer(name);
    }
  });

  test.each(['compress', 'compressed'])('the body of /%s is compressed once', async (path) => {
    expect(String(gunzipSync(await bytesOf(`/${path}`)))).toBe('hello');
  });

  test.each([
    ['a FixedLengthStream', '/fixed'],
    ['a stream with an expectedLength', '/expected'],
  ])('%s is sent with its length', async (_, path) => {
    const response = await new Promise((resolve) => send(path, resolve));
    expect([response.headers['content-length'], Buffer.alloc(100_000, 7).equals(await buffer(response))]).toEqual([
      '100000',
      true,
    ]);
  });

  test('the response of another service is passed on', async () => {
    answer('upstream');
    expect(await textOf('/proxy')).toBe('upstream');
  });
});
