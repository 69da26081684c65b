// What is particular to one framework: its test helpers, its versions and its ways of nesting.
import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:http2';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import websocket from '@fastify/websocket';
import express5 from 'express';
import express4 from 'express4';
import fastify from 'fastify';
import fastify4 from 'fastify4';
import { Hono } from 'hono';
import { testClient } from 'hono/testing';
import { Container, app } from 'keelson';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forHono from 'keelson/hono';
import * as forKoa from 'keelson/koa';
import Koa from 'koa';
import supertest from 'supertest';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { fails, failsAsync, gate, tick } from '../support/helpers.js';

/** A container whose scoped `unit` says whether it is open. */
function withUnit() {
  const { opened: disposed, open } = gate();
  const container = new Container().scoped('unit', () => ({ state: 'open', [Symbol.dispose]: () => open('disposed') }));
  return { container, disposed };
}

const state = async () => (await tick(), app('unit').state);

/** Left to itself, supertest would listen on every interface. */
async function clientOf(server) {
  const listener = server.listen(0, '127.0.0.1');
  onTestFinished(() => void listener.close().closeAllConnections());
  await once(listener, 'listening');
  return supertest(listener);
}

describe.each([
  [4, express4],
  [5, express5],
])('Express %i', (_, express) => {
  const { requestScope, action } = forExpress;

  test('supertest gets an answer, and the scope ends', async () => {
    const { container, disposed } = withUnit();
    const client = await clientOf(express().use(requestScope(container)).get('/', action(state)));
    expect([(await client.get('/')).text, await disposed]).toEqual(['open', 'disposed']);
  });

  test('a rejected action reaches the error middleware, which has the scope of a router', async () => {
    const { container, disposed } = withUnit();
    const router = express.Router().use(requestScope(container));
    router.get(
      '/',
      action(() => Promise.reject(new Error('broken'))),
    );
    const server = express().use(router);
    server.use(async (error, _request, response, _next) => response.send(`${error.message} ${await state()}`));
    expect([(await (await clientOf(server)).get('/')).text, await disposed]).toEqual(['broken open', 'disposed']);
  });

  test('a route that is added after the first request keeps the scope too', async () => {
    const { container } = withUnit();
    const [server, after] = [express().use(requestScope(container)), gate()];
    const client = await clientOf(server);
    await client.get('/').expect(404);
    const answered = gate();
    server.get('/', async (_, response) => (response.end(), await answered.opened, after.open(await state())));
    answered.open(await client.get('/'));
    expect(await after.opened).toBe('open');
  });

  test('an action without requestScope says what to add', async () => {
    const response = await (await clientOf(express().get('/', action(state)))).get('/');
    expect([response.status, response.text]).toEqual([500, expect.stringContaining('Add requestScope(container)')]);
  });
});

