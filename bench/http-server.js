// One way of serving the same Fastify route. The parent process names the way, and is sent the port.
import { AsyncLocalStorage } from 'node:async_hooks';
import { diContainerClassic, fastifyAwilixPlugin } from '@fastify/awilix';
import { asClass, asValue } from 'awilix';
import fastify from 'fastify';
import { Container, injectable } from 'keelson';
import { HttpRequest, action, requestScope } from 'keelson/fastify';

class Pool {
  name = 'pool';
}
class Session {
  static inject = [HttpRequest];
  constructor(request) {
    this.user = request.headers['x-user'];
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

async function withKeelson(server, options) {
  await server.register(requestScope(new Container().singleton(Pool).scoped(Session).scoped(Orders), options));
  server.get('/', action([Controller, 'show']));
}

const ways = {
  'by hand': (server) => server.get('/', byHand),
  'by hand, in AsyncLocalStorage'(server) {
    const storage = new AsyncLocalStorage();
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

const server = fastify();
await ways[process.argv[2]](server);
await server.listen({ host: '127.0.0.1', port: 0 });
process.send(server.server.address().port);
