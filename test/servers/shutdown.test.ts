// A request that comes once the application has begun to close, as on a connection that was kept alive.
import { Application } from 'keelson';
import { requestScope } from 'keelson/http';
import { describe, expect, test } from 'vitest';
import { gate, tick } from '../support/helpers.js';
import { listen } from './helpers.js';
import { everyAdapter } from './listeners.js';

/** An application that is waiting for a singleton's disposer, and stays so. */
async function closing() {
  const reached = gate();
  const dispose = () => (reached.open(), new Promise(() => {}));
  const application = new Application().singleton('pool', () => ({ [Symbol.asyncDispose]: dispose }));
  application.make('pool');
  void application.terminate({ timeout: Infinity });
  await reached.opened;
  return application;
}

const statusFrom = async (listener) =>
  fetch(await listen(listener)).then(
    ({ status }) => status,
    () => 'closed',
  );

describe.each(Object.entries(everyAdapter))('%s', (name, { listenerOf }) => {
  // Vitest fails a run in which a rejection goes unhandled.
  test('a late request is turned away', async () => {
    expect(await statusFrom(await listenerOf(await closing(), () => 'ok'))).toBe(
      name === 'keelson/http' ? 'closed' : 503,
    );
  });

  test('the code that handles errors may answer it instead', async () => {
    const url = await listen(
      await listenerOf(
        await closing(),
        () => 'ok',
        {},
        (error) => `${error.code} ${error.status}`,
      ),
    );
    expect(await (await fetch(url)).text()).toBe('DISPOSED 503');
  });
});

test('a caller of keelson/http that is slow to answer a late request comes to no harm', async () => {
  const [inScope, outcome] = [requestScope(await closing()), gate()];
  const listener = (request, response) =>
    inScope(request, response, () => response.end()).catch(async (error) => {
      for (let turn = 0; turn < 20; turn++) await tick();
      response.writeHead(500).end();
      outcome.open(error.code);
    });
  expect([await statusFrom(listener), await outcome.opened]).toEqual(['closed', 'DISPOSED']);
});
