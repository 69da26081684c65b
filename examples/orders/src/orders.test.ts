import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { after, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { mock, spy, swap } from 'keelson/testing';
import createApp from './app.js';
import { Orders } from './orders.js';
import { Gateway } from './payments.js';
import { Mailer } from './receipts.js';
import { createServer } from './server.js';

const app = createApp({ MAX_ORDER_CENTS: '5000' });
await app.boot();
const server = await createServer(app);
const url = `${await server.listen({ host: '127.0.0.1', port: 0 })}/orders`;
after(() => app.terminate());

const headers = { 'content-type': 'application/json' };
const place = (order: object) =>
  fetch(url, { method: 'POST', headers, body: JSON.stringify({ item: ' rope ', cents: 1200, pay: 'card', ...order }) });
const list = async () => (await (await fetch(url)).json()) as object[];

test('an order is stored, paid for and confirmed', async () => {
  const mail: string[] = [];
  using _ = swap(app, Mailer, { send: (text) => void mail.push(text) });
  assert.deepEqual(await (await place({ pay: 'invoice' })).json(), {
    id: 1,
    item: 'rope',
    cents: 1200,
    payment: 'invoice-1',
  });
  assert.deepEqual(await list(), [{ id: 1, item: 'rope', cents: 1200 }]);
  assert.deepEqual(mail, ['Order 1: rope']);
});

test('an order whose payment fails is rolled back', async () => {
  const before = await list();
  {
    using _ = mock(app, Gateway, { charge: () => Promise.reject(new Error('declined')) });
    assert.equal((await place({})).status, 500);
  }
  assert.equal((await place({})).status, 201);
  assert.equal((await list()).length, before.length + 1);
});

test('bad input is refused', async () => {
  const responses = await Promise.all([
    place({ cents: 5001 }),
    place({ pay: 'gold' }),
    place({ pay: 'invoice', cents: 5 }),
  ]);
  assert.deepEqual(
    responses.map(({ status }) => status),
    [422, 400, 402],
  );
});

test('the list is cached', async () => {
  await list();
  using orders = spy(app, Orders);
  await list();
  assert.deepEqual(orders.calls, []);
});

test('keelson check finds the wiring sound', () => {
  const command = fileURLToPath(new URL('dist/cli.cjs', import.meta.resolve('keelson/package.json')));
  const output = execFileSync(process.execPath, [command, 'check', fileURLToPath(new URL('app.js', import.meta.url))]);
  assert.match(String(output), /^0 problems/m);
});
