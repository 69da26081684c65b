// The service with no framework. Its routes await the driver, since nothing here has a `next` to follow.
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { HttpRequest, requestScope, scopeOf } from 'keelson/http';
import { serve, upgrade } from './node-server.js';
import { failingQuery, query } from './platform.js';
import { actions, bindUnit, bytesOf, chunks, container, see, step } from './shared.js';

bindUnit(HttpRequest, (request) => request.headers['x-id']);

const samples = {
  '/sample/text': (response) => response.setHeader('set-cookie', ['a=1', 'b=2']).end('hello'),
  '/sample/json': (response) => response.writeHead(201, { 'content-type': 'application/json' }).end('{"ok":true}'),
  '/sample/file': (response) => createReadStream('package.json').pipe(response),
  '/sample/stream': (response) => Readable.from(['a', 'b']).pipe(response),
  '/sample/empty': (response) => response.writeHead(204).end(),
  '/sample/redirect': (response) => response.writeHead(302, { location: '/sample/text' }).end(),
};

/** A failure breaks off the response, which is all that can be done about it. */
const stream = (body, response) => pipeline(body, response).catch(() => {});

async function route(id, request, response, scope) {
  await text(request.method === 'POST' ? request : []);
  await new Promise(query);
  await step(id, 'middleware');
  switch (request.url) {
    case '/plain':
      return response.end(await step(id, 'handler'));
    case '/nested/name':
      return (see(id, 'nested'), await new Promise(query), response.end(await step(id, 'handler')));
    case '/driver':
      return new Promise((resolve) => query(() => resolve(response.end(see(id, 'driver', scopeOf(request))))));
    case '/fail':
      return new Promise((_, reject) => failingQuery(reject));
    case '/after':
      return (response.end('sent'), step(id, 'after'));
    case '/later':
      return (scope.waitUntil(step(id, 'later')), response.end('sent'));
    case '/stream':
      return void stream(Readable.from(chunks(id)), response);
    case '/socket':
      return upgrade(id, request);
  }
  if (!actions[request.url]) return response.writeHead(404).end(await step(id, 'not found'));
  const body = await scope.callAsync(actions[request.url]);
  return typeof body === 'string' ? response.end(body) : stream(bytesOf(body), response);
}

const inScope = requestScope(container);
const bare = (request, response) => samples[request.url](response);

function listener(request, response, scope) {
  if (samples[request.url]) return bare(request, response);
  const id = request.headers['x-id'];
  return route(id, request, response, scope).catch(async () => response.writeHead(500).end(await step(id, 'error')));
}

await serve((request, response) => inScope(request, response, (scope) => listener(request, response, scope)), bare);
