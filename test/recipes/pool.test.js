import assert from 'node:assert/strict';
import { once } from 'node:events';
import { beforeEach, describe, test } from 'node:test';
import { Connection, driver, resetDriver } from './.tmp/dist/database.js';
import { barrier, gate, load, range } from './workspace.js';

async function start(t) {
  const { app, server } = await load('server');
  // Express prints the errors of handlers in any other environment.
  server.set('env', 'test');
  const listener = server.listen(0, '127.0.0.1');
  await once(listener, 'listening');
  t.after(() => listener.close().closeAllConnections());
  const post = (path, signal) =>
    fetch(`http://127.0.0.1:${listener.address().port}${path}`, { method: 'POST', signal });

  /** Resolves when this many more requests have asked the pool for a connection. */
  const asked = (count) => {
    const arrive = barrier(count + 1);
    app.beforeResolving(Connection, () => void arrive());
    return arrive();
  };
  return { app, listener, post, asked };
}

/** Each connection's queries, three at a time. A connection that two requests had at once would mix them. */
const transactions = () =>
  driver.connections
    .flatMap(({ queries }) =>
      range(Math.ceil(queries.length / 3)).map((at) => queries.slice(3 * at, 3 * at + 3).join()),
    )
    .sort();
const committed = (items) => items.map((item) => `begin,insert ${item},commit`).sort();
const closes = () => driver.connections.map((connection) => connection.closes);

describe('a connection from a pool', () => {
  beforeEach(resetDriver);

  test('a pool of two serves fifty requests at once, each in a transaction of its own', async (t) => {
    const { app, post, asked } = await start(t);
    const items = range(50).map(String);
    const allWaiting = asked(50);
    driver.onQuery = () => allWaiting;
    const answers = await Promise.all(items.map(async (item) => (await (await post(`/orders/${item}`)).json()).item));
    assert.deepEqual(answers, items);
    assert.deepEqual(transactions(), committed(items));
    await app.terminate();
    assert.deepEqual(closes(), [1, 1]);
  });

  test('requests that fail roll back, and give their connections back', async (t) => {
    const { app, post } = await start(t);
    driver.onQuery = (sql) => sql.startsWith('insert') && Promise.reject(new Error('Sold out.'));
    const statuses = await Promise.all(range(5).map(async (item) => (await post(`/orders/${item}`)).status));
    assert.deepEqual(statuses, Array(5).fill(500));
    await app.terminate();
    assert.equal(driver.connections.flatMap(({ queries }) => queries).join(), Array(5).fill('begin,rollback').join());
  });

  test('clients that hang up, with a connection or in line for one, lose the pool nothing', async (t) => {
    const { app, listener, post, asked } = await start(t);
    const hungUp = barrier(5 + 1);
    listener.on('request', (_, response) => response.on('close', hungUp));
    const { open, opened } = gate();
    driver.onQuery = () => opened;
    const allWaiting = asked(5);
    const client = new AbortController();
    const requests = Promise.allSettled(range(5).map((item) => post(`/orders/${item}`, client.signal)));
    await allWaiting;
    client.abort();
    await Promise.all([requests, hungUp()]);
    open();
    assert.equal((await post('/orders/5')).status, 200);
    await app.terminate();
    assert.deepEqual(transactions(), committed(range(6)));
    assert.deepEqual(closes(), [1, 1]);
  });

  test('terminating waits for the requests that are in line', async (t) => {
    const { app, post, asked } = await start(t);
    const terminating = gate();
    app.terminating(terminating.open);
    driver.onQuery = () => terminating.opened;
    const allWaiting = asked(5);
    const requests = Promise.all(range(5).map((item) => post(`/orders/${item}`)));
    await allWaiting;
    await Promise.all([app.terminate(), requests]);
    assert.deepEqual(transactions(), committed(range(5)));
    assert.deepEqual(closes(), [1, 1]);
  });

  test('a request that needs no connection takes none', async (t) => {
    const { post } = await start(t);
    assert.equal((await post('/elsewhere')).status, 404);
    assert.deepEqual(driver.connections, []);
  });
});
