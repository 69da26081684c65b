import { Hono } from 'hono';
import { stream } from 'hono/streaming';
import { timeout } from 'hono/timeout';
import { HTTPException } from 'hono/http-exception';
import { HttpRequest, action, requestScope, scopeOf } from 'keelson/hono';
import { failingQuery, honoUpgrade, query, runtime, serveFetch } from './platform.js';
import { actions, bindUnit, container, file, see, step, webChunks } from './shared.js';

const upgradeWebSocket = await honoUpgrade();
const id = (context) => context.req.header('x-id');
const driver = (_, next) => new Promise((resolve) => query(() => resolve(next())));
bindUnit(HttpRequest, (request) => request.header('x-id'));

const samples = (server) =>
  server
    .get('/sample/text', (context) => context.text('hello'))
    .get('/sample/json', (context) => context.json({ ok: true }, 201, { 'set-cookie': ['a=1', 'b=2'] }))
    .get('/sample/file', () => new Response(file()))
    .get('/sample/stream', (context) =>
      stream(context, async (body) => void (await (await body.sleep(20), body.write('ab')))),
    )
    .get('/sample/empty', (context) => context.body(null, 204))
    .get('/sample/redirect', (context) => context.redirect('/sample/text'));

const handler = async (context) => context.text(await step(id(context), 'handler'));
const server = samples(new Hono().use(requestScope(container)));
server.use(driver, async (context, next) => (await step(id(context), 'middleware'), next()));
server.onError(async (error, context) => error.getResponse?.() ?? context.text(await step(id(context), 'error'), 500));
server.notFound(async (context) => context.text(await step(id(context), 'not found'), 404));
server.all('/plain', handler);
server.get(
  '/driver',
  (context) =>
    new Promise((resolve) => query(() => resolve(context.text(see(id(context), 'driver', scopeOf(context)))))),
);
server.get('/fail', () => new Promise((_, reject) => failingQuery(reject)));
server.get(
  '/after',
  timeout(1, () => new HTTPException(200, { message: 'sent' })),
  async (context) => (await step(id(context), 'after'), context.text('sent')),
);
server.get('/later', (context) => (scopeOf(context).waitUntil(step(id(context), 'later')), context.text('sent')));
server.get('/stream', (context) => context.body(webChunks(id(context))));
/** Workers show an adapter only the client's end of a WebSocket, so the route does as the manual says. */
function heldByHand(own, scope) {
  const { promise, resolve } = Promise.withResolvers();
  scope.waitUntil(promise);
  see(own, 'open');
  return {
    onMessage: (_, socket) => socket.send(see(own, 'message', scope)),
    onClose: () => resolve(see(own, 'close', scope)),
  };
}
server.get(
  '/socket',
  upgradeWebSocket((context) => {
    const own = id(context);
    if (runtime === 'workerd') return heldByHand(own, scopeOf(context));
    return {
      onOpen: () => see(own, 'open'),
      onMessage: (_, socket) => socket.send(see(own, 'message')),
      onClose: () => see(own, 'close'),
    };
  }),
);
for (const [path, target] of Object.entries(actions)) server.get(path, action(target));

const nested = new Hono().use(driver, (context, next) => (see(id(context), 'nested'), driver(context, next)));
server.route('/nested', nested.get('/:name', handler));

export default await serveFetch(container, server.fetch, samples(new Hono()).fetch);
