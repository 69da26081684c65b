import fastify from 'fastify';
import type { Application } from 'keelson';
import { action, requestScope } from 'keelson/fastify';
import { OrderController } from './orders.js';

const body = {
  type: 'object',
  required: ['item', 'cents', 'pay'],
  properties: { item: { type: 'string' }, cents: { type: 'integer', minimum: 1 }, pay: { type: 'string' } },
};

export async function createServer(app: Application) {
  const server = fastify();
  await server.register(requestScope(app));
  server.get('/orders', action([OrderController, 'list']));
  server.post('/orders', { schema: { body } }, action([OrderController, 'place']));
  // No more requests come in. Those under way, and their scopes, finish before the database closes.
  app.terminating(() => server.close());
  return server;
}
