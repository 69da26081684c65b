import { getRequestListener } from '@hono/node-server';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import { Container } from 'keelson';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forFetch from 'keelson/fetch';
import * as forHono from 'keelson/hono';
import * as forHttp from 'keelson/http';
import * as forKoa from 'keelson/koa';
import Koa from 'koa';
import { expect, test } from 'vitest';
import { fails, failsAsync } from '../support/helpers.js';
import { listen } from './helpers.js';

test.each(Object.entries({ forExpress, forFastify, forFetch, forHono, forHttp, forKoa }))(
  '%s explains misuse',
  (_, adapter) => {
    fails(() => adapter.scopeOf({}), 'NO_SCOPE', undefined, /Add requestScope\(container\)/);
    fails(() => adapter.scopeOf(undefined), 'BAD_ARGUMENT', undefined, /request or context/);
  },
);

test.each([
  ['Express 4 or 5', forExpress],
  ['Hono 4 or 5', forHono],
  ['Koa 2 or 3', forKoa],
])('the adapter for %s refuses a request from anything else', (name, { requestScope }) => {
  const middleware = requestScope(new Container());
  fails(() => middleware({ req: {} }, {}, () => {}), 'BAD_ARGUMENT', undefined, `needs ${name}`);
});

const request = () => new Request('http://127.0.0.1/');
const respond = () => new Response();

test.each([
  ['a Request', forFetch, [{}, respond]],
  ['a function', forFetch, [request(), new Response()]],
  ['a host such as', forFetch, [request(), respond, () => {}]],
  ['its handler to give a Response', forFetch, [request(), () => 'text']],
  ["Node's request", forHttp, [undefined, {}, respond]],
  ["Node's response", forHttp, [{ headers: {} }, respond]],
])('inScope says that it needs %s', async (expected, { requestScope }, args) => {
  await failsAsync(requestScope(new Container())(...args), 'BAD_ARGUMENT', undefined, expected);
});

// Node warns of a leak at an emitter's eleventh listener, and a framework under telemetry comes close by itself.

/** Each is given a list of one container, or of none for a server without the adapter. */
const listeners = {
  Express: (containers) =>
    express().use([...containers.map((each) => forExpress.requestScope(each)), (_, response) => response.send('ok')]),
  async Fastify(containers) {
    const server = fastify().get('/', async () => 'ok');
    for (const each of containers) server.register(forFastify.requestScope(each));
    await server.ready();
    return server.routing;
  },
  Hono(containers) {
    const server = new Hono().use(...containers.map((each) => forHono.requestScope(each)), (context) =>
      context.text('ok'),
    );
    return getRequestListener(server.fetch, { overrideGlobalObjects: false });
  },
  Koa(containers) {
    const server = new Koa();
    for (const each of containers) server.use(forKoa.requestScope(each));
    return server.use((context) => void (context.body = 'ok')).callback();
  },
  'keelson/http'([container]) {
    const inScope = container ? forHttp.requestScope(container) : (_request, _response, handler) => handler();
    return (request, response) => inScope(request, response, () => response.end('ok'));
  },
};

test.each(Object.entries(listeners))(
  '%s adds no listener to a request, its response or its socket',
  async (_, listenerOf) => {
    async function addedWith(containers) {
      const [listener, added] = [await listenerOf(containers), []];
      const url = await listen((request, response) => {
        for (const [name, emitter] of Object.entries({ request, response, socket: request.socket })) {
          emitter.on('newListener', (event) => added.push(`${name} ${String(event)}`));
        }
        listener(request, response);
      });
      expect(await (await fetch(url)).text()).toBe('ok');
      return added;
    }
    expect(await addedWith([new Container()])).toEqual(await addedWith([]));
  },
);
