import assert from 'node:assert/strict';
import { once } from 'node:events';
import { beforeEach, describe, test } from 'node:test';
import { driver, resetDriver } from './.tmp/dist/database.js';
import { News } from './.tmp/dist/feed.js';
import { eventually, reader } from './framework.js';
import { gate, load } from './workspace.js';

async function start(t) {
  const { app, server } = await load('trpc');
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  const get = (path, init) => fetch(`http://127.0.0.1:${server.address().port}${path}`, init);
  const news = app.make(News);

  async function subscribe() {
    const client = new AbortController();
    const listeners = news.listenerCount('posted');
    const read = reader(await get('/posts', { signal: client.signal }));
    await eventually(() => news.listenerCount('posted') > listeners);
    return { read, leave: () => client.abort() };
  }
  return { app, server, get, news, subscribe };
}

const history = () => driver.connections.map(({ queries, closes }) => [...queries, closes]);

describe('tRPC', () => {
  beforeEach(resetDriver);

  test('the calls of a batch share a scope, and another request has its own', async (t) => {
    const { app, get } = await start(t);
    for (const path of ['/latest,latest?batch=1', '/latest']) {
      assert.match(await (await get(path)).text(), /db:\/\/news/);
    }
    await app.terminate();
    assert.deepEqual(history(), [
      ['select', 'select', 1],
      ['select', 1],
    ]);
  });

  test('each subscription keeps its scope until its client has left and its generator has ended', async (t) => {
    const { app, news, subscribe } = await start(t);
    const [first, second] = [await subscribe(), await subscribe()];
    news.emit('posted', 1);
    await Promise.all([first.read('[1]'), second.read('[1]')]);
    first.leave();
    await eventually(() => driver.connections[0].closes);
    news.emit('posted', 2);
    await second.read('[2]');
    second.leave();
    await app.terminate();
    assert.deepEqual(history(), [
      ['select 1', 'update', 1],
      ['select 1', 'select 2', 'update', 1],
    ]);
  });

  for (const [kind, path] of [
    ['subscription', '/posts'],
    ['query', '/latest'],
  ]) {
    test(`a client that leaves in the middle of a ${kind} does not close the connection under it`, async (t) => {
      const { app, server, get, news } = await start(t);
      const [asked, answer, left] = [gate(), gate(), gate()];
      driver.onQuery = () => (asked.open(), answer.opened);
      server.on('request', (_, response) => response.on('close', left.open));
      const client = new AbortController();
      const request = get(path, { signal: client.signal }).catch(() => {});
      if (kind === 'subscription') await eventually(() => news.emit('posted', 1));
      await asked.opened;
      client.abort();
      await Promise.all([request, left.opened]);
      await get('/none');
      answer.open();
      await app.terminate();
      assert.deepEqual(history(), [kind === 'query' ? ['select', 1] : ['select 1', 'update', 1]]);
    });
  }
});
