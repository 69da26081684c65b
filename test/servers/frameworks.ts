// The same routes on each framework, listening on loopback. A route is a plain function; `stream` gives chunks.
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { serve } from '@hono/node-server';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forHono from 'keelson/hono';

async function listening(server) {
  if (!server.listening) await once(server, 'listening');
  return {
    port: server.address().port,
    close: () => (server.closeAllConnections(), new Promise((resolve) => server.close(resolve))),
  };
}

export function honoApp(container, options, { before, plain, stream, actions }) {
  const server = new Hono()
    .use(forHono.requestScope(container, options))
    .use(async (_, next) => (await before(), next()));
  server.onError((error, c) => c.text(error.message, 500));
  server.post('/plain', async (c) => c.json(await plain(await c.req.json())));
  server.post('/stream', () => new Response(ReadableStream.from(stream())));
  for (const [path, target] of Object.entries(actions)) server.post(path, forHono.action(target));
  return server;
}

export const frameworks = {
  express: {
    tokens: forExpress,
    header: (request, name) => request.get(name),
    start(container, options, { before, plain, stream, actions }) {
      const server = express().use(
        forExpress.requestScope(container, options),
        express.json(),
        (_, __, next) => void before().then(next),
      );
      server.post('/plain', async (request, response) => response.json(await plain(request.body)));
      server.post('/stream', (_, response) => void Readable.from(stream()).pipe(response));
      for (const [path, target] of Object.entries(actions)) server.post(path, forExpress.action(target));
      server.use((error, _request, response, _next) => response.status(500).send(error.message));
      return listening(server.listen(0, '127.0.0.1'));
    },
  },
  fastify: {
    tokens: forFastify,
    header: (request, name) => request.headers[name],
    async start(container, options, { before, plain, stream, actions }) {
      const server = fastify();
      await server.register(forFastify.requestScope(container, options));
      server.addHook('preHandler', () => before());
      server.post('/plain', (request) => plain(request.body));
      server.post('/stream', async () => Readable.from(stream()));
      for (const [path, target] of Object.entries(actions)) server.post(path, forFastify.action(target));
      await server.listen({ port: 0, host: '127.0.0.1' });
      return listening(server.server);
    },
  },
  hono: {
    tokens: forHono,
    header: (request, name) => request.header(name),
    start: (...args) => listening(serve({ fetch: honoApp(...args).fetch, port: 0, hostname: '127.0.0.1' })),
  },
};
