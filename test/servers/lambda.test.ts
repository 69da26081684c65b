// Bridges from AWS Lambda make up a request and a response, which have no connection and do not emit all that Node's do.
import { Readable } from 'node:stream';
import serverlessExpress from '@codegenie/serverless-express';
import express5 from 'express';
import express4 from 'express4';
import fastify from 'fastify';
import { Hono } from 'hono';
import { handle } from 'hono/aws-lambda';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forHono from 'keelson/hono';
import * as forHttp from 'keelson/http';
import * as forKoa from 'keelson/koa';
import Koa from 'koa';
import serverlessHttp from 'serverless-http';
import { describe, expect, test } from 'vitest';
import { laterState, withUnit } from './helpers.js';

const onExpress = (express) => (container, target) =>
  express().use(forExpress.requestScope(container), express.json(), forExpress.action(target));

const applications = {
  'Express 4': onExpress(express4),
  'Express 5': onExpress(express5),
  async Fastify(container, target) {
    const server = fastify().register(forFastify.requestScope(container)).all('/', forFastify.action(target));
    await server.ready();
    return server.routing;
  },
  Koa: (container, target) => new Koa().use(forKoa.requestScope(container)).use(forKoa.action(target)),
  'keelson/http'(container, target) {
    const inScope = forHttp.requestScope(container);
    return (request, response) =>
      inScope(request, response, async () => {
        const body = await target();
        if (typeof body === 'string') response.end(body);
        else Readable.from(body).pipe(response);
      });
  },
};

const eventOf = (httpMethod) => ({
  httpMethod,
  path: '/',
  headers: { host: '127.0.0.1', ...(httpMethod === 'POST' && { 'content-type': 'application/json' }) },
  body: httpMethod === 'POST' ? '{}' : undefined,
  requestContext: { stage: 'test', identity: { sourceIp: '127.0.0.1' } },
});

async function* streamed() {
  yield 'op';
  yield (await laterState()).slice(2);
}

function itAnswers(handlerOf) {
  test.each([
    ['GET', 'text', laterState],
    ['POST', 'text', laterState],
    ['GET', 'a stream', streamed],
  ])(
    '%s is answered with %s in the scope, which then ends',
    async (method, _, target) => {
      const { container, disposed } = withUnit();
      const { statusCode, body, isBase64Encoded } = await (await handlerOf(container, target))(eventOf(method), {});
      expect([statusCode, isBase64Encoded ? atob(body) : body, await disposed]).toEqual([200, 'open', 'disposed']);
      // Well inside the adapters' grace period, so that a scope which only that would end counts as a leak.
    },
    20_000,
  );
}

describe.each([
  ['@codegenie/serverless-express', (app) => serverlessExpress({ app })],
  ['serverless-http', serverlessHttp],
])('%s', (_, bridge) => {
  describe.each(Object.entries(applications))('%s', (_, applicationOf) => {
    itAnswers(async (container, target) => bridge(await applicationOf(container, target)));
  });
});

describe('hono/aws-lambda', () => {
  itAnswers((container, target) => handle(new Hono().use(forHono.requestScope(container), forHono.action(target))));
});
