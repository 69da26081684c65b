// The service as a fetch handler with no framework. Its routes await the driver, since nothing here has a `next` to follow.
import { HttpRequest, requestScope, scopeOf } from 'keelson/fetch';
import { failingQuery, query, serveFetch } from './platform.js';
import { actions, bindUnit, bytesOf, container, file, see, step, webChunks, webStreamOf } from './shared.js';

bindUnit(HttpRequest, (request) => request.headers.get('x-id'));

async function* slowly() {
  yield await new Promise((resolve) => setTimeout(resolve, 20, 'ab'));
}

const cookies = ['a=1', 'b=2'].map((cookie) => ['set-cookie', cookie]);
const samples = {
  '/sample/text': () => new Response('hello'),
  '/sample/json': () => Response.json({ ok: true }, { status: 201, headers: cookies }),
  '/sample/file': () => new Response(file()),
  '/sample/stream': () => new Response(webStreamOf(slowly())),
  '/sample/empty': () => new Response(null, { status: 204 }),
  '/sample/redirect': () => Response.redirect('http://127.0.0.1/sample/text'),
};

const pathOf = (request) => new URL(request.url).pathname;

async function route(id, request, scope) {
  if (request.method === 'POST') await request.json();
  await new Promise(query);
  await step(id, 'middleware');
  switch (pathOf(request)) {
    case '/plain':
      return new Response(await step(id, 'handler'));
    case '/nested/name':
      return (see(id, 'nested'), await new Promise(query), new Response(await step(id, 'handler')));
    case '/driver':
      return new Promise((resolve) => query(() => resolve(new Response(see(id, 'driver', scopeOf(request))))));
    case '/fail':
      return new Promise((_, reject) => failingQuery(reject));
    case '/later':
      return (scope.waitUntil(step(id, 'later')), new Response('sent'));
    case '/stream':
      return new Response(webChunks(id));
  }
  const action = actions[pathOf(request)];
  if (!action) return new Response(await step(id, 'not found'), { status: 404 });
  const body = await scope.callAsync(action);
  return new Response(typeof body === 'string' ? body : webStreamOf(bytesOf(body)));
}

const inScope = requestScope(container);
const bare = (request) => samples[pathOf(request)]();

function handler(request, scope) {
  if (samples[pathOf(request)]) return bare(request);
  const id = request.headers.get('x-id');
  return route(id, request, scope).catch(async () => new Response(await step(id, 'error'), { status: 500 }));
}

const scoped = (request, _, host) => inScope(request, (scope) => handler(request, scope), host);
export default await serveFetch(container, scoped, bare, { drains: true });
