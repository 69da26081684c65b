// Stands for a driver in a server that the test starts. It talks over a real socket to `socket-database.js`.
import { once } from 'node:events';
import { type Socket, createConnection } from 'node:net';

export class Connection {
  readonly socket: Socket;
  readonly #waiting = new Map<number, (rows: unknown[]) => void>();
  #count = 0;

  constructor(url: string) {
    const { hostname, port } = new URL(url);
    let rest = '';
    this.socket = createConnection(Number(port), hostname).on('data', (chunk) => {
      const lines = (rest + chunk.toString()).split('\n');
      rest = lines.pop()!;
      for (const { id, rows } of lines.map((line) => JSON.parse(line))) this.#waiting.get(id)!(rows);
    });
  }

  query(sql: string, values: unknown[] = []): Promise<unknown[]> {
    const id = ++this.#count;
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, resolve);
      this.socket.write(`${JSON.stringify({ id, sql, values })}\n`, (error) => error && reject(error));
    });
  }

  /** Takes a round trip, so that a host which does not wait for it shows. */
  async close() {
    await this.query('quit');
    this.socket.end();
  }
}

export async function connect(url: string) {
  const connection = new Connection(url);
  await once(connection.socket, 'connect');
  return connection;
}

/** A pool of one, so that the database can count pools by their sockets. */
export class Pool extends Connection {}
