// HTTP/2 ends a request in ways of its own: a stream is cancelled, and the response to a HEAD emits no `close`.
import { once } from 'node:events';
import { connect, constants, createServer } from 'node:http2';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { getRequestListener } from '@hono/node-server';
import fastify from 'fastify';
import { Hono } from 'hono';
import { app } from 'keelson';
import * as forFastify from 'keelson/fastify';
import * as forHono from 'keelson/hono';
import * as forHttp from 'keelson/http';
import * as forKoa from 'keelson/koa';
import Koa from 'koa';
import Koa2 from 'koa2';
import { describe, expect, onTestFinished, test } from 'vitest';
import { gate } from '../support/helpers.js';
import { laterState, state, withUnit } from './helpers.js';

/** Each answers with what `work` gives. Where it can, it waits with a callback, so that no promise holds the scope. */
const listeners = {
  async Fastify(container, work) {
    const server = fastify({ http2: true }).register(forFastify.requestScope(container));
    server.addHook('preHandler', (request, _, done) => void work().then((body) => ((request.seen = body), done())));
    await server.all('/', async (request) => request.seen).ready();
    return server.routing;
  },
  Hono(container, work) {
    const server = new Hono().use(forHono.requestScope(container), async (context) => context.text(await work()));
    return getRequestListener(server.fetch, { overrideGlobalObjects: false });
  },
  Koa: (container, work) => new Koa().use(forKoa.requestScope(container)).use(forKoa.action(work)).callback(),
  'keelson/http'(container, work) {
    const inScope = forHttp.requestScope(container);
    return (request, response) => inScope(request, response, () => void work().then((body) => response.end(body)));
  },
};

async function running(listenerOf, work) {
  const { container, disposed } = withUnit();
  const server = createServer(await listenerOf(container, work)).listen(0, '127.0.0.1');
  const closed = new Promise((resolve) => server.on('stream', (stream) => stream.on('close', resolve)));
  await once(server, 'listening');
  const session = connect(`http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => (session.destroy(), void server.close()));
  return { session, closed, disposed };
}

// The time is well inside the adapters' grace period, so that a scope which only that would end counts as a leak.
describe.each(Object.entries(listeners))('%s', { timeout: 20_000 }, (_, listenerOf) => {
  test.each([
    ['GET', 'open'],
    ['HEAD', ''],
  ])('%s is answered, and the scope ends', async (method, body) => {
    const { session, disposed } = await running(listenerOf, laterState);
    expect([await text(session.request({ ':method': method })), await disposed]).toEqual([body, 'disposed']);
  });

  describe.each(['GET', 'HEAD', 'DELETE'])('%s', (method) => {
    test.each([
      ['cancels the stream', (stream) => stream.close(constants.NGHTTP2_CANCEL)],
      ['drops the session', (stream) => stream.session.destroy()],
    ])('a client that %s leaves the scope open for the code at work', async (_, hangUp) => {
      const [reached, seen] = [gate(), gate()];
      const { session, closed, disposed } = await running(listenerOf, async () => {
        reached.open(app('unit'));
        await closed;
        seen.open(await laterState());
        return 'late';
      });
      const stream = session.request({ ':method': method }).on('error', () => {});
      await reached.opened;
      hangUp(stream);
      expect([await seen.opened, await disposed]).toEqual(['open', 'disposed']);
    });
  });
});

const onKoa = (Koa) => (container, target) =>
  new Koa()
    .on('error', () => {})
    .use(forKoa.requestScope(container))
    .use(forKoa.action(target))
    .callback();

const actions = {
  async Fastify(container, target) {
    const server = fastify({ http2: true }).register(forFastify.requestScope(container));
    await server.get('/', forFastify.action(target)).ready();
    return server.routing;
  },
  'Koa 2': onKoa(Koa2),
  'Koa 3': onKoa(Koa),
};

describe.each(Object.entries(actions))('an action of %s', { timeout: 20_000 }, (_, listenerOf) => {
  test.each([
    ['a generator', (chunks) => chunks],
    ['a Node stream', (chunks) => Readable.from(chunks)],
    ['a web stream', (chunks) => ReadableStream.from(chunks)],
  ])('resets the stream with an error if %s fails part of the way', async (_, bodyOf) => {
    const received = gate();
    async function* failing() {
      yield await state();
      await received.opened;
      throw new Error('broken');
    }
    const { session, disposed } = await running(listenerOf, () => bodyOf(failing()));
    const stream = session
      .request()
      .on('data', received.open)
      .on('error', () => {});
    await new Promise((resolve) => stream.on('close', resolve));
    expect([stream.rstCode, await disposed]).toEqual([constants.NGHTTP2_INTERNAL_ERROR, 'disposed']);
  });

  test('stops a generator that it gives after the client has gone', async () => {
    const reached = gate();
    async function* endless() {
      for (;;) yield await state();
    }
    const { session, closed, disposed } = await running(listenerOf, async () => {
      reached.open(app('unit'));
      await closed;
      return endless();
    });
    session.request().on('error', () => {});
    await reached.opened;
    session.destroy();
    expect(await disposed).toBe('disposed');
  });
});
