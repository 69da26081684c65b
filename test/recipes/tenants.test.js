import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { app as current, scoped, singleton } from 'keelson';
import { Connection, driver, resetDriver } from './.tmp/dist/database.js';
import { barrier, gate, load, range } from './workspace.js';

describe('tenants', () => {
  beforeEach(resetDriver);

  test('requests that overlap get the values of their own process, tenant and request', async () => {
    const { Prices, TenantId, asTenant } = await load('tenants');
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
          assert.equal(current(TenantId), id);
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
    const { Prices, TenantId, asTenant } = await load('tenants');
    for (const key of [TenantId, Connection, Prices]) {
      class Report {}
      singleton([key])(Report);
      await assert.rejects(
        asTenant('acme', (scope) => scope.makeAsync(Report)),
        { code: 'CAPTIVE' },
      );
    }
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
