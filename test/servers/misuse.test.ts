import { Container } from 'keelson';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forFetch from 'keelson/fetch';
import * as forHono from 'keelson/hono';
import * as forHttp from 'keelson/http';
import * as forKoa from 'keelson/koa';
import { test } from 'vitest';
import { fails, failsAsync } from '../support/helpers.js';

test.each(Object.entries({ forExpress, forFastify, forFetch, forHono, forHttp, forKoa }))(
  '%s explains misuse',
  (_, adapter) => {
    fails(() => adapter.scopeOf({}), 'NO_SCOPE', undefined, /Add requestScope\(container\)/);
    fails(() => adapter.scopeOf(undefined), 'BAD_ARGUMENT', undefined, /request or context/);
  },
);

test.each([
  ['Express 4 or 5', forExpress],
  ['Hono 4', forHono],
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
