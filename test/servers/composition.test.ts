// Applications that are put together from parts: mounted routers, plugins, and middleware that replaces a body.
import { AsyncResource } from 'node:async_hooks';
import { once } from 'node:events';
import { get } from 'node:http';
import { PassThrough, Readable, pipeline } from 'node:stream';
import websocket from '@fastify/websocket';
import { getRequestListener } from '@hono/node-server';
import Router from '@koa/router';
import express5 from 'express';
import express4 from 'express4';
import fastify from 'fastify';
import { Hono } from 'hono';
import { Container, app } from 'keelson';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forHono from 'keelson/hono';
import * as forKoa from 'keelson/koa';
import Koa from 'koa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { gate, tick } from '../support/helpers.js';
import { listen } from './helpers.js';

const withUnit = () => new Container().scoped('unit', () => ({ state: 'open' }));

/** Calls back in a context that is not the caller's, as a pool does. */
const elsewhere = new AsyncResource('pool');
const pooled = (callback) => void elsewhere.runInAsyncScope(() => setImmediate(callback));
const pooledConnect = (_request, _response, next) => pooled(next);
const pooledAsync = (_, next) => new Promise((resolve) => pooled(() => resolve(next())));

function state() {
  try {
    return app('unit').state;
  } catch (error) {
    return error.code;
  }
}

/** The state once a scope that nothing holds would have ended. */
async function laterState() {
  for (let turn = 0; turn < 20; turn++) await tick();
  return state();
}

function listenFastify(server) {
  onTestFinished(() => server.close());
  return server.listen({ port: 0, host: '127.0.0.1' });
}

const textOf = async (url) => (await fetch(url)).text();
const hangUp = (url) => get(url, (response) => response.once('data', () => response.destroy())).on('error', () => {});

/** A body that takes a while to stop, and reports the state of its scope when it has. */
async function* rows(report, count = Infinity) {
  try {
    for (let row = 0; row < count; row++) yield (await tick(), 'row');
  } finally {
    report(await laterState());
  }
}

describe.each([
  [4, express4, express5],
  [5, express5, express4],
])('Express %i', (_, express, other) => {
  const { requestScope, scopeOf } = forExpress;
  const answer = (_, response) => response.send(state());

  test('a request that is rewritten and handled anew keeps its scope', async () => {
    const server = express().use(requestScope(withUnit()));
    server.get('/old', (request, response, next) => {
      app('unit').state = 'rewritten';
      request.url = '/new';
      pooled(() => server.handle(request, response, next));
    });
    expect(await textOf(`${await listen(server.get('/new', answer))}/old`)).toBe('rewritten');
  });

  test('a router from another copy of Express is followed', async () => {
    const server = express().use(requestScope(withUnit()), other.Router().use(pooledConnect, answer));
    expect(await textOf(await listen(server))).toBe('open');
  });

  test('a sub-app from another copy of Express shares the scope through the same middleware', async () => {
    const scoped = requestScope(withUnit());
    const mark = (_request, _response, next) => ((app('unit').state = 'shared'), next());
    const server = express().use(scoped, mark, other().use(scoped, pooledConnect, answer));
    expect(await textOf(await listen(server))).toBe('shared');
  });

  test('waitUntil keeps the scope for a next that follows the answer', async () => {
    const [received, seen] = [gate(), gate()];
    const answerFirst = (request, response, next) => {
      response.send('sent');
      scopeOf(request).waitUntil(received.opened.then(laterState).then(() => next()));
    };
    const server = express().use(requestScope(withUnit()), answerFirst, () => seen.open(state()));
    received.open(await textOf(await listen(server)));
    expect(await seen.opened).toBe('open');
  });

  test.each([
    ['middleware', [pooledConnect, (request, _response, next) => ((request.seen = state()), next())], 'open'],
    ['no middleware', [], 'unseen'],
  ])('is followed inside Fastify, with %s', async (_, middleware, expected) => {
    const server = fastify().register(forFastify.requestScope(withUnit()));
    await server.after();
    // This is how @fastify/express keeps and runs its application.
    server.decorate('express', express());
    for (const step of middleware) server.express.use(step);
    server.addHook('onRequest', (request, reply, done) => void server.express(request.raw, reply.raw, done));
    server.get('/', async (request) => request.raw.seen ?? 'unseen');
    expect(await textOf(await listenFastify(server))).toBe(expected);
  });
});

