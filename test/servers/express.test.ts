import express5 from 'express';
import express4 from 'express4';
import { action, requestScope } from 'keelson/express';
import { describe, expect, test } from 'vitest';
import { gate, tick } from '../support/helpers.js';
import { clientOf, laterState, state, withUnit } from './helpers.js';

describe.each([
  [4, express4],
  [5, express5],
])('Express %i', (version, express) => {
  test('supertest gets an answer, and the scope ends', async () => {
    const { container, disposed } = withUnit();
    const client = await clientOf(express().use(requestScope(container)).get('/', action(state)));
    expect([(await client.get('/')).text, await disposed]).toEqual(['open', 'disposed']);
  });

  test('a rejected action reaches the error middleware, which has the scope of a router', async () => {
    const { container, disposed } = withUnit();
    const router = express.Router().use(requestScope(container));
    router.get(
      '/',
      action(() => Promise.reject(new Error('broken'))),
    );
    const server = express().use(router);
    server.use(async (error, _request, response, _next) => response.send(`${error.message} ${await state()}`));
    expect([(await (await clientOf(server)).get('/')).text, await disposed]).toEqual(['broken open', 'disposed']);
  });

  test('a route that is added after the first request keeps the scope too', async () => {
    const { container } = withUnit();
    const [server, after] = [express().use(requestScope(container)), gate()];
    const client = await clientOf(server);
    await client.get('/').expect(404);
    const answered = gate();
    server.get('/', async (_, response) => (response.end(), await answered.opened, after.open(await state())));
    answered.open(await client.get('/'));
    expect(await after.opened).toBe('open');
  });

  test('a query that a handler happens to return runs as often as it does without the adapter', async () => {
    async function runsUnder(server) {
      let runs = 0;
      const query = { exec: () => (runs++, query), then: (resolve) => void (query.exec(), resolve?.()) };
      server.param('id', (_request, _response, next) => (next(), query));
      server.get('/:id', (_, response) => (response.end(), query.exec()));
      await (await clientOf(server)).get('/1');
      await tick();
      return runs;
    }
    const runs = await runsUnder(express().use(requestScope(withUnit().container)));
    expect([runs, await runsUnder(express())]).toEqual(version === 4 ? [1, 1] : [3, 3]);
  });

  test('the promise of a library keeps the scope after the response', async () => {
    class Bluebird {
      static resolve = (value) => new Bluebird(Promise.resolve(value));
      constructor(promise) {
        this.then = promise.then.bind(promise);
      }
    }
    const [server, seen] = [express().use(requestScope(withUnit().container)), gate()];
    server.get('/', (_, response) => (response.end(), Bluebird.resolve(laterState().then(seen.open))));
    await (await clientOf(server)).get('/');
    expect(await seen.opened).toBe('open');
  });

  test('an action without requestScope says what to add', async () => {
    const response = await (await clientOf(express().get('/', action(state)))).get('/');
    expect([response.status, response.text]).toEqual([500, expect.stringContaining('Add requestScope(container)')]);
  });
});
