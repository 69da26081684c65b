import * as k from 'keelson';
import * as t from 'tsyringe';
import { isShared, outcome, page } from './guide.js';

class Clock {}
class Csv {
  format = 'csv';
}
class Pdf {
  format = 'pdf';
}

function emptied() {
  t.container.reset();
  return t.container;
}

const closing = (log) =>
  class Socket {
    dispose() {
      log.push('closed');
    }
  };

const { calls, types, differences } = page('tsyringe', emptied);

calls((same) => {
  const wired = ({ injectable, inject }) => {
    @injectable()
    class Invoice {
      constructor(
        readonly clock: Clock,
        @inject('currency') readonly currency: string,
      ) {}
    }
    return Invoice;
  };
  same('`@injectable()`, `@inject(key)`', 'The same, from `keelson`', {
    theirs: (c) => ({ ...c.registerInstance('currency', 'EUR').resolve(wired(t)) }),
    ours(c) {
      c.instance('currency', 'EUR');
      return { ...c.make(wired(k)) };
    },
    give: { clock: new Clock(), currency: 'EUR' },
  });

  same('`@singleton()`', 'The same, from `keelson`', {
    theirs(c) {
      @t.singleton()
      class Rates {}
      return c.resolve(Rates) === c.createChildContainer().resolve(Rates);
    },
    ours(c) {
      @k.singleton()
      class Rates {}
      return c.make(Rates) === c.createScope().make(Rates);
    },
    give: true,
  });

  same('`resolve(key)`, `resolve<T>(key)`', '`make(key)`, `make<T>(key)`', {
    theirs: (c) => [c.resolve(Csv), isShared(() => c.resolve(Csv)), c.register('out', Pdf).resolve<Pdf>('out')],
    ours: (c) => [c.make(Csv), isShared(() => c.make(Csv)), c.bind('out', Pdf).make<Pdf>('out')],
    give: [new Csv(), false, new Pdf()],
  });

  same('`register<T>(key, { useClass })`', '`bind<T>(key, Class)`', {
    theirs: (c) => [c.register<Csv>('out', { useClass: Csv }).resolve('out'), isShared(() => c.resolve('out'))],
    ours: (c) => [c.bind<Csv>('out', Csv).make('out'), isShared(() => c.make('out'))],
    give: [new Csv(), false],
  });

  same('`registerSingleton(key, Class)`', '`singleton(key, Class)`', {
    theirs: (c) => [
      c.registerSingleton('out', Csv).resolve('out') === c.resolve('out'),
      c.resolve(Csv) === c.resolve('out'),
    ],
    ours: (c) => [c.singleton('out', Csv).make('out') === c.make('out'), c.make(Csv) === c.make('out')],
    give: [true, false],
  });

  same('`{ useValue }`, `registerInstance`', '`instance(key, value)`', {
    theirs: (c) => [c.register('a', { useValue: Csv }).resolve('a'), c.registerInstance('b', 0).resolve('b')],
    ours(c) {
      c.instance('a', Csv);
      c.instance('b', 0);
      return [c.make('a'), c.make('b')];
    },
    give: [Csv, 0],
  });

  same('`{ useFactory }`', '`bind(key, factory)`', {
    theirs: (c) => [
      c.register('out', { useFactory: (from) => [from.resolve(Csv)] }).resolve('out'),
      isShared(() => c.resolve('out')),
    ],
    ours: (c) => [c.bind('out', (from) => [from.make(Csv)]).make('out'), isShared(() => c.make('out'))],
    give: [[new Csv()], false],
  });

  same('`instanceCachingFactory(factory)`', '`singleton(key, factory)`', {
    theirs: (c) =>
      c.register('out', { useFactory: t.instanceCachingFactory(() => ({})) }).resolve('out') ===
      c.createChildContainer().resolve('out'),
    ours: (c) => c.singleton('out', () => ({})).make('out') === c.createScope().make('out'),
    give: true,
  });

  same('`instancePerContainerCachingFactory(factory)`', '`scoped(key, factory)`', {
    theirs(c) {
      const child = c
        .register('out', { useFactory: t.instancePerContainerCachingFactory(() => ({})) })
        .createChildContainer();
      return [child, c.createChildContainer()].map((each) => each.resolve('out') === child.resolve('out'));
    },
    ours(c) {
      const scope = c.scoped('out', () => ({})).createScope();
      return [scope, c.createScope()].map((each) => each.make('out') === scope.make('out'));
    },
    give: [true, false],
  });

  same('`register(key, { useToken: other })`', '`alias(other, key)`', {
    theirs: (c) =>
      c.registerSingleton('csv', Csv).register('out', { useToken: 'csv' }).resolve('out') === c.resolve('csv'),
    ours: (c) => c.singleton('csv', Csv).alias('csv', 'out').make('out') === c.make('csv'),
    give: true,
  });

  same('`isRegistered(key)`', '`boundHere(key)`', {
    theirs: (c) => [
      c.register('out', Csv).isRegistered('out'),
      c.createChildContainer().isRegistered('out'),
      c.isRegistered(Pdf),
    ],
    ours: (c) => [c.bind('out', Csv).boundHere('out'), c.createScope().boundHere('out'), c.boundHere(Pdf)],
    give: [true, false, false],
  });

  same('`isRegistered(key, true)`', '`bound(key)`', {
    theirs: (c) => ['out', Pdf].map((key) => c.register('out', Csv).createChildContainer().isRegistered(key, true)),
    ours: (c) => ['out', Pdf].map((key) => c.bind('out', Csv).createScope().bound(key)),
    give: [true, false],
  });

  same('Several `register(key, …)`, then `resolveAll(key)`', '`tag([Class, value(x)], key)`, then `tagged(key)`', {
    theirs: (c) => c.register('out', Pdf).register('out', { useValue: 'raw' }).register('out', Csv).resolveAll('out'),
    ours: (c) =>
      c
        .tag([Pdf, k.value('raw')], 'out')
        .tag(Csv, 'out')
        .tagged('out'),
    give: [new Pdf(), 'raw', new Csv()],
  });

  same('`@injectAll(key)`', '`@inject(tagged(key))`', {
    theirs(c) {
      @t.injectable()
      class Menu {
        constructor(@t.injectAll('out') readonly items: object[]) {}
      }
      return c.register('out', Pdf).register('out', Csv).resolve(Menu).items;
    },
    ours(c) {
      @k.injectable()
      class Menu {
        constructor(@k.inject(k.tagged('out')) readonly items: object[]) {}
      }
      return c.tag([Pdf, Csv], 'out').make(Menu).items;
    },
    give: [new Pdf(), new Csv()],
  });

  same('`@inject(key, { isOptional: true })`', '`@inject(optional(key))`', {
    theirs(c) {
      @t.injectable()
      class Report {
        constructor(@t.inject('out', { isOptional: true }) readonly out?: object) {}
      }
      return [c.resolve(Report).out, c.register('out', Csv).resolve(Report).out];
    },
    ours(c) {
      @k.injectable()
      class Report {
        constructor(@k.inject(k.optional('out')) readonly out?: object) {}
      }
      return [c.make(Report).out, c.bind('out', Csv).make(Report).out];
    },
    give: [undefined, new Csv()],
  });

  same('`@inject(delay(() => Class))`', '`@inject(lazy(() => Class))`, which injects a function to call', {
    theirs(c) {
      @t.singleton()
      class Author {
        constructor(@t.inject(t.delay(() => Book)) readonly book) {}
      }
      @t.injectable()
      class Book {
        constructor(readonly author: Author) {}
      }
      return c.resolve(Author).book.author === c.resolve(Author);
    },
    ours(c) {
      @k.singleton()
      class Author {
        constructor(@k.inject(k.lazy(() => Book)) readonly book) {}
      }
      @k.injectable()
      class Book {
        constructor(readonly author: Author) {}
      }
      return c.make(Author).book().author === c.make(Author);
    },
    give: true,
  });

  same('`createChildContainer()`, for a request', '`createScope()`', {
    theirs(c) {
      const child = c.register('a', Csv).register('b', Csv).createChildContainer().register('b', Pdf);
      return [child.resolve('a'), child.resolve('b'), c.resolve('b')];
    },
    ours(c) {
      const scope = c.bind('a', Csv).bind('b', Csv).createScope().bind('b', Pdf);
      return [scope.make('a'), scope.make('b'), c.make('b')];
    },
    give: [new Csv(), new Pdf(), new Csv()],
  });

  same('`createChildContainer()`, for a tenant or a plugin', '`createChild()`', {
    theirs(c) {
      const [one, other] = [1, 2].map(() => c.createChildContainer().registerSingleton('out', Csv));
      return [one.createChildContainer(), other].map((each) => each.resolve('out') === one.resolve('out'));
    },
    ours(c) {
      const [one, other] = [1, 2].map(() => c.createChild().singleton('out', Csv));
      return [one.createScope(), other].map((each) => each.make('out') === one.make('out'));
    },
    give: [true, false],
  });

  same('`@scoped(Lifecycle.ContainerScoped)`', '`@scoped()`', {
    theirs(c) {
      @t.scoped(t.Lifecycle.ContainerScoped)
      class Cart {}
      const child = c.createChildContainer();
      return [child, c.createChildContainer(), child.createChildContainer()].map(
        (each) => each.resolve(Cart) === child.resolve(Cart),
      );
    },
    ours(c) {
      @k.scoped()
      class Cart {}
      const scope = c.createScope();
      return [scope, c.createScope(), scope.createScope()].map((each) => each.make(Cart) === scope.make(Cart));
    },
    give: [true, false, false],
  });

  const sharing = (one, other) => [one.first === one.second, one.first === other.first];
  same('`Lifecycle.ResolutionScoped`', '`@scoped()`, and a new scope for each `make`', {
    theirs(c) {
      @t.scoped(t.Lifecycle.ResolutionScoped)
      class Batch {}
      @t.injectable()
      class Job {
        constructor(
          readonly first: Batch,
          readonly second: Batch,
        ) {}
      }
      return sharing(c.resolve(Job), c.resolve(Job));
    },
    ours(c) {
      @k.scoped()
      class Batch {}
      @k.injectable()
      class Job {
        constructor(
          readonly first: Batch,
          readonly second: Batch,
        ) {}
      }
      return sharing(c.createScope().make(Job), c.createScope().make(Job));
    },
    give: [true, false],
  });

  same('`afterResolution(key, callback)`', '`afterResolving(key, callback)`, which passes the value first', {
    theirs(c) {
      const seen = [];
      c.register('out', Csv).afterResolution('out', (_key, out) => seen.push(out.format));
      c.resolve('out');
      c.resolve('out');
      return seen;
    },
    ours(c) {
      const seen = [];
      c.bind('out', Csv).afterResolving('out', (out) => seen.push(out.format));
      c.make('out');
      c.make('out');
      return seen;
    },
    give: ['csv', 'csv'],
  });

  same('A `dispose()` method on a singleton', '`disposing(Class, (it) => it.dispose())`', {
    async theirs(c, log = [], Socket = closing(log)) {
      // A child, because the global container could not be used again.
      const child = c.createChildContainer().registerSingleton(Socket);
      child.resolve(Socket);
      await child.dispose();
      return log;
    },
    async ours(c, log = [], Socket = closing(log)) {
      c.singleton(Socket)
        .disposing(Socket, (it) => it.dispose())
        .make(Socket);
      await c.dispose();
      return log;
    },
    give: ['closed'],
  });

  same('`clearInstances()`', '`forgetInstances()`', {
    theirs(c) {
      const before = c.registerSingleton(Csv).registerInstance('name', 'ada').resolve(Csv);
      c.clearInstances();
      return [c.resolve(Csv) === before, isShared(() => c.resolve(Csv)), c.isRegistered('name')];
    },
    ours(c) {
      const before = c.singleton(Csv).make(Csv);
      c.instance('name', 'ada');
      c.forgetInstances();
      return [c.make(Csv) === before, isShared(() => c.make(Csv)), c.bound('name')];
    },
    give: [false, true, false],
  });

  same('`reset()`', '`flush()`', {
    theirs(c) {
      c.register('out', Csv).registerSingleton(Pdf).reset();
      return [c.isRegistered('out'), isShared(() => c.resolve(Pdf))];
    },
    ours(c) {
      c.bind('out', Csv).singleton(Pdf).flush();
      return [c.bound('out'), isShared(() => c.make(Pdf))];
    },
    give: [false, false],
  });
});

