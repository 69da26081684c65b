// An action that is a generator is streamed. The shared suite covers its scope when a client hangs up.
import { getRequestListener } from '@hono/node-server';
import express5 from 'express';
import express4 from 'express4';
import fastify from 'fastify';
import { Hono } from 'hono';
import { app } from 'keelson';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forHono from 'keelson/hono';
import * as forKoa from 'keelson/koa';
import Koa3 from 'koa';
import Koa2 from 'koa2';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { gate } from '../support/helpers.js';
import { listen, state, withUnit } from './helpers.js';

const onExpress = (express) => (container, target) =>
  express().use(forExpress.requestScope(container), forExpress.action(target));

const onKoa = (Koa) => (container, target) =>
  new Koa()
    .on('error', () => {})
    .use(forKoa.requestScope(container))
    .use(forKoa.action(target))
    .callback();

const listeners = {
  'Express 4': onExpress(express4),
  'Express 5': onExpress(express5),
  async Fastify(container, target) {
    const server = fastify().register(forFastify.requestScope(container)).get('/', forFastify.action(target));
    await server.ready();
    return server.routing;
  },
  Hono(container, target) {
    const server = new Hono().use(forHono.requestScope(container)).get('/', forHono.action(target));
    return getRequestListener(server.fetch, { overrideGlobalObjects: false });
  },
  'Koa 2': onKoa(Koa2),
  'Koa 3': onKoa(Koa3),
};

const statusSetters = {
  Express: (status) => app(forExpress.HttpResponse).status(status),
  Fastify: (status) => void app(forFastify.HttpResponse).code(status),
  Hono: (status) => app(forHono.HttpContext).status(status),
  Koa: (status) => (app(forKoa.HttpResponse).status = status),
};

describe.each(Object.entries(listeners))('%s', (name, listenerOf) => {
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