describe('Fastify', () => {
  const { requestScope } = forFastify;

  test('the stream of a 204 reply has the scope while it is drained', async () => {
    const seen = gate();
    const server = fastify().register(requestScope(withUnit()));
    server.get('/', (_, reply) => reply.code(204).send(Readable.from(rows(seen.open, 3))));
    expect([await textOf(await listenFastify(server)), await seen.opened]).toEqual(['', 'open']);
  });

  test('a stream that a hook pipes into another has the scope until it stops', async () => {
    const seen = gate();
    const server = fastify().register(requestScope(withUnit()));
    server.addHook('onSend', async (_request, _reply, body) => pipeline(body, new PassThrough(), () => {}));
    hangUp(await listenFastify(server.get('/', async () => Readable.from(rows(seen.open)))));
    expect(await seen.opened).toBe('open');
  });

  test.each(['before', 'after'])('an async WebSocket handler holds the scope, with its plugin %s', async (order) => {
    const [server, seen] = [fastify(), gate()];
    const plugins = [websocket, requestScope(withUnit())];
    for (const plugin of order === 'before' ? plugins : plugins.reverse()) await server.register(plugin);
    server.get('/', { websocket: true }, async (socket) => {
      socket.close();
      await once(socket, 'close');
      seen.open(await laterState());
    });
    new WebSocket((await listenFastify(server)).replace('http', 'ws'));
    expect(await seen.opened).toBe('open');
  });
});

describe('Hono', () => {
  const { requestScope } = forHono;

  test('a mounted application has a scope through a requestScope of its own', async () => {
    const scoped = requestScope(withUnit());
    const mounted = new Hono().use(scoped, pooledAsync).get('/', (context) => context.text(state()));
    const server = new Hono().use(scoped).mount('/mounted', mounted.fetch);
    const listener = getRequestListener(server.fetch, { overrideGlobalObjects: false });
    expect(await textOf(`${await listen(listener)}/mounted`)).toBe('open');
  });
});

describe('Koa', () => {
  const { requestScope, action } = forKoa;

  /** Replaces the body as koa-compress does. */
  async function pipeOn(context, next) {
    await next();
    context.body = context.body.pipe(new PassThrough());
  }

  test('a router that a function calls, as koa-mount does, is followed', async () => {
    const router = new Router().get('/', pooledAsync, (context) => {
      context.body = `${state()} ${context.router === router}`;
    });
    const routes = router.routes();
    const server = new Koa().use(requestScope(withUnit())).use((context, next) => routes(context, next));
    expect(await textOf(await listen(server.callback()))).toBe('open true');
  });

  test('a stream that middleware pipes into another has the scope until it stops', async () => {
    const seen = gate();
    const server = new Koa().use(requestScope(withUnit())).use(pipeOn);
    server.use((context) => void (context.body = Readable.from(rows(seen.open)))).on('error', () => {});
    hangUp(await listen(server.callback()));
    expect(await seen.opened).toBe('open');
  });

  test('an action’s stream that fails part of the way breaks off the response, however it is piped', async () => {
    const body = new PassThrough();
    body.write('first');
    const server = new Koa().use(requestScope(withUnit())).use(pipeOn);
    server.use(action(() => body)).on('error', () => {});
    const response = await fetch(await listen(server.callback()));
    body.destroy(new Error('broken'));
    await expect(response.text()).rejects.toThrow();
  });
});
