// What an action may return. The shared suite covers the scope of a stream when a client hangs up.
import { runInNewContext } from 'node:vm';
import { app } from 'keelson';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forHono from 'keelson/hono';
import * as forKoa from 'keelson/koa';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { gate } from '../support/helpers.js';
import { listen, state, withUnit } from './helpers.js';
import { withActions } from './listeners.js';

const statusSetters = {
  Express: (status) => app(forExpress.HttpResponse).status(status),
  Fastify: (status) => void app(forFastify.HttpResponse).code(status),
  Hono: (status) => app(forHono.HttpContext).status(status),
  Koa: (status) => (app(forKoa.HttpResponse).status = status),
};

const typeSetters = {
  Express: (type) => app(forExpress.HttpResponse).type(type),
  Fastify: (type) => void app(forFastify.HttpResponse).type(type),
  Hono: (type) => app(forHono.HttpContext).header('content-type', type),
  Koa: (type) => (app(forKoa.HttpResponse).type = type),
};

describe.each(Object.entries(withActions))('%s', (name, { listenerOf }) => {
  async function responseOf(target, options?) {
    const { container, disposed } = withUnit();
    return { response: await fetch(await listen(await listenerOf(container, target)), options), disposed };
  }

  async function* rows() {
    yield 'a,';
    yield new TextEncoder().encode(await state());
  }
  class Export {
    async *rows() {
      yield* rows();
    }
  }

  test.each([
    ['an async generator method', [Export, 'rows']],
    ['a promise of a generator', async () => rows()],
    ['an object that can only be iterated', () => ({ [Symbol.asyncIterator]: rows })],
  ])('%s is streamed in the scope', async (_, target) => {
    const { response, disposed } = await responseOf(target);
    expect([await response.text(), await disposed]).toEqual(['a,open', 'disposed']);
  });

  const padded = () => new TextEncoder().encode('--data--').buffer;
  const bytes = {
    'an ArrayBuffer': () => padded().slice(2, 6),
    'an ArrayBuffer of another realm': () => runInNewContext('new Uint8Array([100, 97, 116, 97]).buffer'),
    'a SharedArrayBuffer': () => Buffer.from(new SharedArrayBuffer(4)).fill('data').buffer,
    'a Uint8Array': () => new Uint8Array(padded(), 2, 4),
    'a Uint16Array': () => new Uint16Array(padded(), 2, 2),
    'a DataView': () => new DataView(padded(), 2, 4),
    'a Blob': () => new Blob(['da', 'ta']),
    'a File': () => new File(['data'], 'data.bin'),
  };

  test.each(Object.entries(bytes))('%s is sent as bytes', async (_, target) => {
    const { response } = await responseOf(target);
    expect(await response.text()).toBe('data');
  });

  // Hono leaves the length of a body to its server.
  test.skipIf(name.startsWith('Hono')).each(['GET', 'HEAD'])('%s gives the length of a Blob', async (method) => {
    const { response, disposed } = await responseOf(() => (app('unit'), new Blob(['data'])), { method });
    expect([response.headers.get('content-length'), await disposed]).toEqual(['4', 'disposed']);
  });

  test('a generator may yield any kind of bytes', async () => {
    const { response } = await responseOf(function* () {
      for (const make of Object.values(bytes)) yield make();
    });
    expect(await response.text()).toBe('data'.repeat(8));
  });

  test.each([
    ['its own type', undefined, 'image/png'],
    ['the type that the action set', 'image/gif', 'image/gif'],
  ])('a Blob is sent with %s', async (_, type, expected) => {
    const { response } = await responseOf(() => {
      if (type) typeSetters[name.split(' ')[0]](type);
      return new Blob(['data'], { type: 'image/png' });
    });
    expect([await response.text(), response.headers.get('content-type')]).toEqual(['data', expected]);
  });

  test('a synchronous generator is streamed', async () => {
    const { response } = await responseOf(function* () {
      yield* ['a,', 'b'];
    });
    expect(await response.text()).toBe('a,b');
  });

  test('a chunk is sent before the next is made', async () => {
    const received = gate();
    const { response } = await responseOf(async function* () {
      yield 'first';
      await received.opened;
    });
    const { value } = await response.body.getReader().read();
    received.open();
    expect(Buffer.from(value).toString()).toBe('first');
  });

  test('a page of results that can also be iterated is JSON', async () => {
    const { response } = await responseOf(() => ({ items: [1], [Symbol.asyncIterator]: rows }));
    expect(await response.json()).toEqual({ items: [1] });
  });

  test.each([
    ['HEAD', 200],
    ['GET', 204],
    ['GET', 205],
    ['GET', 304],
  ])('%s with status %i does not run an endless generator for ever', { timeout: 20_000 }, async (method, status) => {
    async function* endless() {
      for (;;) yield await state();
    }
    const setStatus = statusSetters[name.split(' ')[0]];
    const { response, disposed } = await responseOf(async () => (await state(), setStatus(status), endless()), {
      method,
    });
    expect([response.status, await disposed]).toEqual([status, 'disposed']);
  });

  test.each([
    ['throws', () => Promise.reject(new Error('broken'))],
    ['yields what is neither text nor bytes', () => ({ row: 2 })],
  ])('a generator that %s part of the way breaks off the response', async (_, next) => {
    // Hono's server logs the failure.
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    const received = gate();
    const { response, disposed } = await responseOf(async function* () {
      yield await state();
      yield received.opened.then(next);
    });
    received.open();
    await expect(response.text()).rejects.toThrow();
    expect(await disposed).toBe('disposed');
  });
});
