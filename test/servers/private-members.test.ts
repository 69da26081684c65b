// The adapters follow requests through members that a framework may rename. Each is renamed here in the framework's own
// source, and the adapter must then either do without it or say that it cannot.
import { AsyncResource } from 'node:async_hooks';
import Module, { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import * as forExpress from 'keelson/express';
import * as forFastify from 'keelson/fastify';
import * as forHono from 'keelson/hono';
import * as forKoa from 'keelson/koa';
import { describe, expect, test } from 'vitest';
import { gate } from '../support/helpers.js';
import { laterState, listen, withUnit } from './helpers.js';

const require = createRequire(import.meta.url);

/** Loads a fresh copy of some packages, in whose `files` each match of `member` has another name. */
function loadRenamed(packages, files, member) {
  for (const path of Object.keys(require.cache)) {
    if (/node_modules.(express4?|router|fastify|hono|koa|@koa)\b/.test(path)) delete require.cache[path];
  }
  const { _compile } = Module.prototype;
  let count = 0;
  Module.prototype._compile = function (source, path, ...rest) {
    const isChosen = files.test(path.replaceAll('\\', '/'));
    return _compile.call(
      this,
      isChosen ? source.replace(member, (name) => (count++, `${name}2`)) : source,
      path,
      ...rest,
    );
  };
  try {
    return packages.map((name) => require(name));
  } finally {
    Module.prototype._compile = _compile;
    expect(count).toBeGreaterThan(0);
  }
}

/** Calls back in a context that is not the caller's, as a pool does. */
const elsewhere = new AsyncResource('pool');
const pooled = (callback) => void elsewhere.runInAsyncScope(() => setImmediate(callback));
const pooledConnect = (_request, _response, next) => pooled(next);
const pooledAsync = (_, next) => new Promise((resolve) => pooled(() => resolve(next())));

const textOf = async (listener, path) => (await fetch(`${await listen(listener)}${path}`)).text();

/** Each answers `open` if the scope was followed through all its parts, or else gives the message of an error. */
const probes = {
  express(container, express) {
    const inner = express().use(forExpress.requestScope(container));
    inner.use(express.Router().param('id', pooledConnect).get('/:id', pooledConnect, pooledConnect));
    const server = express().use('/inner', inner).use(pooledConnect);
    server.use(async (_, response) => response.send(await laterState()));
    server.use((error, _request, response, _next) => response.send(error.message));
    return textOf(server, '/inner/1');
  },
  async fastify(container, fastify) {
    const server = fastify().register(forFastify.requestScope(container));
    server.setNotFoundHandler({ preHandler: pooledConnect }, async () => Promise.reject(new Error(await laterState())));
    server.setErrorHandler(async (error) => (error.message === 'open' ? laterState() : error.message));
    server.get('/', { preHandler: pooledConnect }, (_, reply) => pooled(() => reply.callNotFound()));
    return server.inject('/').then(
      ({ body }) => body,
      ({ message }) => message,
    );
  },
  async hono(container, { Hono }) {
    const server = new Hono().use(forHono.requestScope(container), pooledAsync);
    server.get('/', async (context) => context.text(await laterState()));
    return (await server.onError((error, context) => context.text(error.message)).request('/')).text();
  },
  async koa(container, Koa, { default: Router }) {
    const seen = gate();
    const routes = new Router().get('/', pooledAsync, async (context) => {
      if ((await laterState()) !== 'open') seen.open('lost in the route');
      // Koa destroys a stream that it never sends.
      context.body = new Readable({ read() {}, destroy: (_, done) => laterState().then(seen.open).then(done) });
    });
    const server = new Koa().use(forKoa.requestScope(container)).use(pooledAsync).use(routes.routes());
    server.on('error', (error) => seen.open(error.message));
    await fetch(await listen(server.callback()), { method: 'HEAD' });
    return seen.opened;
  },
};

const isRefused = /^keelson\/\w+ (cannot follow requests in this version .* cannot find \w|needs Koa 2 or 3)/;
const isNotNeeded = /^open$/;

describe.each([
  [
    'Express 5',
    probes.express,
    ['express'],
    [
      ["a router's stack", /router\/index.js/, /(?<=(this|self|router)\.)stack\b/g, isRefused],
      ["a route's stack", /router\/lib\/route.js/, /(?<=this\.)stack\b/g, isRefused],
      ["a router's params", /router\/index.js/, /(?<=(this|self|router)\.)params\b/g, isRefused],
      ["a layer's handle", /router\/lib\/layer.js/, /(?<=this\.)handle\b/g, isRefused],
      ["a layer's route", /router\/(index|lib\/layer).js/, /(?<=layer\.)route\b|(?<=this\.)route\b(?!\()/g, isRefused],
      [
        "a router's handle",
        /router\/index.js|express\/lib\/application.js/,
        /(?<=(router|Router\.prototype)\.)handle\b/g,
        isRefused,
      ],
      ["a sub-app's parent", /express\/lib\/application.js/, /(?<=\.)parent\b/g, isRefused],
    ],
  ],
  [
    'Express 4',
    probes.express,
    ['express4'],
    [
      ['_router', /express4\/lib/, /\b_router\b/g, isRefused],
      ['lazyrouter', /express4\/lib/, /\blazyrouter\b/g, isNotNeeded],
    ],
  ],
  [
    'Fastify',
    probes.fastify,
    ['fastify'],
    [
      ["a request's context", /fastify\/lib\/symbols.js/, /fastify\.context\b/g, isRefused],
      ["a route's 404 context", /fastify\/lib\/symbols.js/, /fastify\.404ContextKey/g, isRefused],
      ["a server's hooks", /fastify\/lib\/symbols.js/, /fastify\.hooks\b/g, isRefused],
      ["an error handler's func", /fastify\/(lib\/|fastify.js)/, /\bfunc\b/g, isRefused],
      [
        "a route's handler",
        /fastify\/lib\/(context|handle-request|four-oh-four).js/,
        /(?<=(this|ontext)\.)handler\b/g,
        isRefused,
      ],
      ["a route's onTimeout hooks", /fastify\/(lib\/|fastify.js)/, /\bonTimeout\b/g, isRefused],
    ],
  ],
  [
    'Hono',
    probes.hono,
    ['hono'],
    [
      ["the symbol of a request's matches", /hono\/dist\/cjs/, /\bGET_MATCH_RESULT\b/g, isNotNeeded],
      ["a request's routeIndex", /hono\/dist\/cjs/, /\brouteIndex\b/g, isRefused],
    ],
  ],
  [
    'Koa',
    probes.koa,
    ['koa', '@koa/router'],
    [
      ["an application's middleware", /koa\/lib/, /(?<=this\.)middleware\b/g, isRefused],
      ["a response's _body", /koa\/lib/, /\b_body\b/g, isNotNeeded],
      ["a context's onerror", /koa\/lib/, /\bonerror\b/g, isRefused],
      ["a router's stack", /@koa\/router/, /\bstack\b/g, isRefused],
      ["a context's router", /@koa\/router/, /(?<=(context|ctx)\.)router\b/g, isNotNeeded],
    ],
  ],
])('%s', (_, probe, packages, members) => {
  test('is followed as it is', async () => {
    expect(await probe(withUnit().container, ...loadRenamed(packages, /./, /(?<=\/\/ )\w/))).toBe('open');
  });

  test.each(members)(
    'with another name for %s, the scope is never lost in silence',
    async (_, files, member, outcome) => {
      expect(await probe(withUnit().container, ...loadRenamed(packages, files, member))).toMatch(outcome);
    },
  );
});
