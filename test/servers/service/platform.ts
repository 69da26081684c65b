// What the service needs of Node or Bun, where it is a process that is sent commands on stdin.
// In workerd, ./platform-workerd.ts takes this file's place.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { terminateOnSignals } from 'keelson/node';
import mysql from 'mysql2';
import { WebSocketServer } from 'ws';

export const runtime = globalThis.Bun ? 'Bun' : 'Node';

export const tell = (id, event) => void process.stdout.write(`${JSON.stringify([id, event])}\n`);

function heapUsed() {
  for (let pass = 0; pass < 3; pass++) (globalThis.Bun ? Bun.gc.bind(Bun, true) : gc)();
  return process.memoryUsage().heapUsed;
}

const paused = new Map();
createInterface(process.stdin)
  .on('close', () => process.exit(3))
  .on('line', (line) => {
    if (line === 'heap') tell('heap', heapUsed());
    paused.get(line)?.();
    paused.delete(line);
  });

export const pause = (id) => new Promise((resume) => (paused.set(id, resume), tell(id, 'paused')));

// The first request opens the pool's one connection, so every later callback comes in that request's context.
const pool = mysql.createPool({ host: '127.0.0.1', port: Number(process.env.DATABASE_PORT), connectionLimit: 1 });
export const query = (callback) => void pool.query('select 1', (error) => callback(error ?? undefined));
export const failingQuery = (callback) => void pool.query('nonsense', callback);

/** `bare` is the port of the same routes without the adapter, to compare responses with. */
export function ready(container, port, bare, close) {
  container.terminating(() => {
    const closing = close();
    tell('service', 'closing');
    return closing;
  });
  terminateOnSignals(container);
  tell('ports', { port, bare });
}

export function stopAccepting(server) {
  server.close();
  server.maxRequestsPerSocket = 1;
}

const honoServer = () => import(runtime === 'Bun' ? 'hono/bun' : '@hono/node-server');

/** Hono's `upgradeWebSocket` for this runtime. */
export const honoUpgrade = async () => (await honoServer()).upgradeWebSocket;

/** keelson/fetch does not see the connection, so its scopes can end while the server is still sending. */
function drain(server) {
  stopAccepting(server);
  server.keepAliveTimeout = 1;
  return once(server, 'close');
}

async function listen(fetch, close = stopAccepting) {
  const { serve, websocket } = await honoServer();
  const options = { fetch, port: 0, hostname: '127.0.0.1' };
  if (runtime === 'Bun') {
    const listener = Bun.serve({ ...options, websocket });
    return { port: listener.port, close: () => listener.stop() };
  }
  const listener = serve({ ...options, websocket: { server: new WebSocketServer({ noServer: true }) } });
  await once(listener, 'listening');
  return { port: listener.address().port, close: () => close(listener) };
}

export async function serveFetch(container, scoped, bare, { drains = false } = {}) {
  const { port, close } = await listen(scoped, drains ? drain : stopAccepting);
  ready(container, port, (await listen(bare)).port, close);
}
