import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import Router from '@koa/router';
import { HttpRequest, action, requestScope, scopeOf } from 'keelson/koa';
import { serve, upgrade } from './node-server.js';
import { failingQuery, query } from './platform.js';
import { actions, bindUnit, chunks, container, see, step } from './shared.js';

const { default: Koa } = await import(process.argv[2]);
const id = (context) => context.get('x-id');
const driver = (_, next) => new Promise((resolve) => query(() => resolve(next())));
const answer = (body) => async (context) => void (context.body = await body(context));
bindUnit(HttpRequest, id);

const samples = () =>
  new Router({ prefix: '/sample' })
    .get('/text', (context) => void (context.cookies.set('a', '1').set('b', '2'), (context.body = 'hello')))
    .get('/json', (context) => void Object.assign(context, { status: 201, body: { ok: true } }))
    .get('/file', (context) => void (context.body = createReadStream('package.json')))
    .get('/stream', (context) => void (context.body = Readable.from(['a', 'b'])))
    .get('/empty', (context) => void (context.status = 204))
    .get('/redirect', (context) => context.redirect('/sample/text'))
    .routes();

const handler = answer((context) => step(id(context), 'handler'));
const router = new Router().all('/plain', handler);
router.get('/driver', async (context) => {
  context.body = await new Promise((resolve) => query(() => resolve(see(id(context), 'driver', scopeOf(context)))));
});
router.get('/fail', () => new Promise((_, reject) => failingQuery(reject)));
// The first of these stops waiting for the second, as a timeout does.
router.get(
  '/after',
  (context, next) => void (next(), (context.body = 'sent')),
  (context) => step(id(context), 'after'),
);
router.get('/later', (context) => {
  scopeOf(context).waitUntil(step(id(context), 'later'));
  context.body = 'sent';
});
router.get('/stream', (context) => void (context.body = Readable.from(chunks(id(context)))));
router.get('/socket', (context) => ((context.respond = false), upgrade(id(context), context.req)));
for (const [path, target] of Object.entries(actions)) router.get(path, action(target));

const nested = new Router().use(driver);
nested.param('name', (_, context, next) => (see(id(context), 'nested'), driver(context, next)));
router.use('/nested', nested.get('/:name', handler).routes());

const server = new Koa().use(requestScope(container)).use(samples());
server.silent = true;
server.use((context, next) =>
  next().catch(async () => Object.assign(context, { status: 500, body: await step(id(context), 'error') })),
);
server.use(driver).use(async (context, next) => (await step(id(context), 'middleware'), next()));
server.use(router.routes());
server.use(async (context) => Object.assign(context, { status: 404, body: await step(id(context), 'not found') }));

await serve(server.callback(), new Koa().use(samples()).callback());
