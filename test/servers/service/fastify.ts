import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import websocket from '@fastify/websocket';
import fastify from 'fastify';
import { HttpRequest, action, requestScope, scopeOf } from 'keelson/fastify';
import { failingQuery, query, ready } from './platform.js';
import { actions, bindUnit, chunks, container, converse, see, step } from './shared.js';

const id = (request) => request.headers['x-id'];
const driver = (_request, _reply, done) => query(done);
bindUnit(HttpRequest, id);

async function samples(server) {
  server
    .get('/sample/text', (_, reply) => reply.header('set-cookie', ['a=1', 'b=2']).send('hello'))
    .get('/sample/json', async (_, reply) => (reply.code(201), { ok: true }))
    .get('/sample/file', (_, reply) => reply.send(createReadStream('package.json')))
    .get('/sample/stream', async () => Readable.from(['a', 'b']))
    .get('/sample/empty', (_, reply) => reply.code(204).send())
    .get('/sample/redirect', (_, reply) => reply.redirect('/sample/text'));
}

async function nested(server) {
  server.addHook('preValidation', driver);
  server.addHook('preHandler', (request, reply, done) => (see(id(request), 'nested'), driver(request, reply, done)));
  server.get('/:name', (request) => step(id(request), 'handler'));
}

async function routes(server) {
  server.addHook('onRequest', driver).addHook('preHandler', (request) => step(id(request), 'middleware'));
  server.setErrorHandler(async (_, request, reply) => reply.code(500).send(await step(id(request), 'error')));
  server.setNotFoundHandler(async (request, reply) => reply.code(404).send(await step(id(request), 'not found')));
  server.all('/plain', (request) => step(id(request), 'handler'));
  server.get('/driver', (request, reply) => query(() => reply.send(see(id(request), 'driver', scopeOf(request)))));
  server.get('/fail', (_, reply) => failingQuery((error) => reply.send(error)));
  server.get('/after', { onResponse: [driver, (request) => step(id(request), 'after')] }, () => 'sent');
  const afterByCallback = (request, _, done) => void step(id(request), 'callback').then(() => done());
  server.get('/callback', { onResponse: afterByCallback }, () => 'sent');
  server.get('/later', (request) => (scopeOf(request).waitUntil(step(id(request), 'later')), 'sent'));
  server.get('/stream', async (request, reply) => reply.send(Readable.from(chunks(id(request)))));
  server.get('/socket', { websocket: true }, (socket, request) => converse(id(request), socket));
  for (const [path, target] of Object.entries(actions)) server.get(path, action(target));
  server.register(nested, { prefix: '/nested' });
}

const http2 = process.argv[2] === 'http2';
// Before Node 24, only this has `close()` end HTTP/2 sessions. It lets their streams finish.
const server = fastify(http2 ? { http2, forceCloseConnections: true } : {})
  .register(requestScope(container))
  .register(websocket)
  .register(samples)
  .register(routes);
const bare = fastify({ http2 }).register(samples);
for (const each of [server, bare]) await each.listen({ port: 0, host: '127.0.0.1' });
ready(container, server.server.address().port, bare.server.address().port, () => server.close());