types([
  ['`DependencyContainer`', '`Container`', { theirs: 'library.container', ours: 'new keelson.Container()' }],
  ['`InjectionToken<T>`', '`Key<T>`', "[Csv, 'csv', Symbol()][0]!"],
  ['`Provider<T>`', '`Concrete<T>`', { theirs: '{ useClass: Csv }', ours: 'Csv' }],
  ['`ClassProvider<T>`', '`Class<T>`', { theirs: '{ useClass: Csv }', ours: 'Csv' }],
  [
    '`FactoryProvider<T>`',
    '`Factory<T>`',
    { theirs: '{ useFactory: (c) => c.resolve(Csv) }', ours: '(c) => c.make(Csv)' },
  ],
  ['`FactoryFunction<T>`', '`Factory<T>`', { theirs: '(c) => c.resolve(Csv)', ours: '(c) => c.make(Csv)' }],
  ['`TokenProvider<T>`', '`Key<T>`', { theirs: '{ useToken: Csv }', ours: 'Csv' }],
  ['`ValueProvider<T>`', '`T`', { theirs: '{ useValue: new Csv() }', ours: 'new Csv()' }],
  [
    '`Disposable`',
    '`AsyncDisposable`, which is built into TypeScript',
    { theirs: '{ async dispose() {} }', ours: '{ async [Symbol.asyncDispose]() {} }' },
  ],
]);

