import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { app as current, scoped, singleton, validate } from 'keelson';
import { runInScope } from 'keelson/node';
import { Connection, driver, resetDriver } from './.tmp/dist/database.js';
import { barrier, gate, load, range } from './workspace.js';

describe('tenants', () => {
  beforeEach(resetDriver);

  test('requests that overlap get the values of their own process, tenant and request', async () => {
    const { Prices, asTenant } = await load('tenants');
    class Clock {}
    class Basket {}
    singleton()(Clock);
    scoped()(Basket);
    const allAtOnce = barrier(30);
    const seen = await Promise.all(
      range(30).map((at) => {
        const id = `tenant-${at % 3}`;
        return asTenant(id, async (scope) => {
          await allAtOnce();
          assert.deepEqual(await scope.callAsync([Prices, 'all']), [{ url: `db://${id}`, values: [] }]);
          assert.equal(current(Connection).url, `db://${id}`);
          return [Clock, Prices, Basket].map((key) => scope.make(key));
        });
      }),
    );
    assert.deepEqual(
      range(3).map((column) => new Set(seen.map((row) => row[column])).size),
      [1, 3, 30],
    );
    assert.equal(driver.connections.length, 3);
  });

  test("a singleton of the process cannot keep a tenant's value", async () => {
    const { Prices, asTenant } = await load('tenants');
    for (const key of [Connection, Prices]) {
      class Report {}
      singleton([key])(Report);
      await assert.rejects(
        asTenant('acme', (scope) => scope.makeAsync(Report)),
        { code: 'CAPTIVE' },
      );
    }
  });

  test("a tenant's singleton cannot keep a request's value", async () => {
    const { app, asTenant } = await load('tenants');
    class Basket {}
    class Checkout {
      static inject = [Basket];
    }
    scoped()(Basket);
    const tenant = app.createChild().singleton(Checkout);
    await assert.rejects(
      runInScope(tenant, (scope) => scope.make(Checkout)),
      { code: 'CAPTIVE' },
    );
    assert.deepEqual(
      validate(tenant).problems.map(({ code }) => code),
      ['CAPTIVE'],
    );
    assert.ok((await asTenant('acme', async (scope) => scope.make(Checkout))) instanceof Checkout);
  });

  test('terminating waits for requests, and closes each tenant once', async () => {
    const { Prices, app, asTenant, closeTenant } = await load('tenants');
    for (const id of ['closed', 'idle', 'busy']) await asTenant(id, (scope) => scope.makeAsync(Connection));
    await closeTenant('closed');
    const { open, opened } = gate();
    const request = asTenant('busy', (scope) => opened.then(() => scope.callAsync([Prices, 'all'])));
    const terminated = app.terminate();
    await setImmediate();
    open();
    await Promise.all([request, terminated]);
    assert.deepEqual(
      driver.connections.map(({ closes }) => closes),
      [1, 1, 1],
    );
  });

  test('closing a tenant waits for its requests, spares the others, and lets it open again', async () => {
    const { Prices, asTenant, closeTenant } = await load('tenants');
    const connectionOf = (id) => asTenant(id, (scope) => scope.makeAsync(Connection));
    const [acme, other] = [await connectionOf('acme'), await connectionOf('other')];
    const { open, opened } = gate();
    const request = asTenant('acme', (scope) => opened.then(() => scope.callAsync([Prices, 'all'])));
    const closed = closeTenant('acme');
    await setImmediate();
    assert.equal(acme.closes, 0);
    open();
    await Promise.all([request, closed]);
    assert.deepEqual([acme.closes, other.closes], [1, 0]);
    assert.notEqual(await connectionOf('acme'), acme);
  });

  test('a failure goes to the caller, and is not logged as well', async (t) => {
    const logged = t.mock.method(console, 'error', () => {});
    const { asTenant, closeTenant } = await load('tenants');
    await assert.rejects(
      asTenant('acme', () => Promise.reject(new Error('Denied.'))),
      /Denied/,
    );
    await closeTenant('acme');
    assert.equal(logged.mock.callCount(), 0);
  });
});