describe('Fastify', () => {
  const { requestScope, action } = forFastify;

  test.each([
    ['a value', state],
    ['a stream', () => Readable.from([state()])],
  ])('inject() gets %s, and the scope ends', async (_, target) => {
    const { container, disposed } = withUnit();
    const server = fastify().register(requestScope(container)).get('/', action(target));
    expect([(await server.inject('/')).body, await disposed]).toEqual(['open', 'disposed']);
  });

  test.each(['before', 'after'])('injectWS() has a scope, with the plugin registered %s', async (order) => {
    const { container, disposed } = withUnit();
    const plugins = [websocket, requestScope(container)];
    const server = fastify();
    for (const plugin of order === 'before' ? plugins : plugins.reverse()) await server.register(plugin);
    server.get('/', { websocket: true }, (socket) => socket.on('message', async () => socket.send(await state())));
    await server.ready();
    const socket = await server.injectWS('/');
    socket.send('hello');
    expect(String((await once(socket, 'message'))[0])).toBe('open');
    socket.terminate();
    expect(await disposed).toBe('disposed');
  });

  /** The client hangs up once the request is being handled, and the route goes on when the server has heard of it. */
  async function abandoned(container, route) {
    const server = fastify().register(requestScope(container));
    const gone = gate();
    server.addHook('preValidation', async (_, reply) => {
      app('unit');
      client.destroy();
      await once(reply.raw, 'close');
      gone.open();
    });
    server.route({ method: 'GET', url: '/', ...route });
    const client = get(await server.listen({ port: 0, host: '127.0.0.1' })).on('error', () => {});
    onTestFinished(() => server.close());
    await gone.opened;
    for (let turn = 0; turn < 10; turn++) await tick();
  }

  test('a handler that returns the reply may send it from a callback after the client has gone', async () => {
    const { container, disposed } = withUnit();
    let answer;
    const handler = async (request, reply) => {
      answer = () => [forFastify.scopeOf(request).make('unit').state, void reply.send('late')];
      return reply;
    };
    await abandoned(container, { handler });
    expect([answer()[0], await disposed]).toEqual(['open', 'disposed']);
  });

  test('a hook that refuses a request keeps the handler from running, even if the client has gone', async () => {
    const { container, disposed } = withUnit();
    const handler = vi.fn();
    await abandoned(container, {
      preHandler: async (_, reply) => reply.code(401).send(Readable.from(['no'])),
      handler,
    });
    expect([await disposed, handler.mock.calls]).toEqual(['disposed', []]);
  });

  test('a request over HTTP/2 has a scope, which ends', async () => {
    const { container, disposed } = withUnit();
    const server = fastify({ http2: true }).register(requestScope(container)).get('/', state);
    const session = connect(await server.listen({ port: 0, host: '127.0.0.1' }));
    onTestFinished(() => (session.destroy(), server.close()));
    expect([await text(session.request()), await disposed]).toEqual(['open', 'disposed']);
  });

  test('Fastify 4 is refused when the plugin is registered', async () => {
    const ready = fastify4().register(requestScope(new Container())).ready();
    await failsAsync(ready, 'BAD_ARGUMENT', undefined, /needs Fastify 5, but was used with Fastify 4\./);
  });
});

test('Hono’s request() and testClient() get an answer, and the scope ends', async () => {
  for (const fetchFrom of [(server) => server.request('/'), (server) => testClient(server).index.$get()]) {
    const { container, disposed } = withUnit();
    const server = new Hono().use(forHono.requestScope(container)).get('/', forHono.action(state));
    expect([await (await fetchFrom(server)).text(), await disposed]).toEqual(['open', 'disposed']);
  }
});

describe('Koa', () => {
  const { requestScope, action } = forKoa;

  test.each([
    ['text', 'text/plain', state, 'open'],
    ['an object', 'application/json', async () => ({ state: await state() }), '{"state":"open"}'],
  ])('supertest gets %s as %s, and the scope ends', async (_, type, target, body) => {
    const { container, disposed } = withUnit();
    const response = await (await clientOf(new Koa().use(requestScope(container)).use(action(target)))).get('/');
    expect([response.type, response.text, await disposed]).toEqual([type, body, 'disposed']);
  });

  test('the listener of the error event has the scope', async () => {
    const server = new Koa().use(requestScope(withUnit().container)).use((context) => context.throw(500));
    const heard = new Promise((resolve) => server.on('error', () => resolve(app('unit').state)));
    await (await clientOf(server)).get('/').expect(500);
    expect(await heard).toBe('open');
  });
});

test.each(Object.entries({ forExpress, forFastify, forHono, forKoa }))('%s explains misuse', (_, adapter) => {
  fails(() => adapter.scopeOf({}), 'NO_SCOPE', undefined, /Add requestScope\(container\)/);
  fails(() => adapter.scopeOf(undefined), 'BAD_ARGUMENT', undefined, /request or context/);
});

test.each([
  ['Express 4 or 5', forExpress],
  ['Hono 4', forHono],
  ['Koa 2 or 3', forKoa],
])('the adapter for %s refuses a request from anything else', (name, { requestScope }) => {
  const middleware = requestScope(new Container());
  fails(() => middleware({ req: {} }, {}, () => {}), 'BAD_ARGUMENT', undefined, `needs ${name}`);
});
