import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import fastify from 'fastify';
import { Application, Dispatcher, Pipeline, app, facade, injectable, injecting } from 'keelson';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { closing, gate, thrown } from '../support/helpers.js';
import { frameworks, honoApp } from './frameworks.js';

/** An application whose every request opens a Unit, with the routes that use it. */
function service(readId) {
  const state = { opened: 0, closed: 0, faults: [], pause: () => sleep(1), middleware: async () => {}, onClose() {} };
  class Unit {
    isClosed = false;
    id = readId();
    constructor() {
      state.opened++;
    }
    use() {
      if (this.isClosed) state.faults.push('used after disposal');
      return this.id;
    }
    [Symbol.dispose]() {
      if (this.isClosed) state.faults.push('disposed twice');
      this.isClosed = true;
      state.closed++;
      state.onClose();
    }
  }
  const Current = facade(Unit);
  const container = new Application().scoped(Unit);
  container.make(Dispatcher).listen('ask', [Unit, 'use']);
  const work = async (unit, body) => {
    await state.pause();
    try {
      const pipe = new Pipeline(container).send().through([Unit]).via('use').run();
      return { ids: [unit.use(), Current.use(), await app(Dispatcher).until('ask'), pipe], body };
    } catch (error) {
      state.faults.push(error.message);
      throw error;
    }
  };
  class Controller {
    @injectable([Unit]) show(unit) {
      return work(unit);
    }
    async fail() {
      throw new Error('broken');
    }
  }
  const routes = {
    before: async () => void (app(Unit), await state.middleware()),
    plain: (body) => work(app(Unit), body),
    stream() {
      const unit = app(Unit);
      return (async function* () {
        yield Buffer.from('first ');
        await state.pause();
        yield Buffer.from(unit.id);
      })();
    },
    actions: { '/action': [Controller, 'show'], '/fail': [Controller, 'fail'] },
  };
  const allClosed = async (count) => {
    await vi.waitFor(() => expect(state.closed).toBe(count ?? state.opened), { timeout: 5000 });
    expect([state.opened, state.faults]).toEqual([state.closed, []]);
  };
  return { container, routes, state, allClosed };
}

