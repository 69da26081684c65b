// Jest gives each test file a realm of its own, whose `Symbol.dispose` need not be the one on Node's objects.
const { once } = require('events');
const { open } = require('fs').promises;
const { createServer } = require('net');
const { Container } = require('keelson');

const RESOURCES = {
  'a file handle': [() => open(__filename), (handle) => handle.fd === -1],
  'a server': [
    async () => {
      const server = createServer().listen(0, '127.0.0.1').unref();
      await once(server, 'listening');
      return server;
    },
    (server) => !server.listening,
  ],
  // This one has only the synchronous method.
  'a timer': [
    () =>
      require('timers')
        .setInterval(() => {}, 60_000)
        .unref(),
    (timer) => timer._destroyed,
  ],
};

describe.each(Object.entries(RESOURCES))('%s', (_, [create, isClosed]) => {
  test.each(['singleton', 'scoped'])('is closed by the container that keeps it as %s', async (verb) => {
    const root = new Container()[verb]('resource', () => create());
    const scope = root.createScope();
    const resource = await scope.makeAsync('resource');
    expect(isClosed(resource)).toBe(false);
    await scope.dispose();
    expect(isClosed(resource)).toBe(verb === 'scoped');
    await root.dispose();
    expect(isClosed(resource)).toBe(true);
  });

  test('is closed where an extender has wrapped it', async () => {
    const root = new Container().singleton('resource', () => create()).extend('resource', (inner) => ({ inner }));
    const { inner } = await root.makeAsync('resource');
    await root.dispose();
    expect(isClosed(inner)).toBe(true);
  });
});

test("a value with the realm's own symbols is closed too", async () => {
  const closed = [];
  const root = new Container()
    .singleton('sync', () => ({ [Symbol.dispose]: () => closed.push('sync') }))
    .singleton('async', () => ({ [Symbol.asyncDispose]: async () => closed.push('async') }));
  for (const key of ['sync', 'async']) root.make(key);
  await root.dispose();
  expect(closed).toEqual(['async', 'sync']);
});
