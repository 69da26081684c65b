// HTTP/2 ends a request in ways of its own: a stream is cancelled, and the response to a HEAD emits no `close`.
import { once } from 'node:events';
import { connect, constants, createServer } from 'node:http2';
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
import { describe, expect, onTestFinished, test } from 'vitest';
import { gate } from '../support/helpers.js';
import { laterState, withUnit } from './helpers.js';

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

// The time is well inside the adapters' grace period, so that a scope which only that would end counts as a leak.
describe.each(Object.entries(listeners))('%s', { timeout: 20_000 }, (_, listenerOf) => {
  async function running(work) {
    const { container, disposed } = withUnit();
    const server = createServer(await listenerOf(container, work)).listen(0, '127.0.0.1');
    const closed = new Promise((resolve) => server.on('stream', (stream) => stream.on('close', resolve)));
    await once(server, 'listening');
    const session = connect(`http://127.0.0.1:${server.address().port}`);
    onTestFinished(() => (session.destroy(), void server.close()));
    return { session, closed, disposed };
  }

  test.each([
    ['GET', 'open'],
    ['HEAD', ''],
  ])('%s is answered, and the scope ends', async (method, body) => {
    const { session, disposed } = await running(laterState);
    expect([await text(session.request({ ':method': method })), await disposed]).toEqual([body, 'disposed']);
  });

  describe.each(['GET', 'HEAD', 'DELETE'])('%s', (method) => {
    test.each([
      ['cancels the stream', (stream) => stream.close(constants.NGHTTP2_CANCEL)],
      ['drops the session', (stream) => stream.session.destroy()],
    ])('a client that %s leaves the scope open for the code at work', async (_, hangUp) => {
      const [reached, seen] = [gate(), gate()];
      const { session, closed, disposed } = await running(async () => {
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
