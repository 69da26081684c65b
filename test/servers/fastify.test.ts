import { once } from 'node:events';
import { get } from 'node:http';
import { Readable } from 'node:stream';
import websocket from '@fastify/websocket';
import fastify from 'fastify';
import fastify4 from 'fastify4';
import { Container, app } from 'keelson';
import { action, requestScope, scopeOf } from 'keelson/fastify';
import { expect, onTestFinished, test, vi } from 'vitest';
import { failsAsync, gate, tick } from '../support/helpers.js';
import { laterState, state, withUnit } from './helpers.js';

test.each([
  ['a value', state],
  ['a stream', () => Readable.from([state()])],
])('inject() gets %s, and the scope ends', async (_, target) => {
  const { container, disposed } = withUnit();
  const server = fastify().register(requestScope(container)).get('/', action(target));
  expect([(await server.inject('/')).body, await disposed]).toEqual(['open', 'disposed']);
});

test.each(['before', 'after'])('injectWS() has a scope, with the plugin registered %s', async (order) => {
  const { container, disposed } = withUnit();
  const plugins = [websocket, requestScope(container)];
  const server = fastify();
  for (const plugin of order === 'before' ? plugins : plugins.reverse()) await server.register(plugin);
  server.get('/', { websocket: true }, (socket) => socket.on('message', async () => socket.send(await state())));
  await server.ready();
  const socket = await server.injectWS('/');
  socket.send('hello');
  expect(String((await once(socket, 'message'))[0])).toBe('open');
  socket.terminate();
  expect(await disposed).toBe('disposed');
});

/** The client hangs up once the request is being handled, and the route goes on when the server has heard of it. */
async function abandoned(container, route) {
  const server = fastify().register(requestScope(container));
  const gone = gate();
  server.addHook('preValidation', async (_, reply) => {
    app('unit');
    client.destroy();
    await once(reply.raw, 'close');
    gone.open();
  });
  server.route({ method: 'GET', url: '/', ...route });
  const client = get(await server.listen({ port: 0, host: '127.0.0.1' })).on('error', () => {});
  onTestFinished(() => server.close());
  await gone.opened;
  for (let turn = 0; turn < 10; turn++) await tick();
}

test('a handler that returns the reply may send it from a callback after the client has gone', async () => {
  const { container, disposed } = withUnit();
  let answer;
  const handler = async (request, reply) => {
    answer = () => [scopeOf(request).make('unit').state, void reply.send('late')];
    return reply;
  };
  await abandoned(container, { handler });
  expect([answer()[0], await disposed]).toEqual(['open', 'disposed']);
});

test('a hook that refuses a request keeps the handler from running, even if the client has gone', async () => {
  const { container, disposed } = withUnit();
  const handler = vi.fn();
  await abandoned(container, {
    preHandler: async (_, reply) => reply.code(401).send(Readable.from(['no'])),
    handler,
  });
  expect([await disposed, handler.mock.calls]).toEqual(['disposed', []]);
});

test('Fastify 4 is refused when the plugin is registered', async () => {
  const ready = fastify4().register(requestScope(new Container())).ready();
  await failsAsync(ready, 'BAD_ARGUMENT', undefined, /needs Fastify 5, but was used with Fastify 4\./);
});

test('an error handler may chain the promise of the one above it', async () => {
  const server = fastify().register(requestScope(withUnit().container));
  server.setErrorHandler(async (error) => `${error.message} ${await state()}`);
  server.register(async (api) => {
    api.setErrorHandler((...args) => server.errorHandler(...args).then((body) => `${body}!`));
    api.get('/', () => Promise.reject(new Error('broken')));
  });
  expect((await server.inject('/')).body).toBe('broken open!');
});

test('a hook that calls done keeps the scope behind a wrapper that hides its parameters', async () => {
  const [{ container, disposed }, seen] = [withUnit(), gate()];
  const hook = (_request, _reply, done) => void laterState().then(seen.open).then(done);
  const server = fastify().register(requestScope(container));
  await server
    .addHook('onResponse', (...args) => hook(...args))
    .get('/', state)
    .inject('/');
  expect([await seen.opened, await disposed]).toEqual(['open', 'disposed']);
});

/** A wrapper whose `length` is 1, and which passes on all of its arguments. */
const wrapped =
  (hook) =>
  (request, ...rest) =>
    hook(request, ...rest);

test('a wrapped hook keeps the scope for itself and for the hook that follows it', async () => {
  const [{ container, disposed }, first, second] = [withUnit(), gate(), gate()];
  const hook = (seen) => (_request, _reply, done) => void laterState().then(seen.open).then(done);
  const server = fastify().register(requestScope(container));
  await server.get('/', { onResponse: [wrapped(hook(first)), hook(second)] }, state).inject('/');
  expect([await first.opened, await second.opened, await disposed]).toEqual(['open', 'open', 'disposed']);
});

test.each([
  ['preSerialization', async () => ({})],
  ['onSend', async () => ({})],
  ['onError', () => Promise.reject(new Error('broken'))],
])('a wrapped %s hook keeps the scope after the client has gone', async (name, answer) => {
  const [{ container, disposed }, seen] = [withUnit(), gate()];
  const hook = (_request, _reply, _payload, done) =>
    void laterState()
      .then(seen.open)
      .then(() => done());
  await abandoned(container, { [name]: wrapped(hook), handler: answer });
  expect([await seen.opened, await disposed]).toEqual(['open', 'disposed']);
});

test('a last hook that takes no done is not waited for', { timeout: 20_000 }, async () => {
  const { container, disposed } = withUnit();
  const server = fastify().register(requestScope(container));
  await server
    .addHook('onResponse', (_request, _reply) => {})
    .get('/', state)
    .inject('/');
  expect(await disposed).toBe('disposed');
});