describe.each(Object.entries(frameworks))('%s', (_, { start, tokens, header }) => {
  async function running(options = {}) {
    const { container, routes, ...rest } = service(() => header(app(tokens.HttpRequest), 'x-id'));
    const { port, close } = await start(container, options, routes);
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => (agent.destroy(), close()));
    /** The body follows the head by a moment, so that parsing it takes more than one turn. */
    const send = (path, id = 'a') => {
      const outgoing = request({
        host: '127.0.0.1',
        port,
        path,
        agent,
        method: 'POST',
        headers: { 'x-id': id, 'content-type': 'application/json' },
      });
      outgoing.write('{"id":');
      setImmediate(() => outgoing.end(`"${id}"}`));
      const head = new Promise((resolve) => outgoing.on('response', resolve).on('error', () => resolve(undefined)));
      return { head, abort: () => outgoing.destroy() };
    };
    const answer = async (path, id?) => {
      const response = await send(path, id).head;
      return [response.statusCode, await text(response)];
    };
    return { port, send, answer, ...rest };
  }

  test('with ambient: false, an action has its scope and nothing else sees it', async () => {
    const log = [];
    const container = new Application().scoped('unit', () => closing(log, 'unit'));
    const target = injecting([tokens.HttpRequest, 'unit'], async (request) => {
      await sleep(1);
      return [header(request, 'x-id'), app() === container, thrown(() => app('unit')).code, log.length];
    });
    const { port, close } = await start(
      container,
      { ambient: false },
      { before: async () => {}, actions: { '/': target } },
    );
    onTestFinished(close);
    const response = await fetch(`http://127.0.0.1:${port}/`, { method: 'POST', headers: { 'x-id': 'a' } });
    expect(await response.json()).toEqual(['a', true, 'NO_SCOPE', 0]);
    await vi.waitFor(() => expect(log).toEqual(['unit']));
    await expect(async () => start(container, { ambient: 'no' }, {})).rejects.toThrow(/ambient to be true or false/);
  });

  test('app(), facades, listeners and pipes see their own request', async () => {
    const { answer, allClosed } = await running();
    const answers = await Promise.all([answer('/plain', 'a'), answer('/action', 'b')]);
    expect(answers.map(([, body]) => JSON.parse(body))).toEqual([
      { ids: [...'aaaa'], body: { id: 'a' } },
      { ids: [...'bbbb'] },
    ]);
    await allClosed(2);
  });

  test('a thrown error and a 404 each dispose the scope', async () => {
    const { answer, allClosed } = await running();
    expect([await answer('/fail'), await answer('/nowhere')]).toEqual([
      [500, expect.stringContaining('broken')],
      [404, expect.any(String)],
    ]);
    await allClosed(2);
  });

  test('a streamed body keeps the scope until it ends', async () => {
    const { send, state, allClosed } = await running();
    const { opened, open } = gate();
    state.pause = () => opened;
    const response = await send('/stream').head;
    await sleep(30);
    expect(state.closed).toBe(0);
    open();
    expect(await text(response)).toBe('first a');
    await allClosed(1);
  });

  test('a client that hangs up on a stream ends the scope', async () => {
    const { send, state, allClosed } = await running();
    state.pause = () => sleep(100);
    const { head, abort } = send('/stream');
    await head;
    abort();
    await allClosed(1);
  });

  test.each([
    ['/plain', 'pause'],
    ['/action', 'pause'],
    ['/action', 'middleware'],
    ['/fail', 'middleware'],
    ['/nowhere', 'middleware'],
  ])(
    'a client that hangs up on %s during the %s leaves the scope open until the handler has settled',
    async (path, stage) => {
      const { send, state, allClosed } = await running();
      const [reached, held] = [gate(), gate()];
      state[stage] = () => (reached.open(), held.opened);
      const { abort } = send(path);
      await reached.opened;
      abort();
      await sleep(40);
      expect(state.closed).toBe(0);
      held.open();
      await allClosed(1);
    },
  );

  test('a client that hangs up on pipelined requests ends all their scopes', async () => {
    const { port, state, allClosed } = await running();
    const { opened, open } = gate();
    state.pause = () => opened;
    const socket = connect(port, '127.0.0.1');
    socket.write('POST /action HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n'.repeat(3));
    await vi.waitFor(() => expect(state.opened).toBe(3));
    socket.destroy();
    await sleep(30);
    open();
    await allClosed(3);
  });

  test('a failing disposer is reported, even if reporting fails, and the server goes on', async () => {
    const [error, onError] = [new Error('close'), vi.fn().mockRejectedValueOnce(new Error('report'))];
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    for (const options of [{ onError }, {}]) {
      const { answer, state, allClosed } = await running(options);
      state.onClose = () => {
        throw error;
      };
      expect([(await answer('/action'))[0], (await answer('/action'))[0]]).toEqual([200, 200]);
      await allClosed(2);
    }
    expect([onError.mock.calls.map(([{ errors }]) => errors), logged.mock.calls.length]).toEqual([
      [[error], [error]],
      3,
    ]);
  });
});

test('without a Node response, Hono holds the scope by the body', async () => {
  const { container, routes, state, allClosed } = service(() => 'a');
  const server = honoApp(container, {}, routes);
  const { opened, open } = gate();
  expect((await server.request('/action', { method: 'POST' })).status).toBe(200);
  await server.request('/nowhere', { method: 'HEAD' });
  await allClosed(2);
  state.pause = () => opened;
  const [read, cancelled] = [
    await server.request('/stream', { method: 'POST' }),
    await server.request('/stream', { method: 'POST' }),
  ];
  await sleep(10);
  const cancelling = cancelled.body.cancel();
  await sleep(20);
  expect(state.closed).toBe(2);
  open();
  await cancelling;
  expect(await read.text()).toBe('first a');
  await allClosed(4);
});

test('Express middleware that goes on after its response keeps the scope', async () => {
  const { container, routes, allClosed } = service(() => 'a');
  const finished = gate();
  const server = express().use(frameworks.express.tokens.requestScope(container));
  server.use(
    '/',
    express
      .Router()
      .use(async (_, response) =>
        finished.open(await (response.send('sent'), sleep(30)).then(routes.plain).catch((error) => error)),
      ),
  );
  const listener = server.listen(0, '127.0.0.1');
  onTestFinished(() => void listener.close().closeAllConnections());
  await once(listener, 'listening');
  await fetch(`http://127.0.0.1:${listener.address().port}`);
  expect(await finished.opened).toEqual({ ids: [...'aaaa'] });
  await allClosed(1);
});

test('a Fastify action may reply later, whether or not its dependencies are async', async () => {
  const { requestScope, action, HttpResponse } = frameworks.fastify.tokens;
  const server = fastify();
  await server.register(requestScope(new Application().bind('sync', () => 1).bind('async', async () => 1)));
  for (const key of ['sync', 'async']) {
    server.get(
      `/${key}`,
      action(injecting([HttpResponse, key], (reply) => void setTimeout(() => reply.send('late'), 5))),
    );
  }
  expect([(await server.inject('/sync')).body, (await server.inject('/async')).body]).toEqual(['late', 'late']);
});
