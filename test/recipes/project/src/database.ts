import { setImmediate } from 'node:timers/promises';

/** What the driver has done, and the places where a test can delay it or make it fail. */
export const driver = {
  connections: [] as Connection[],
  onConnect: (_url: string): unknown => undefined,
  onQuery: (_sql: string, _values: unknown[]): unknown => undefined,
};

export function resetDriver() {
  Object.assign(driver, { connections: [], onConnect() {}, onQuery() {} });
}

/** Stands for a database driver's connection. Its one row says who was asked, and for what. */
export class Connection {
  readonly queries: string[] = [];
  closes = 0;

  constructor(readonly url: string) {}

  async query(sql: string, values: unknown[] = []): Promise<unknown[]> {
    await setImmediate();
    await driver.onQuery(sql, values);
    if (this.closes > 0) throw new Error('The connection is closed.');
    this.queries.push([sql.split(' ')[0], ...values].join(' '));
    return [{ url: this.url, values }];
  }

  async close() {
    this.closes++;
  }
}

export async function connect(url: string) {
  await setImmediate();
  await driver.onConnect(url);
  const connection = new Connection(url);
  driver.connections.push(connection);
  return connection;
}
