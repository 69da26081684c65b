import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { driver, resetDriver } from './.tmp/dist/database.js';
import { barrier, gate, load, range } from './workspace.js';

async function coldStart() {
  const { handler } = await load('handler');
  return (id) => handler({ rawPath: `/${id}` }, { awsRequestId: `request-${id}` });
}

const page = (id) => ({ statusCode: 200, body: JSON.stringify([{ url: 'db://shop', values: [`/${id}`] }]) });
const audited = () => driver.connections[0].queries.filter((query) => query.startsWith('insert')).sort();

describe('a serverless handler', () => {
  beforeEach(resetDriver);

  test('cold and warm invocations share one connection, and each has its own request id', async () => {
    const invoke = await coldStart();
    assert.equal(driver.connections.length, 0);
    driver.onQuery = barrier(2 * 9);
    assert.deepEqual(await Promise.all(range(9).map(invoke)), range(9).map(page));
    assert.deepEqual(await invoke(9), page(9));
    assert.equal(driver.connections.length, 1);
    assert.deepEqual(
      audited(),
      range(10).map((id) => `insert request-${id} /${id}`),
    );
  });

  test('after a failure to connect, the next invocation tries again', async () => {
    const invoke = await coldStart();
    driver.onConnect = () => Promise.reject(new Error('Refused.'));
    await assert.rejects(invoke(1), /Refused/);
    resetDriver();
    assert.deepEqual(await invoke(2), page(2));
  });

  test('the result waits for the work given to waitUntil', async () => {
    const invoke = await coldStart();
    const [audit, select] = [gate(), gate()];
    driver.onQuery = (sql) => (sql.startsWith('insert') ? audit.opened : select.open());
    const auditedAtResult = invoke(1).then(audited);
    await select.opened;
    await setImmediate();
    audit.open();
    assert.deepEqual(await auditedAtResult, ['insert request-1 /1']);
  });

  test('a failure of that work is logged, and the response is unchanged', async (t) => {
    const logged = t.mock.method(console, 'error', () => {});
    const invoke = await coldStart();
    driver.onQuery = (sql) => sql.startsWith('insert') && Promise.reject(new Error('Disk full.'));
    assert.deepEqual(await invoke(1), page(1));
    assert.equal(logged.mock.callCount(), 1);
  });
});
