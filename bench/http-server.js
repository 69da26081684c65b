// One way of serving the same route on one host. The parent process names both, and is sent the port.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { diContainerClassic, fastifyAwilixPlugin } from '@fastify/awilix';
import { getRequestListener } from '@hono/node-server';
import { asClass, asValue } from 'awilix';
import fastify from 'fastify';
import { Container, injectable } from 'keelson';
import * as forFastify from 'keelson/fastify';
import * as forFetch from 'keelson/fetch';
import * as forHttp from 'keelson/http';

const [host, way] = process.argv.slice(2);
const isFetch = host.startsWith('fetch');
const { HttpRequest, requestScope } = isFetch ? forFetch : host === 'fastify' ? forFastify : forHttp;

class Pool {
  name = 'pool';
}
class Session {
  static inject = [HttpRequest];
  constructor(request) {
    this.user = isFetch ? request.headers.get('x-user') : request.headers['x-user'];
  }
}
class Orders {
  static inject = [Pool, Session];
  constructor(pool, session) {
    this.pool = pool;
    this.session = session;
  }
}
class Controller {
  constructor(orders) {
    this.orders = orders;
  }
  async show() {
    return { user: this.orders.session.user, from: this.orders.pool.name };
  }
}
injectable([Orders])(Controller);

const pool = new Pool();
const byHand = (request) => new Controller(new Orders(pool, new Session(request))).show();

const storage = new AsyncLocalStorage();
const scoping = (options) => requestScope(new Container().singleton(Pool).scoped(Session).scoped(Orders), options);

async function withKeelson(server, options) {
  await server.register(scoping(options));
  server.get('/', forFastify.action([Controller, 'show']));
}

const onFastify = {
  'by hand': (server) => server.get('/', byHand),
  'by hand, in AsyncLocalStorage'(server) {
    server.addHook('onRequest', (request, _, done) => storage.run(request, done)).get('/', byHand);
  },
  keelson: (server) => withKeelson(server, {}),
  'keelson, ambient: false': (server) => withKeelson(server, { ambient: false }),
  async '@fastify/awilix'(server) {
    await server.register(fastifyAwilixPlugin, { injectionMode: 'CLASSIC', disposeOnResponse: true });
    diContainerClassic.register({
      pool: asClass(Pool).singleton(),
      session: asClass(Session).scoped(),
      orders: asClass(Orders).scoped(),
      controller: asClass(Controller),
    });
    server.get('/', (request) => request.diScope.register('request', asValue(request)).resolve('controller').show());
  },
};

async function serveFastify() {
  const server = fastify();
  await onFastify[way](server);
  await server.listen({ host: '127.0.0.1', port: 0 });
  return server.server;
}

const fromScope = (scope) => scope.make(Controller).show();

function nodeListener() {
  const send = async (response, result) => {
    const body = JSON.stringify(await result);
    response.setHeader('content-type', 'application/json').end(body);
  };
  const plain = (request, response) => send(response, byHand(request));
  if (way === 'by hand') return plain;
  if (way !== 'keelson') return (request, response) => storage.run(request, plain, request, response);
  const inScope = scoping();
  return (request, response) => inScope(request, response, (scope) => send(response, fromScope(scope)));
}

function fetchHandler() {
  const respond = async (result) => Response.json(await result);
  const plain = (request) => respond(byHand(request));
  if (way === 'by hand') return plain;
  if (way !== 'keelson') return (request) => storage.run(request, plain, request);
  const inScope = scoping();
  return (request) => inScope(request, (scope) => respond(fromScope(scope)));
}

async function serveNode() {
  // Hono's server brings a lighter Response, unless it is told to leave Node's own in place.
  const overrideGlobalObjects = host !== 'fetch-native';
  const server = createServer(isFetch ? getRequestListener(fetchHandler(), { overrideGlobalObjects }) : nodeListener());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

const server = await (host === 'fastify' ? serveFastify() : serveNode());
process.send(server.address().port);
