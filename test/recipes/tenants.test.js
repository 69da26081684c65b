import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { beforeEach, describe, test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { app as current, scoped, singleton, validate, warmUp } from 'keelson';
import { Connection, driver, resetDriver } from './.tmp/dist/database.js';
import { barrier, exec, gate, here, load, range, tool } from './workspace.js';

async function start(t) {
  const recipe = await load('tenants');
  // Express prints the errors of handlers in any other environment.
  const listener = recipe.server.set('env', 'test').listen(0, '127.0.0.1');
  await once(listener, 'listening');
  t.after(() => listener.close().closeAllConnections());
  async function ask(tenant, path = '/prices') {
    const headers = { host: `${tenant}.example.com` };
    const [response] = await once(get({ host: '127.0.0.1', port: listener.address().port, path, headers }), 'response');
    const body = await text(response);
    return response.statusCode === 200 ? JSON.parse(body) : response.statusCode;
  }
  return { ...recipe, ask };
}

const pricesOf = (tenant) => [{ url: `db://${tenant}`, values: [] }];
const closes = () => driver.connections.map((connection) => connection.closes);

/** Sends a request, and gives its answer and a way to let it go on, once it is waiting for its query. */
async function heldRequest(ask, tenant) {
  const [reached, held] = [gate(), gate()];
  driver.onQuery = () => ((driver.onQuery = () => {}), reached.open(), held.opened);
  const answer = ask(tenant);
  await reached.opened;
  return { answer, resume: held.open };
}

describe('tenants', () => {
  beforeEach(resetDriver);

  test('requests that overlap get the values of their own process, tenant and request', async (t) => {
    const { Prices, ask, server } = await start(t);
    class Clock {}
    class Basket {}
    singleton()(Clock);
    scoped()(Basket);
    const [allAtOnce, seen] = [barrier(30), []];
    server.get('/values', async (_, response) => {
      await allAtOnce();
      const prices = await current().callAsync([Prices, 'all']);
      seen.push([Clock, Prices, Basket].map((key) => current(key)));
      response.json(prices);
    });
    const tenants = range(30).map((at) => ['acme', 'zeta'][at % 2]);
    assert.deepEqual(await Promise.all(tenants.map((tenant) => ask(tenant, '/values'))), tenants.map(pricesOf));
    assert.deepEqual(
      range(3).map((column) => new Set(seen.map((row) => row[column])).size),
      [1, 2, 30],
    );
    assert.equal(driver.connections.length, 2);
  });

  test('an unknown tenant gets a 404, and opens nothing', async (t) => {
    const { ask } = await start(t);
    assert.deepEqual([await ask('nobody'), driver.connections], [404, []]);
  });

  test("a singleton of the process cannot keep a tenant's value", async (t) => {
    const { Prices, ask, server } = await start(t);
    for (const key of [Connection, Prices]) {
      class Report {}
      singleton([key])(Report);
      const codeOf = (error) => error.code;
      server.get(`/report/${key.name}`, async (_, response) =>
        response.json(await current().makeAsync(Report).catch(codeOf)),
      );
      assert.equal(await ask('acme', `/report/${key.name}`), 'CAPTIVE');
    }
  });

  test("a tenant's singleton cannot keep a request's value", async (t) => {
    const { app } = await start(t);
    class Basket {}
    class Checkout {
      static inject = [Basket];
    }
    scoped()(Basket);
    assert.deepEqual(
      validate(app.createChild().singleton(Checkout)).problems.map(({ code }) => code),
      ['CAPTIVE'],
    );
  });

  test('terminating waits for requests, and closes each tenant once', async (t) => {
    const { app, ask } = await start(t);
    await ask('zeta');
    const { answer, resume } = await heldRequest(ask, 'acme');
    const terminated = app.terminate();
    await setImmediate();
    resume();
    assert.deepEqual(await answer, pricesOf('acme'));
    await terminated;
    assert.deepEqual([closes(), await ask('acme')], [[1, 1], 503]);
  });

  test('closing a tenant waits for its requests, spares the others, and lets it open again at once', async (t) => {
    const { ask, closeTenant } = await start(t);
    await ask('zeta');
    const { answer, resume } = await heldRequest(ask, 'acme');
    const closed = closeTenant('acme.example.com');
    assert.deepEqual([await ask('acme'), closes()], [pricesOf('acme'), [0, 0, 0]]);
    resume();
    assert.deepEqual(await answer, pricesOf('acme'));
    await closed;
    assert.deepEqual(closes(), [0, 1, 0]);
  });

  test('the module with a sample tenant passes keelson check, and connects to nothing', async () => {
    const command = ['node', tool('keelson/dist/cli.cjs'), 'check', 'dist/tenants-check.js', '--all', '--strict'];
    assert.equal(await exec(here('.tmp'), command), '0 problems, 0 warnings.\n');
    await load('tenants-check');
    assert.deepEqual(driver.connections, []);
  });

  test("the application warms up with a tenant's class as a root, unless that class is a @singleton()", async () => {
    const { app, Prices } = await load('tenants');
    await warmUp(app, [Prices]);
    assert.deepEqual(driver.connections, []);

    class Shared extends Prices {}
    singleton()(Shared);
    await assert.rejects(warmUp(app, [Shared]), ({ errors }) => errors[0].code === 'CAPTIVE');
  });
});
