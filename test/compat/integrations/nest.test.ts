import * as n from '@nestjs/common';
import { ContextIdFactory, NestFactory, REQUEST } from '@nestjs/core';
import * as k from 'keelson';
import { HttpRequest, requestScope } from 'keelson/fetch';
import { runInScope } from 'keelson/node';
import { isShared, outcome, page } from '../../migration/guide.js';

class Clock {}
class Csv {
  format = 'csv';
}

function moduleOf(metadata) {
  @n.Module(metadata)
  class Feature {}
  return Feature;
}

/** Starts a Nest application whose root module has these providers and imports. */
const start = (providers, imports = []) =>
  NestFactory.createApplicationContext(moduleOf({ providers, imports }), { logger: false, abortOnError: false });

const refusal = (starting) => starting.catch((error) => /can't resolve dependencies/.test(error.message) && 'throws');

function needing(key, decorator, inject) {
  @decorator
  class Consumer {
    constructor(@inject(key) readonly got) {}
  }
  return Consumer;
}

function marked(decorator) {
  @decorator
  class Service {}
  return Service;
}

const { calls, differences } = page('nestjs', () => start);

calls((same) => {
  same('`@Injectable()`', '`@singleton()`', {
    async theirs(start, Rates = marked(n.Injectable())) {
      const app = await start([Rates]);
      return isShared(() => app.get(Rates));
    },
    ours: (c, Rates = marked(k.singleton())) => isShared(() => c.make(Rates)),
    give: true,
  });

  same('`@Injectable({ scope: Scope.REQUEST })`', '`@scoped()`', {
    async theirs(start, Basket = marked(n.Injectable({ scope: n.Scope.REQUEST }))) {
      const app = await start([Basket]);
      const [one, other] = [ContextIdFactory.create(), ContextIdFactory.create()];
      const first = await app.resolve(Basket, one);
      return [first === (await app.resolve(Basket, one)), first === (await app.resolve(Basket, other))];
    },
    ours(c, Basket = marked(k.scoped())) {
      const [one, other] = [c.createScope(), c.createScope()];
      return [isShared(() => one.make(Basket)), one.make(Basket) === other.make(Basket)];
    },
    give: [true, false],
  });

  same('`@Injectable({ scope: Scope.TRANSIENT })`', '`@injectable()`', {
    async theirs(start, Draft = marked(n.Injectable({ scope: n.Scope.TRANSIENT }))) {
      const [A, B] = [1, 2].map(() => needing(Draft, n.Injectable(), n.Inject));
      const app = await start([Draft, A, B]);
      return [app.get(A).got instanceof Draft, app.get(A).got === app.get(B).got];
    },
    ours(c, Draft = marked(k.injectable())) {
      const [A, B] = [1, 2].map(() => needing(Draft, k.singleton(), k.inject));
      return [c.make(A).got instanceof Draft, c.make(A).got === c.make(B).got];
    },
    give: [true, false],
  });

  same('`@Inject(key)`', '`@inject(key)`', {
    theirs: async (start, Invoice = needing('currency', n.Injectable(), n.Inject)) =>
      (await start([Invoice, { provide: 'currency', useValue: 'EUR' }])).get(Invoice).got,
    ours: (c) => c.bind('currency', () => 'EUR').make(needing('currency', k.singleton(), k.inject)).got,
    give: 'EUR',
  });

  same('`@Optional() @Inject(key)`', '`@inject(ifBound(key))`', {
    async theirs(start) {
      @n.Injectable()
      class Invoice {
        constructor(@n.Optional() @n.Inject(Clock) readonly got) {}
      }
      return [(await start([Invoice])).get(Invoice).got, (await start([Invoice, Clock])).get(Invoice).got];
    },
    ours(c, Invoice = needing(k.ifBound(Clock), k.injectable(), k.inject)) {
      return [c.make(Invoice).got, c.singleton(Clock).make(Invoice).got];
    },
    give: [undefined, new Clock()],
  });

  same('`@Inject(REQUEST)`', '`@inject(HttpRequest)`, from a [server adapter](../reference/servers.md)', {
    async theirs(start, Page = needing(REQUEST, n.Injectable(), n.Inject)) {
      const [app, id] = [await start([Page]), ContextIdFactory.create()];
      app.registerRequestByContextId(new Request('http://127.0.0.1/a'), id);
      return (await app.resolve(Page, id)).got.url;
    },
    async ours(c, Page = needing(HttpRequest, k.scoped(), k.inject)) {
      const respond = (scope) => new Response(scope.make(Page).got.url);
      return (await requestScope(c)(new Request('http://127.0.0.1/a'), respond)).text();
    },
    give: 'http://127.0.0.1/a',
  });

  same('`@Inject(forwardRef(() => Class))`', '`@inject(lazy(() => Class))`, which injects a function to call', {
    async theirs(start) {
      const ahead = (get) => needing(n.forwardRef(get), n.Injectable(), n.Inject);
      const [Till, Shop] = [ahead(() => Shop), ahead(() => Till)];
      const till = (await start([Till, Shop])).get(Till);
      return till.got.got === till;
    },
    ours(c) {
      const ahead = (get) => needing(k.lazy(get), k.singleton(), k.inject);
      const [Till, Shop] = [ahead(() => Shop), ahead(() => Till)];
      return c.make(Till).got().got() === c.make(Till);
    },
    give: true,
  });

  same('`{ provide: key, useClass }`', '`singleton(key, Class)`', {
    async theirs(start) {
      const app = await start([{ provide: 'out', useClass: Csv }]);
      return [app.get('out'), isShared(() => app.get('out'))];
    },
    ours: (c) => [c.singleton('out', Csv).make('out'), isShared(() => c.make('out'))],
    give: [new Csv(), true],
  });

  same('`{ provide: key, useValue }`', '`instance(key, value)`', {
    theirs: async (start) => (await start([{ provide: 'type', useValue: Csv }])).get('type'),
    ours(c) {
      c.instance('type', Csv);
      return c.make('type');
    },
    give: Csv,
  });

  const connect = async (clock) => ({ clock });
  same('`{ provide: key, useFactory, inject }`', '`singleton(key, injecting(inject, fn))`', {
    async theirs(start) {
      const app = await start([Clock, { provide: 'db', useFactory: connect, inject: [Clock] }]);
      return [app.get('db'), isShared(() => app.get('db'))];
    },
    async ours(c) {
      await k.warmUp(c.singleton('db', k.injecting([Clock], connect)));
      return [c.make('db'), isShared(() => c.make('db'))];
    },
    give: [{ clock: new Clock() }, true],
  });

  same('`{ provide: key, useExisting: other }`', '`alias(other, key)`', {
    async theirs(start) {
      const app = await start([Csv, { provide: 'out', useExisting: Csv }]);
      return app.get('out') === app.get(Csv);
    },
    ours: (c) => c.singleton(Csv).alias(Csv, 'out').make('out') === c.make(Csv),
    give: true,
  });

  same('`@Module({ providers })`, in `imports`', 'A `ServiceProvider` with `singletons`, given to `register`', {
    async theirs(start) {
      const app = await start([], [moduleOf({ providers: [Csv] })]);
      return [app.get(Csv), isShared(() => app.get(Csv))];
    },
    ours(c) {
      class Feature extends k.ServiceProvider {
        singletons = [Csv];
      }
      c.register(Feature);
      return [c.make(Csv), isShared(() => c.make(Csv))];
    },
    give: [new Csv(), true],
  });

  same('`onModuleInit()`', 'A method marked `@postConstruct()`', {
    async theirs(start) {
      class Index {
        async onModuleInit() {
          this.size = await Promise.resolve(3);
        }
      }
      return (await start([Index])).get(Index).size;
    },
    async ours(c) {
      @k.singleton()
      class Index {
        @k.postConstruct()
        async load() {
          this.size = await Promise.resolve(3);
        }
      }
      await k.warmUp(c, [Index]);
      return c.make(Index).size;
    },
    give: 3,
  });

  same('`onApplicationBootstrap()`', "A provider's `boot()`, which `app.boot()` runs", {
    async theirs(start, log = []) {
      class Poller {
        onApplicationBootstrap = async () => log.push(await Promise.resolve('started'));
      }
      await start([Poller]);
      return log;
    },
    async ours(c, log = []) {
      class Polling extends k.ServiceProvider {
        boot = async () => void log.push(await Promise.resolve('started'));
      }
      c.register(Polling);
      await c.boot();
      return log;
    },
    give: ['started'],
  });

  same('`onModuleDestroy()`, then `app.close()`', 'A method named `[Symbol.asyncDispose]`, then `app.terminate()`', {
    async theirs(start, log = []) {
      class Socket {
        onModuleDestroy = async () => log.push('closed');
      }
      await (await start([Socket])).close();
      return log;
    },
    async ours(c, log = []) {
      class Socket {
        [Symbol.asyncDispose] = async () => void log.push('closed');
      }
      c.singleton(Socket).make(Socket);
      await c.terminate();
      return log;
    },
    give: ['closed'],
  });
});

differences((differs) => {
  differs('Nothing has asked for a singleton', {
    async theirs(start, log = []) {
      await start([{ provide: 'db', useFactory: () => log.push('built') }]);
      return log;
    },
    theyGive: ['built'],
    async ours(c, log = []) {
      await c.singleton('db', () => log.push('built')).boot();
      log.push('booted');
      await k.warmUp(c);
      return log;
    },
    weGive: ['booted', 'built'],
  });

  differs('A class is not registered', {
    theirs: (start) => refusal(start([needing(Clock, n.Injectable(), n.Inject)])),
    theyGive: 'throws',
    ours: (c) => c.make(needing(Clock, k.singleton(), k.inject)).got,
    weGive: new Clock(),
  });

  differs('A module does not export a key', {
    theirs(start) {
      const feature = moduleOf({ providers: [{ provide: 'out', useClass: Csv }] });
      return refusal(start([needing('out', n.Injectable(), n.Inject)], [feature]));
    },
    theyGive: 'throws',
    ours(c) {
      class Feature extends k.ServiceProvider {
        singletons = [['out', Csv]];
      }
      c.register(Feature);
      return c.make(needing('out', k.singleton(), k.inject)).got;
    },
    weGive: new Csv(),
  });

  differs('Two modules provide one key', {
    async theirs(start) {
      const consumers = [1, 2].map(() => needing('name', n.Injectable(), n.Inject));
      const features = consumers.map((each, at) => moduleOf({ providers: [each, { provide: 'name', useValue: at }] }));
      const app = await start([], features);
      return consumers.map((each) => app.get(each).got);
    },
    theyGive: [0, 1],
    ours(c) {
      const consumers = [1, 2].map(() => needing('name', k.singleton(), k.inject));
      for (const [at, each] of consumers.entries()) {
        c.register(
          class extends k.ServiceProvider {
            singletons = [each, ['name', () => at]];
          },
        );
      }
      return consumers.map((each) => c.make(each).got);
    },
    weGive: [1, 1],
  });

  differs("A singleton needs a request's value", {
    async theirs(start, Basket = marked(n.Injectable({ scope: n.Scope.REQUEST }))) {
      const Checkout = needing(Basket, n.Injectable(), n.Inject);
      const app = await start([Basket, Checkout]);
      const inRequest = () => app.resolve(Checkout, ContextIdFactory.create());
      return (await inRequest()) === (await inRequest()) ? 'shared' : 'one for each request';
    },
    theyGive: 'one for each request',
    ours: (c, Checkout = needing(marked(k.scoped()), k.singleton(), k.inject)) =>
      runInScope(c, (scope) => outcome(() => scope.make(Checkout))),
    weGive: 'CAPTIVE',
  });

  differs('A transient has a method that closes it', {
    async theirs(start, log = []) {
      @n.Injectable({ scope: n.Scope.TRANSIENT })
      class Socket {
        onModuleDestroy = () => log.push('closed');
      }
      await (await start([Socket, needing(Socket, n.Injectable(), n.Inject)])).close();
      return log;
    },
    theyGive: ['closed'],
    async ours(c, log = []) {
      class Socket {
        [Symbol.asyncDispose] = async () => void log.push('closed');
      }
      c.make(needing(Socket, k.singleton(), k.inject));
      await c.terminate();
      return log;
    },
    weGive: [],
  });

  @n.Injectable()
  class Unchanged {
    isReady = false;
    onModuleInit() {
      this.isReady = true;
    }
  }
  differs("A class keeps Nest's decorator", {
    async theirs(start) {
      const app = await start([Unchanged]);
      return [isShared(() => app.get(Unchanged)), app.get(Unchanged).isReady];
    },
    theyGive: [true, true],
    ours: (c) => [
      isShared(() => c.make(Unchanged)),
      c.make(Unchanged).isReady,
      k.validate(c, [Unchanged]).warnings.map(({ code }) => code),
    ],
    weGive: [false, false, ['FOREIGN_DECORATOR']],
  });
});
