import { once } from 'node:events';
import { createServer } from 'node:http';
import { Container, app } from 'keelson';
import supertest from 'supertest';
import { onTestFinished } from 'vitest';
import { gate, tick } from '../support/helpers.js';

/** A container whose scoped `unit` says whether it is open. */
export function withUnit() {
  const { opened: disposed, open } = gate();
  const container = new Container().scoped('unit', () => ({ state: 'open', [Symbol.dispose]: () => open('disposed') }));
  return { container, disposed };
}

export const state = async () => (await tick(), app('unit').state);

/** Left to itself, supertest would listen on every interface. */
export async function clientOf(server) {
  const listener = server.listen(0, '127.0.0.1');
  onTestFinished(() => void listener.close().closeAllConnections());
  await once(listener, 'listening');
  return supertest(listener);
}

/** What resolving `unit` gives once a scope that nothing holds would have ended: its state, or an error's code. */
export async function laterState() {
  for (let turn = 0; turn < 20; turn++) await tick();
  return state().catch((error) => error.code);
}

/** Serves a Node request listener until the test ends, and gives its URL. */
export async function listen(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}
