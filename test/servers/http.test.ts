import { once } from 'node:events';
import { get } from 'node:http';
import { app } from 'keelson';
import { HttpRequest, HttpResponse, requestScope, scopeOf } from 'keelson/http';
import { expect, test } from 'vitest';
import { gate } from '../support/helpers.js';
import { laterState, listen, state, withUnit } from './helpers.js';

/** Serves a handler, and gives the outcome of the first call of `inScope`. */
async function serving(handler) {
  const [{ container, disposed }, outcome] = [withUnit(), gate()];
  const inScope = requestScope(container);
  const url = await listen((request, response) =>
    inScope(request, response, (scope) => handler(request, response, scope)).then(outcome.open, (error) => {
      outcome.open(error);
      response.writeHead(500).end();
    }),
  );
  return { url, disposed, outcome: outcome.opened };
}

test('the handler is given the ambient scope, which supplies the request and the response', async () => {
  const { url, outcome } = await serving((request, response, scope) => {
    response.end();
    return [app() === scope, scopeOf(request) === scope, app(HttpRequest) === request, app(HttpResponse) === response];
  });
  await fetch(url);
  expect(await outcome).toEqual([true, true, true, true]);
});

test('a handler’s error comes out unchanged, and the scope ends', async () => {
  const error = new Error('broken');
  const { url, disposed, outcome } = await serving(() => state().then(() => Promise.reject(error)));
  expect([(await fetch(url)).status, (await outcome) === error, await disposed]).toEqual([500, true, 'disposed']);
});

test('the listeners of the request have the scope', async () => {
  const { url } = await serving((request, response) => {
    request.resume().on('end', async () => response.end(await laterState()));
  });
  expect(await (await fetch(url, { method: 'POST', body: 'x'.repeat(200_000) })).text()).toBe('open');
});

test.each([
  ['a callback that answers', (work, response) => void work.then(() => response.end())],
  ['a promise, with no answer', (work) => work],
])('after the client has gone, the scope lasts until %s', { timeout: 20_000 }, async (_, finish) => {
  const seen = gate();
  const { url, disposed } = await serving((_, response) => {
    client.destroy();
    return finish(once(response, 'close').then(laterState).then(seen.open), response);
  });
  const client = get(url).on('error', () => {});
  expect([await seen.opened, await disposed]).toEqual(['open', 'disposed']);
});
