// A Node request listener for each adapter, which answers every request by calling one target in the request's scope.
// `onError` is given an error and what `scopeOf` takes, and gives the text of the error page. Without it, the framework answers.
import { Readable } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import express5 from 'express';
import express4 from 'express4';
import fastify from 'fastify';
import { Hono as Hono4 } from 'hono';
import { Hono as Hono5 } from 'hono5';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forFetch from 'keelson/fetch';
import * as forHono from 'keelson/hono';
import * as forHttp from 'keelson/http';
import * as forKoa from 'keelson/koa';
import Koa3 from 'koa';
import Koa2 from 'koa2';

const fromFetch = (handler) => getRequestListener(handler, { overrideGlobalObjects: false });

const onExpress = (express) => ({
  adapter: forExpress,
  header: (request, name) => request.get(name),
  listenerOf(container, target, options?, onError?) {
    const server = express().set('env', 'test');
    server.use(forExpress.requestScope(container, options), forExpress.action(target));
    if (!onError) return server;
    return server.use(async (error, request, response, _next) => response.send(await onError(error, request)));
  },
});

const onFastify = {
  adapter: forFastify,
  header: (request, name) => request.headers[name],
  async listenerOf(container, target, options?, onError?) {
    const server = fastify().register(forFastify.requestScope(container, options));
    if (onError) server.setErrorHandler(async (error, request) => onError(error, request));
    await server.get('/', forFastify.action(target)).ready();
    return server.routing;
  },
};

const onHono = (Hono) => ({
  adapter: forHono,
  header: (context, name) => context.req.header(name),
  listenerOf(container, target, options?, onError?) {
    const server = new Hono().use(forHono.requestScope(container, options)).get('/', forHono.action(target));
    if (onError) server.onError(async (error, context) => context.text(await onError(error, context)));
    return fromFetch(server.fetch);
  },
});

const onKoa = (Koa) => ({
  adapter: forKoa,
  header: (context, name) => context.get(name),
  listenerOf(container, target, options?, onError?) {
    const server = new Koa().on('error', () => {});
    if (onError) {
      server.context.onerror = async function (error) {
        if (error) this.res.end(await onError(error, this));
      };
    }
    return server.use(forKoa.requestScope(container, options)).use(forKoa.action(target)).callback();
  },
});

const onHttp = {
  adapter: forHttp,
  header: (request, name) => request.headers[name],
  listenerOf(container, target, options?, onError?) {
    const inScope = forHttp.requestScope(container, options);
    return (request, response) => {
      const outcome = inScope(request, response, async (scope) => {
        Readable.from(await scope.callAsync(target)).pipe(response);
      });
      if (onError) outcome.catch(async (error) => response.end(await onError(error, request)));
    };
  },
};

const onFetch = {
  adapter: forFetch,
  header: (request, name) => request.headers.get(name),
  listenerOf(container, target, options?, onError?) {
    const inScope = forFetch.requestScope(container, options);
    return fromFetch((request) =>
      inScope(request, async (scope) => new Response(await scope.callAsync(target))).catch(
        async (error) => new Response(await onError?.(error, request), { status: error.status ?? 500 }),
      ),
    );
  },
};

export const withActions = {
  'Express 4': onExpress(express4),
  'Express 5': onExpress(express5),
  Fastify: onFastify,
  'Hono 4': onHono(Hono4),
  'Hono 5': onHono(Hono5),
  'Koa 2': onKoa(Koa2),
  'Koa 3': onKoa(Koa3),
};

export const everyAdapter = { ...withActions, 'keelson/http': onHttp, 'keelson/fetch': onFetch };
