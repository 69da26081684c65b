import assert from 'node:assert/strict';
import { once } from 'node:events';
import { after, before, beforeEach, describe, test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { PGlite } from '@electric-sql/pglite';
import { singleton, validate } from 'keelson';
import { HttpRequest } from 'keelson/express';
import { runInScope } from 'keelson/node';
import { Orders, Stock, server } from './.tmp/dist/shop.js';
import { app, inTransaction } from './.tmp/dist/transaction.js';
import { range } from './workspace.js';

const db = app.make(PGlite);
let listener;

const post = async (path) =>
  (await fetch(`http://127.0.0.1:${listener.address().port}${path}`, { method: 'POST' })).status;

/** How many orders there are, and how many units are left. */
const saved = async () =>
  (await db.query('select (select count(*) from orders), units from stock', [], { rowMode: 'array' })).rows[0];

describe('a transaction that services share', () => {
  before(async () => {
    await db.exec(`
      create table stock (item text, units int check (units >= 0));
      create table orders (customer text unique deferrable initially deferred, item text);
    `);
    // Express prints the errors of handlers in any other environment.
    listener = server.set('env', 'test').listen(0, '127.0.0.1');
    await once(listener, 'listening');
  });
  beforeEach(() => db.exec(`truncate stock, orders; insert into stock values ('rope', 3)`));
  after(() => (listener.close().closeAllConnections(), app.terminate()));

  test('of requests at once, each is saved whole or rolled back whole', async () => {
    const statuses = await Promise.all(range(8).map((customer) => post(`/orders/${customer}/rope`)));
    assert.deepEqual(statuses.sort(), [201, 201, 201, 500, 500, 500, 500, 500]);
    assert.deepEqual(await saved(), [3, 0]);
  });

  test('the client hears of a commit that fails', async () => {
    // The second order breaks a constraint that is checked only at the commit.
    assert.deepEqual([await post('/orders/ada/rope'), await post('/orders/ada/rope')], [201, 500]);
    assert.deepEqual(await saved(), [1, 2]);
  });

  test('an inner transaction and work given to waitUntil are rolled back with the outer one', async () => {
    const failure = new Error('Declined.');
    const work = inTransaction(async (scope) => {
      await inTransaction((inner) => inner.make(Orders).place('ada', 'rope'));
      scope.waitUntil(setImmediate().then(() => scope.make(Stock).take('rope')));
      throw failure;
    });
    await assert.rejects(work, (error) => error === failure);
    assert.deepEqual(await saved(), [0, 3]);
  });

  test('work given to waitUntil is committed', async () => {
    await inTransaction(async (scope) => scope.waitUntil(setImmediate().then(() => scope.make(Stock).take('rope'))));
    assert.deepEqual(await saved(), [0, 2]);
  });

  test('each transaction sees its own request', async () => {
    server.post('/who/:name', async (request, response) => {
      response.sendStatus((await inTransaction(async (scope) => scope.make(HttpRequest))) === request ? 200 : 500);
    });
    assert.deepEqual(await Promise.all(range(5).map((name) => post(`/who/${name}`))), Array(5).fill(200));
  });

  test('no service gets a transaction outside one', async () => {
    await assert.rejects(
      runInScope(app, (scope) => scope.make(Stock)),
      /Tx/,
    );
    class Report {}
    singleton([Stock])(Report);
    await assert.rejects(
      inTransaction(async (scope) => scope.make(Report)),
      { code: 'CAPTIVE' },
    );
    assert.deepEqual(validate(app, [Orders]).problems, []);
  });
});
