import { createRequire } from 'node:module';
import { Readable, pipeline } from 'node:stream';
import { HttpRequest, action, requestScope, scopeOf } from 'keelson/express';
import { serve, upgrade } from './node-server.js';
import { failingQuery, query } from './platform.js';
import { actions, bindUnit, chunks, container, see, step } from './shared.js';

// OpenTelemetry instruments what is required.
const express = createRequire(import.meta.url)(process.argv[2]);
const id = (request) => request.get('x-id');
const driver = (_request, _response, next) => query(next);
bindUnit(HttpRequest, id);

const samples = (server) =>
  server
    .get('/sample/text', (_, response) => response.cookie('a', '1').cookie('b', '2').send('hello'))
    .get('/sample/json', (_, response) => response.status(201).json({ ok: true }))
    .get('/sample/file', (_, response) => response.sendFile('package.json', { root: '.' }))
    .get('/sample/stream', (_, response) => void Readable.from(['a', 'b']).pipe(response))
    .get('/sample/empty', (_, response) => response.sendStatus(204))
    .get('/sample/redirect', (_, response) => response.redirect('/sample/text'));

const server = samples(express().use(requestScope(container)));
server.use(express.json(), driver, async (request, _, next) => (await step(id(request), 'middleware'), next()));
server.all('/plain', async (request, response) => response.send(await step(id(request), 'handler')));
server.get('/driver', (request, response) => query(() => response.send(see(id(request), 'driver', scopeOf(request)))));
server.get('/fail', (_request, _response, next) => failingQuery(next));
server.get('/after', async (request, response) => (response.send('sent'), await step(id(request), 'after')));
// The promise of this middleware settles before it calls `next`.
server.use('/callback', async (request, _, next) => void step(id(request), 'callback').then(() => next()));
server.get('/callback', async (request, response) => response.send(await step(id(request), 'handler')));
server.get('/later', (request, response) => {
  scopeOf(request).waitUntil(step(id(request), 'later'));
  response.send('sent');
});
server.get('/stream', (request, response) => {
  // Between them, `pipeline` and Sentry add one listener more than Node allows, with or without the adapter.
  pipeline(Readable.from(chunks(id(request))), response.setMaxListeners(11), () => {});
});
server.get('/socket', (request) => upgrade(id(request), request));
for (const [path, target] of Object.entries(actions)) server.get(path, action(target));

const nested = express().use(driver);
nested.param('name', (request, response, next) => (see(id(request), 'nested'), driver(request, response, next)));
nested.get('/:name', async (request, response) => response.send(await step(id(request), 'handler')));
server.use('/nested', nested);

server.use(async (request, response) => response.status(404).send(await step(id(request), 'not found')));
server.use(async (_error, request, response, _next) => response.status(500).send(await step(id(request), 'error')));

await serve(server, samples(express()));