differences((differs) => {
  differs('A key is bound to a class that is a singleton', {
    theirs(c) {
      @t.singleton()
      class Rates {}
      return c.register('rates', { useClass: Rates }).resolve('rates') === c.resolve(Rates);
    },
    theyGive: false,
    ours(c) {
      @k.singleton()
      class Rates {}
      c.bind('rates', Rates).bind('own', (from) => from.build(Rates));
      return { bound: c.make('rates') === c.make(Rates), built: c.make('own') === c.make(Rates) };
    },
    weGive: { bound: true, built: false },
  });

  differs('A child binds a key to a class that is a singleton', {
    theirs(c) {
      @t.singleton()
      class Store {
        constructor(@t.inject('tenant') readonly tenant: string) {}
      }
      const child = c.registerInstance('tenant', 'root').createChildContainer();
      return child.registerInstance('tenant', 'acme').registerSingleton('store', Store).resolve('store').tenant;
    },
    theyGive: 'acme',
    ours(c) {
      @k.singleton()
      class Store {
        constructor(@k.inject('tenant') readonly tenant: string) {}
      }
      const scope = c
        .bind('tenant', () => 'root')
        .createScope()
        .bind('tenant', () => 'acme');
      scope.singleton('store', Store).singleton('own', (from) => from.build(Store));
      return { bound: scope.make('store').tenant, built: scope.make('own').tenant };
    },
    weGive: { bound: 'root', built: 'acme' },
  });

  differs('A child is the first to ask for a singleton', {
    theirs(c) {
      @t.singleton()
      class Store {
        constructor(@t.inject('tenant') readonly tenant: string) {}
      }
      c.registerInstance('tenant', 'root').createChildContainer().registerInstance('tenant', 'acme').resolve(Store);
      return c.resolve(Store).tenant;
    },
    theyGive: 'acme',
    ours(c) {
      @k.singleton()
      class Store {
        constructor(@k.inject('tenant') readonly tenant: string) {}
      }
      const scope = c
        .bind('tenant', () => 'root')
        .createScope()
        .bind('tenant', () => 'acme');
      return { singleton: scope.make(Store).tenant, scoped: scope.scoped(Store).make(Store).tenant };
    },
    weGive: { singleton: 'root', scoped: 'acme' },
  });

  differs('The root is asked for a `ContainerScoped` class', {
    theirs(c) {
      @t.scoped(t.Lifecycle.ContainerScoped)
      class Cart {}
      return isShared(() => c.resolve(Cart));
    },
    theyGive: true,
    ours(c) {
      @k.scoped()
      class Cart {}
      const main = c.createScope();
      return [outcome(() => c.make(Cart)), isShared(() => main.make(Cart))];
    },
    weGive: ['NO_SCOPE', true],
  });

  differs('A key is registered twice', {
    theirs: (c) => [c.register('out', Csv).register('out', Pdf).resolve('out'), c.resolveAll('out')],
    theyGive: [new Pdf(), [new Csv(), new Pdf()]],
    ours(c) {
      @k.injectable([k.tagged('out')])
      class Menu {
        constructor(readonly items) {}
      }
      c.bind('out', Csv).bind('out', Pdf).bind(Menu);
      return [c.make('out'), c.make(Menu).items, k.validate(c).warnings.map(({ code }) => code)];
    },
    weGive: [new Pdf(), [], ['EMPTY_TAG']],
  });

  differs('A child adds to a list', {
    theirs: (c) => c.register('out', Csv).createChildContainer().register('out', Pdf).resolveAll('out'),
    theyGive: [new Pdf()],
    ours: (c) => c.tag(Csv, 'out').createScope().tag(Pdf, 'out').tagged('out'),
    weGive: [new Csv(), new Pdf()],
  });

  differs('You ask whether a `@singleton()` class is registered', {
    theirs(c) {
      @t.singleton()
      class Rates {}
      return c.isRegistered(Rates);
    },
    theyGive: true,
    ours(c) {
      @k.singleton()
      class Rates {}
      return { bound: c.bound(Rates), shared: c.isShared(Rates) };
    },
    weGive: { bound: false, shared: true },
  });

  differs('A singleton with a hook is asked for twice', {
    theirs(c, calls = 0) {
      c.registerSingleton(Csv).afterResolution(Csv, () => calls++);
      return [isShared(() => c.resolve(Csv)), calls];
    },
    theyGive: [true, 2],
    ours(c, calls = 0) {
      c.singleton(Csv).afterResolving(Csv, () => calls++);
      return [isShared(() => c.make(Csv)), calls];
    },
    weGive: [true, 1],
  });

  differs('A transient has a `dispose()` method', {
    async theirs(c, log = []) {
      const child = c.createChildContainer();
      child.resolve(closing(log));
      await child.dispose();
      return log;
    },
    theyGive: ['closed'],
    async ours(c, log = [], Socket = closing(log)) {
      const scope = c.disposing(Socket, (it) => it.dispose()).createScope();
      scope.make(Socket);
      await scope.dispose();
      return log;
    },
    weGive: [],
  });
});
