// The rule of every adapter: all that runs for a request sees that request's scope, open, and it is disposed once, last.
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { launch, targets } from './launch.js';

/** workerd closes a connection without warning after a body that was not read, or that failed. */
const ownConnection = { agent: false };

describe.each(Object.entries(targets))('%s', (_, target) => {
  let service;
  beforeAll(async () => void (service = await launch(target)));
  afterAll(() => service?.stop());

  /** Every request goes through middleware that follows a driver's callback. */
  async function expectSteps(id, steps) {
    const journal = await service.until(id, 'disposed');
    expect(journal.filter((event) => event !== 'paused')).toEqual(['middleware', ...steps, 'disposed']);
  }

  async function resume(id) {
    await service.until(id, 'paused');
    await service.roundTrip();
    service.command(id);
  }

  const streams = ['/stream', '/action/node-stream', '/action/web-stream', '/action/generator'];
  const has = (feature) => !target.lacks?.includes(feature);

  test.each([
    ['/plain', 200, 'handler', ['handler']],
    ['/action', 200, 'handler', ['handler']],
    ['/driver', 200, 'driver', ['driver']],
    ['/nested/name', 200, 'handler', ['nested', 'handler']],
    ['/fail', 500, 'error', ['error']],
    ['/nowhere', 404, 'not found', ['not found']],
    ...streams.map((path) => [path, 200, 'first chunk', ['chunk', 'stopped']]),
  ])('%s sees its own scope while another request is open', async (path, status, body, steps) => {
    const other = service.send('/plain', { pauseAt: 'handler' });
    await service.until(other.id, 'paused');
    const { id, answer } = service.send(path);
    expect(await answer()).toEqual([status, body]);
    await expectSteps(id, steps);
    service.command(other.id);
    await other.answer();
    await expectSteps(other.id, ['handler']);
  });

  test('a request with a body sees its own scope', async () => {
    const [headers, body] = [{ 'content-type': 'application/json' }, JSON.stringify(['x'.repeat(90_000)])];
    const { id, answer } = service.send('/plain', { method: 'POST', headers, body, ...ownConnection });
    expect(await answer()).toEqual([200, 'handler']);
    await expectSteps(id, ['handler']);
  });

  test.each([
    ...(has('code after the response') ? [['code that the framework runs', 'after']] : []),
    ...(target.file === 'fastify' ? [['a hook that calls done', 'callback']] : []),
    ['work given to waitUntil', 'later'],
  ])('%s keeps the scope after the response', async (_, name) => {
    const { id, answer } = service.send(`/${name}`, { pauseAt: name });
    expect(await answer()).toEqual([200, 'sent']);
    await resume(id);
    await expectSteps(id, [name]);
  });

  test.each([
    ['/plain', 'middleware', ['handler']],
    ['/plain', 'handler', ['handler']],
    ['/action', 'handler', ['handler']],
    ['/driver', 'middleware', ['driver']],
    ['/nested/name', 'middleware', ['nested', 'handler']],
    ['/fail', 'middleware', ['error']],
    ['/fail', 'error', ['error']],
    ['/nowhere', 'not found', ['not found']],
    ...(target.file === 'express' ? [['/callback', 'callback', ['callback', 'handler']]] : []),
  ])('a client that hangs up on %s during the %s leaves the scope open for the rest', async (path, pauseAt, steps) => {
    const { id, abort } = service.send(path, { pauseAt });
    await service.until(id, 'paused');
    abort();
    await resume(id);
    await expectSteps(id, steps);
  });

  test.each(streams)('a client that hangs up on %s leaves the scope open until the producer stops', async (path) => {
    const { id, head, abort } = service.send(path, { pauseAt: 'chunk' });
    await head;
    await service.until(id, 'paused');
    abort();
    await resume(id);
    await expectSteps(id, ['chunk', 'stopped']);
  });

  test.each(streams)('a client that hangs up before %s begins ends the scope', async (path) => {
    const { id, abort } = service.send(path, { pauseAt: 'middleware' });
    await service.until(id, 'paused');
    abort();
    await resume(id);
    // On Node 24, the route's own call of `pipeline` throws when the response has already closed.
    const steps =
      target.file === 'express' && path === '/stream' ? '(error,|(chunk,)?(stopped,)?)' : '(chunk,)?(stopped,)?';
    expect((await service.until(id, 'disposed')).join()).toMatch(new RegExp(`^paused,middleware,${steps}disposed$`));
  });

  test.each(streams)('HEAD %s ends the scope', async (path) => {
    const { id, answer } = service.send(path, { method: 'HEAD' });
    expect(await answer()).toEqual([200, '']);
    expect((await service.until(id, 'disposed')).join()).toMatch(/^middleware,(chunk,)?(stopped,)?disposed$/);
  });

  // Fastify itself sends what an action returns, and takes it on trust that a stream is of bytes.
  const failing = ['/action/missing-file', ...(target.file === 'fastify' ? [] : ['/action/objects'])];

  test.each(failing)('the failing stream of %s gives an error page or a broken response', async (path) => {
    const { id, answer } = service.send(path, ownConnection);
    const isBroken = ['hono', 'koa', 'http', 'fetch'].includes(target.file);
    if (target.args?.[0] === 'koa2') expect(await answer()).toEqual([500, 'Internal Server Error']);
    else if (isBroken) await expect(answer()).rejects.toThrow(/aborted|no response/);
    else expect(await answer()).toEqual([500, 'error']);
    await expectSteps(id, isBroken ? [] : ['error']);
  });

  test.runIf(has('WebSockets')).each(['close', 'terminate'])(
    'a WebSocket has its scope until the client calls %s()',
    async (ending) => {
      const id = service.newId();
      const socket = new WebSocket(`ws://127.0.0.1:${service.port}/socket`, { headers: { 'x-id': id } });
      await once(socket, 'open');
      await service.roundTrip();
      socket.send('hello');
      expect(String(await once(socket, 'message').then(([data]) => data))).toBe('message');
      socket[ending]();
      await expectSteps(id, ['open', 'message', 'close']);
    },
  );

  test.each(['text', 'json', 'file', 'stream', 'empty', 'redirect'])('the %s response is unchanged', async (name) => {
    const responseFrom = async (port, options) => {
      const response = await service.send(`/sample/${name}`, { port, ...options }).head;
      const { date: _, ...headers } = response.headers;
      // keelson/fetch cancels the stream of a HEAD response, so Bun cannot say how it would have been framed.
      if (target.file === 'fetch' && options.method === 'HEAD') headers['transfer-encoding'] = headers.connection = '';
      return [response.statusCode, headers, await text(response)];
    };
    for (const options of [{}, { method: 'HEAD' }, { headers: { range: 'bytes=2-5' } }]) {
      expect(await responseFrom(service.port, options)).toEqual(await responseFrom(service.bare, options));
    }
  });

  // This ends the service, so it comes after all that sends a request.
  test.runIf(has('signals'))('SIGTERM lets requests in flight finish before the database closes', async () => {
    const requests = [
      service.send('/plain', { pauseAt: 'handler' }),
      service.send('/stream', { pauseAt: 'chunk' }),
      service.send('/later', { pauseAt: 'later' }),
      service.send('/action', { pauseAt: 'handler' }),
    ];
    const [waiting, streaming, answered, gone] = requests;
    for (const { id } of requests) await service.until(id, 'paused');
    gone.abort();
    await answered.answer();
    service.child.kill('SIGTERM');
    await service.until('service', 'closing');

    service.command(waiting.id);
    expect(await waiting.answer()).toEqual([200, 'handler']);
    // A client that went on using its kept-alive connection could put off the end for ever.
    const another = await service.send('/plain').head;
    expect(another?.resume().headers.connection ?? 'close').toBe('close');

    for (const { id } of [streaming, answered, gone]) {
      service.command(id);
      await service.until(id, 'disposed');
    }
    expect([await streaming.answer(), await service.exited]).toEqual([
      [200, 'first chunk'],
      [0, null],
    ]);
    await expectSteps(answered.id, ['later']);
    await expectSteps(gone.id, ['handler']);
    expect(service.everything.at(-1)).toEqual(['service', 'database closed']);
  });

  test('no request of this suite was disposed twice or did anything afterwards, and Node gave no warning', async () => {
    expect(await service.stop()).not.toContain('MaxListenersExceededWarning');
    const isSound = (journal) => !journal.slice(0, -1).includes('disposed');
    expect([...service.journals].filter(([, journal]) => !isSound(journal))).toEqual([]);
  });
});

const processes = Object.entries(targets).filter(
  ([, { lacks, telemetry }]) => !lacks?.includes('signals') && !telemetry,
);

test.each(processes)('%s sends all of a large response before SIGTERM ends it', { tags: 'slow' }, async (_, target) => {
  const service = await launch(target);
  onTestFinished(() => service.stop());
  const { id, answer } = service.send('/action/large', { pauseAt: 'handler', headers: { connection: 'close' } });
  await service.until(id, 'paused');
  service.child.kill('SIGTERM');
  await service.until('service', 'closing');
  service.command(id);
  const [status, body] = await answer();
  expect([status, body.length, await service.exited]).toEqual([200, 20_000_000, [0, null]]);
});
