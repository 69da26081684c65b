import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { gate } from './workspace.js';

/** The server that `project/socket-driver.ts` talks to. It logs each query as its verb and values, and echoes the values. */
export async function startDatabase() {
  const changes = new EventEmitter().setMaxListeners(0);
  const holds = new Map();
  const sockets = new Set();
  const database = {
    log: [],
    opened: 0,
    get open() {
      return sockets.size;
    },
    /** Keeps the answer to a query back, until the function that this returns is called. */
    hold(entry) {
      const { open, opened } = gate();
      holds.set(entry, opened);
      return open;
    },
    async until(condition) {
      while (!condition()) await once(changes, 'change', { signal: AbortSignal.timeout(60_000) });
    },
    asked: (entry, times = 1) => database.until(() => database.log.filter((each) => each === entry).length >= times),
    /** The queries that had this value. */
    about: (value) => database.log.filter((entry) => entry.split(' ').includes(value)),
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };

  const server = createServer((socket) => {
    database.opened++;
    sockets.add(socket);
    socket.on('close', () => (sockets.delete(socket), changes.emit('change')));
    // A server that the test stops resets its sockets.
    const lines = createInterface({ input: socket }).on('error', () => {});
    socket.on('error', () => {});
    lines.on('line', async (line) => {
      const { id, sql, values } = JSON.parse(line);
      const entry = [sql.split(' ')[0], ...values].join(' ');
      database.log.push(entry);
      changes.emit('change');
      await holds.get(entry);
      socket.write(`${JSON.stringify({ id, rows: values })}\n`);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(database, { url: `db://127.0.0.1:${server.address().port}` });
}
