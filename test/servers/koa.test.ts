import { app } from 'keelson';
import { action, requestScope } from 'keelson/koa';
import Koa from 'koa';
import { expect, test } from 'vitest';
import { clientOf, state, withUnit } from './helpers.js';

test.each([
  ['text', 'text/plain', state, 'open'],
  ['an object', 'application/json', async () => ({ state: await state() }), '{"state":"open"}'],
])('supertest gets %s as %s, and the scope ends', async (_, type, target, body) => {
  const { container, disposed } = withUnit();
  const response = await (await clientOf(new Koa().use(requestScope(container)).use(action(target)))).get('/');
  expect([response.type, response.text, await disposed]).toEqual([type, body, 'disposed']);
});

test('the listener of the error event has the scope', async () => {
  const server = new Koa().use(requestScope(withUnit().container)).use((context) => context.throw(500));
  const heard = new Promise((resolve) => server.on('error', () => resolve(app('unit').state)));
  await (await clientOf(server)).get('/').expect(500);
  expect(await heard).toBe('open');
});
