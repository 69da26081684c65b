import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { app as current } from 'keelson';
import { driver, resetDriver } from './.tmp/dist/database.js';
import { barrier, exec, here, load, range } from './workspace.js';

async function start(t) {
  const log = t.mock.method(console, 'log', () => {});
  const worker = await load('worker');
  t.after(() => worker.app.terminate());
  return { ...worker, logged: () => log.mock.calls.map((call) => call.arguments[0]).sort() };
}

const shipped = (count) =>
  range(count)
    .map((id) => `order ${id}: started, shipped`)
    .sort();

describe('a queue worker', () => {
  beforeEach(resetDriver);

  test('jobs that overlap share the connection, and each has its own job and log', async (t) => {
    const { Job, queue, logged } = await start(t);
    const fourAtOnce = barrier(4);
    driver.onQuery = async (_, [orderId]) => {
      await fourAtOnce();
      assert.equal(current(Job).orderId, orderId);
    };
    await Promise.all(range(40).map((orderId) => queue.push({ orderId })));
    assert.deepEqual(logged(), shipped(40));
    assert.equal(driver.connections.length, 1);
  });

  test('a job that fails gives the queue its error, and its scope is disposed', async (t) => {
    const { queue, logged } = await start(t);
    const failure = new Error('No such order.');
    driver.onQuery = (_, [orderId]) => orderId === 0 && Promise.reject(failure);
    await assert.rejects(queue.push({ orderId: 0 }), (error) => error === failure);
    await queue.push({ orderId: 1 });
    assert.deepEqual(logged(), ['order 0: started', 'order 1: started, shipped']);
  });

  test('a job that another job pushes has nothing of that one', async (t) => {
    const { queue, logged } = await start(t);
    driver.onQuery = (_, [orderId]) => orderId === 0 && queue.push({ orderId: 1 });
    await queue.push({ orderId: 0 });
    assert.deepEqual(logged(), shipped(2));
  });

  test('on SIGTERM the backlog is finished, then the connection is closed, and the exit is clean', async () => {
    const program = `
      import { driver } from './dist/database.js';
      import { queue } from './dist/worker.js';
      setInterval(() => {}, 1000);
      // No job is running when the signal arrives, so only the backlog can keep the application open.
      queue.pause();
      process.once('SIGTERM', () => setImmediate(() => queue.resume()));
      for (let orderId = 0; orderId < 10; orderId++) queue.push({ orderId });
      process.on('exit', () => console.log('closes:', driver.connections[0].closes));
      process.kill(process.pid, 'SIGTERM');`;
    const lines = (await exec(here('.tmp'), ['node', '--input-type=module', '-e', program])).trim().split('\n');
    assert.equal(lines.pop(), 'closes: 1');
    assert.deepEqual(lines.sort(), shipped(10));
  });
});
