import { randomBytes } from 'node:crypto';
import { get } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { compress } from 'hono/compress';
import { testClient } from 'hono/testing';
import { app } from 'keelson';
import { action, requestScope } from 'keelson/hono';
import { expect, test } from 'vitest';
import { gate, tick } from '../support/helpers.js';
import { laterState, listen, state, withUnit } from './helpers.js';

test('request() and testClient() get an answer, and the scope ends', async () => {
  for (const fetchFrom of [(server) => server.request('/'), (server) => testClient(server).index.$get()]) {
    const { container, disposed } = withUnit();
    const server = new Hono().use(requestScope(container)).get('/', action(state));
    expect([await (await fetchFrom(server)).text(), await disposed]).toEqual(['open', 'disposed']);
  }
});

test.each([
  ['a handler', [async () => {}]],
  ['a synchronous handler', [() => {}]],
  ['middleware', [async (_, next) => void (await next()), () => {}]],
])('the error handler has the scope when %s gives no response', async (_, handlers) => {
  const { container, disposed } = withUnit();
  const server = new Hono().use(requestScope(container)).get('/', ...handlers);
  server.onError(async (error, context) => context.text(`${await laterState()}: ${error.message}`));
  expect(await (await server.request('/')).text()).toMatch(/^open: Context is not finalized/);
  expect(await disposed).toBe('disposed');
});

test('a compressed body has the scope while it is cancelled', async () => {
  const [{ container, disposed }, seen] = [withUnit(), gate()];
  const source = {
    pull: async (controller) => (await tick(), controller.enqueue(randomBytes(50_000))),
    cancel: () => laterState().then(seen.open),
  };
  const server = new Hono().use(requestScope(container), compress()).get('/', (context) => {
    app('unit');
    return context.body(new ReadableStream(source, { highWaterMark: 0 }), 200, { 'content-type': 'text/plain' });
  });
  const url = await listen(getRequestListener(server.fetch, { overrideGlobalObjects: false }));
  const encoding = await new Promise((resolve) => {
    const hangUp = (response) => resolve(response.destroy().headers['content-encoding']);
    get(url, { headers: { 'accept-encoding': 'gzip' } }, hangUp).on('error', () => {});
  });
  expect([encoding, await seen.opened, await disposed]).toEqual(['gzip', 'open', 'disposed']);
});
