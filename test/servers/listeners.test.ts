// Node warns of a leak at an emitter's eleventh listener, and a framework under telemetry comes close by itself.
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import { Container } from 'keelson';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forHono from 'keelson/hono';
import * as forHttp from 'keelson/http';
import * as forKoa from 'keelson/koa';
import Koa from 'koa';
import { expect, test } from 'vitest';
import { listen } from './helpers.js';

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
