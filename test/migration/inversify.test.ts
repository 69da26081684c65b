import * as i from 'inversify';
import * as k from 'keelson';
import { swap } from 'keelson/testing';
import { isShared, outcome, page } from './guide.js';

class Csv {
  format = 'csv';
}
class Pdf {
  format = 'pdf';
}

const { calls, types, differences } = page('inversify', () => new i.Container());
const childOf = (parent) => new i.Container({ parent });

calls((same) => {
  const wired = ({ injectable, inject }) => {
    @injectable()
    class Invoice {
      @inject('currency') currency: string;
      constructor(@inject(Csv) readonly out: Csv) {}
    }
    return Invoice;
  };
  same('`@injectable()`, `@inject(key)`', 'The same, from `keelson`', {
    theirs(c, Invoice = wired(i)) {
      c.bind(Invoice).toSelf();
      c.bind(Csv).toSelf();
      c.bind('currency').toConstantValue('EUR');
      return { ...c.get(Invoice) };
    },
    ours(c) {
      c.instance('currency', 'EUR');
      return { ...c.make(wired(k)) };
    },
    give: { out: new Csv(), currency: 'EUR' },
  });

  same('`get(key)`, `getAsync(key)`', '`make(key)`, `makeAsync(key)`', {
    async theirs(c) {
      c.bind(Csv).toSelf();
      c.bind('later').toDynamicValue(async () => 7);
      return [c.get(Csv), await c.getAsync('later')];
    },
    ours: async (c) => [c.make(Csv), await c.bind('later', async () => 7).makeAsync('later')],
    give: [new Csv(), 7],
  });

  same('`bind<T>(key).to(Class)`, `bind(Class).toSelf()`', '`bind<T>(key, Class)`, `bind(Class)`', {
    theirs(c) {
      c.bind<Csv>('out').to(Csv);
      c.bind(Pdf).toSelf();
      return ['out', Pdf].flatMap((key) => [c.get(key), isShared(() => c.get(key))]);
    },
    ours(c) {
      c.bind<Csv>('out', Csv).bind(Pdf);
      return ['out', Pdf].flatMap((key) => [c.make(key), isShared(() => c.make(key))]);
    },
    give: [new Csv(), false, new Pdf(), false],
  });

  same('`.inSingletonScope()`', '`singleton(key, Class)`', {
    theirs(c) {
      c.bind('out').to(Csv).inSingletonScope();
      return c.get('out') === childOf(c).get('out');
    },
    ours: (c) => c.singleton('out', Csv).make('out') === c.createScope().make('out'),
    give: true,
  });

  const sharing = (one, other) => [one.first === one.second, one.first === other.first];
  const job = ({ injectable, inject }) => {
    @injectable()
    class Job {
      constructor(
        @inject('out') readonly first,
        @inject('out') readonly second,
      ) {}
    }
    return Job;
  };
  same('`.inRequestScope()`', '`scoped(key, Class)`, and a new scope for each `make`', {
    theirs(c, Job = job(i)) {
      c.bind('out').to(Csv).inRequestScope();
      c.bind(Job).toSelf();
      return sharing(c.get(Job), c.get(Job));
    },
    ours(c, Job = job(k)) {
      c.scoped('out', Csv);
      return sharing(c.createScope().make(Job), c.createScope().make(Job));
    },
    give: [true, false],
  });

  same('`.toConstantValue(value)`', '`instance(key, value)`', {
    theirs(c) {
      c.bind('type').toConstantValue(Csv);
      return c.get('type');
    },
    ours(c) {
      c.instance('type', Csv);
      return c.make('type');
    },
    give: Csv,
  });

  same('`.toDynamicValue(factory)`', '`bind(key, factory)`, which passes the container', {
    theirs(c) {
      c.bind(Csv).toSelf();
      c.bind('out').toDynamicValue((context) => [context.get(Csv)]);
      return [c.get('out'), isShared(() => c.get('out'))];
    },
    ours: (c) => [c.bind('out', (from) => [from.make(Csv)]).make('out'), isShared(() => c.make('out'))],
    give: [[new Csv()], false],
  });

  same('`.toResolvedValue(fn, keys)`', '`bind(key, injecting(keys, fn))`', {
    theirs(c) {
      c.bind(Csv).toSelf();
      c.bind('format').toResolvedValue((out) => out.format, [Csv]);
      return c.get('format');
    },
    ours: (c) =>
      c
        .bind(
          'format',
          k.injecting([Csv], (out) => out.format),
        )
        .make('format'),
    give: 'csv',
  });

  same('`.toFactory((context) => fn)`', '`bind(key, (container) => fn)`', {
    theirs(c) {
      c.bind(Csv).toSelf();
      c.bind('file').toFactory((context) => (name) => `${name}.${context.get(Csv).format}`);
      return c.get('file')('sales');
    },
    ours: (c) => c.bind('file', (from) => (name) => `${name}.${from.make(Csv).format}`).make('file')('sales'),
    give: 'sales.csv',
  });

  same('`bind(key).toService(other)`', '`alias(other, key)`', {
    theirs(c) {
      c.bind('csv').to(Csv).inSingletonScope();
      c.bind('out').toService('csv');
      return c.get('out') === c.get('csv');
    },
    ours: (c) => c.singleton('csv', Csv).alias('csv', 'out').make('out') === c.make('csv'),
    give: true,
  });

  same('`isBound(key)`, `isCurrentBound(key)`', '`bound(key)`, `boundHere(key)`', {
    theirs(c) {
      c.bind('out').to(Csv);
      return [c, childOf(c)].flatMap((each) => [each.isBound('out'), each.isCurrentBound('out'), each.isBound(Pdf)]);
    },
    ours: (c) =>
      [c.bind('out', Csv), c.createScope()].flatMap((each) => [
        each.bound('out'),
        each.boundHere('out'),
        each.bound(Pdf),
      ]),
    give: [true, true, false, true, false, false],
  });

  same('`rebind(key)`, `unbind(key)`', '`bind(key, …)` again, `unbind(key)`', {
    theirs(c) {
      c.bind('out').to(Csv).inSingletonScope();
      const seen = [c.get('out')];
      c.rebind('out').to(Pdf);
      seen.push(c.get('out'));
      c.unbind('out');
      return [...seen, c.isBound('out')];
    },
    ours: (c) => [c.singleton('out', Csv).make('out'), c.bind('out', Pdf).make('out'), c.unbind('out').bound('out')],
    give: [new Csv(), new Pdf(), false],
  });

  same('`unbindAll()`', '`flush()`', {
    theirs(c) {
      c.bind('out').to(Csv).inSingletonScope();
      c.get('out');
      c.unbindAll();
      const wasBound = c.isBound('out');
      c.bind('out').to(Pdf);
      return [wasBound, c.get('out')];
    },
    ours(c) {
      c.singleton('out', Csv).make('out');
      c.flush();
      return [c.bound('out'), c.bind('out', Pdf).make('out')];
    },
    give: [false, new Pdf()],
  });

  same('Several `bind(key)`, then `getAll(key)`', '`tag([Class, value(x)], key)`, then `tagged(key)`', {
    theirs(c) {
      c.bind('out').to(Pdf);
      c.bind('out').toConstantValue('raw');
      c.bind('out').to(Csv);
      return [c.getAll('out'), c.getAll('none')];
    },
    ours: (c) => [
      c
        .tag([Pdf, k.value('raw')], 'out')
        .tag(Csv, 'out')
        .tagged('out'),
      c.tagged('none'),
    ],
    give: [[new Pdf(), 'raw', new Csv()], []],
  });

  /** A class whose one parameter has these decorators. */
  const asking = ({ injectable }, ...decorators) => {
    @injectable()
    class Report {
      constructor(readonly out) {}
    }
    for (const decorator of decorators) decorator(Report, undefined, 0);
    return Report;
  };
  const got = (c, Report) => c.get(Report, { autobind: true }).out;

  same('`@multiInject(key)`', '`@inject(tagged(key))`', {
    theirs(c) {
      c.bind('out').to(Pdf);
      c.bind('out').to(Csv);
      return got(c, asking(i, i.multiInject('out')));
    },
    ours: (c) => c.tag([Pdf, Csv], 'out').make(asking(k, k.inject(k.tagged('out')))).out,
    give: [new Pdf(), new Csv()],
  });

  same('`.whenNamed(name)`, `get(key, { name })`', '`bind(named(key, name), …)`, `make(named(key, name))`', {
    theirs(c) {
      c.bind('out').to(Csv).whenNamed('data');
      c.bind('out').to(Pdf).whenNamed('print');
      return [c.get('out', { name: 'data' }), c.get('out', { name: 'print' }), c.isBound('out')];
    },
    ours(c) {
      c.bind(k.named('out', 'data'), Csv).bind(k.named('out', 'print'), Pdf);
      return [c.make(k.named('out', 'data')), c.make(k.named('out', 'print')), c.bound('out')];
    },
    give: [new Csv(), new Pdf(), false],
  });

  same('`@inject(key) @named(name)`', '`@inject(named(key, name))`', {
    theirs(c) {
      c.bind('out').to(Csv).whenNamed('data');
      c.bind('out').to(Pdf).whenNamed('print');
      return got(c, asking(i, i.inject('out'), i.named('print')));
    },
    ours(c) {
      c.bind(k.named('out', 'data'), Csv).bind(k.named('out', 'print'), Pdf);
      return c.make(asking(k, k.inject(k.named('out', 'print')))).out;
    },
    give: new Pdf(),
  });

  same('`.whenParentIs(Class)`', '`when(Class).needs(key).give(…)`', {
    theirs(c) {
      const [Data, Print] = [asking(i, i.inject('out')), asking(i, i.inject('out'))];
      c.bind('out').to(Csv).whenParentIs(Data);
      c.bind('out').to(Pdf).whenParentIs(Print);
      return [got(c, Data), got(c, Print)];
    },
    ours(c) {
      const [Data, Print] = [asking(k, k.inject('out')), asking(k, k.inject('out'))];
      c.when(Data).needs('out').give(Csv);
      c.when(Print).needs('out').give(Pdf);
      return [c.make(Data).out, c.make(Print).out];
    },
    give: [new Csv(), new Pdf()],
  });

  same('`@inject(key) @optional()`', '`@inject(ifBound(key))`', {
    theirs(c, Report = asking(i, i.inject(Csv), i.optional())) {
      c.bind(Report).toSelf();
      const before = c.get(Report).out;
      c.bind(Csv).toSelf();
      return [before, c.get(Report).out];
    },
    ours: (c, Report = asking(k, k.inject(k.ifBound(Csv)))) => [c.make(Report).out, c.bind(Csv).make(Report).out],
    give: [undefined, new Csv()],
  });

  same('`new LazyServiceIdentifier(() => key)`', '`() => key`', {
    theirs(c) {
      const Report = asking(i, i.inject(new i.LazyServiceIdentifier(() => Later)));
      class Later {}
      return got(c, Report) instanceof Later;
    },
    ours(c) {
      const Report = asking(
        k,
        k.inject(() => Later),
      );
      class Later {}
      return c.make(Report).out instanceof Later;
    },
    give: true,
  });

  const family = ({ injectable, inject }) => {
    @injectable()
    class Base {
      @inject(Pdf) print;
      constructor(@inject(Csv) readonly data) {}
    }
    @injectable()
    class Child extends Base {}
    @injectable()
    class Grandchild extends Child {}
    return [Child, Grandchild];
  };
  same('`@injectFromBase()`, `@injectFromHierarchy()`', 'Nothing: a subclass inherits without asking', {
    theirs(c) {
      const [[Child], [, Grandchild]] = [family(i), family(i)];
      i.injectFromBase()(Child);
      i.injectFromHierarchy()(Grandchild);
      return [Child, Grandchild].map((type) => ({ ...c.get(type, { autobind: true }) }));
    },
    ours: (c) => family(k).map((type) => ({ ...c.make(type) })),
    give: Array(2).fill({ data: new Csv(), print: new Pdf() }),
  });

  same('`new Container({ parent })`, for a request', '`parent.createScope()`', {
    theirs(c, child = childOf(c)) {
      c.bind('a').to(Csv);
      c.bind('b').to(Csv);
      child.bind('b').to(Pdf);
      return [child.get('a'), child.get('b'), c.get('b')];
    },
    ours(c) {
      const scope = c.bind('a', Csv).bind('b', Csv).createScope().bind('b', Pdf);
      return [scope.make('a'), scope.make('b'), c.make('b')];
    },
    give: [new Csv(), new Pdf(), new Csv()],
  });

  same('`new Container({ parent })`, for a tenant or a plugin', '`parent.createChild()`', {
    theirs(c) {
      const [one, other] = [childOf(c), childOf(c)];
      for (const child of [one, other]) child.bind('out').to(Csv).inSingletonScope();
      return [childOf(one), other].map((each) => each.get('out') === one.get('out'));
    },
    ours(c) {
      const [one, other] = [1, 2].map(() => c.createChild().singleton('out', Csv));
      return [one.createScope(), other].map((each) => each.make('out') === one.make('out'));
    },
    give: [true, false],
  });

  const starting = ({ injectable, inject, postConstruct }) => {
    @injectable()
    class Index {
      @inject('name') name: string;
      steps = [];
      @postConstruct() async load() {
        this.steps.push(`loading ${this.name}`);
        await Promise.resolve();
        this.steps.push('loaded');
      }
    }
    return Index;
  };
  same('`@postConstruct()`', 'The same, from `keelson`', {
    async theirs(c, Index = starting(i)) {
      c.bind('name').toConstantValue('books');
      c.bind(Index)
        .toSelf()
        .inSingletonScope()
        .onActivation((_, index) => (index.steps.push('hook'), index));
      c.bind('index').toService(Index);
      await c.getAsync(Index);
      return (await c.getAsync('index')).steps;
    },
    async ours(c, Index = starting(k)) {
      c.instance('name', 'books');
      c.singleton(Index)
        .extend(Index, (index) => (index.steps.push('hook'), index))
        .bind('index', Index);
      await c.makeAsync(Index);
      return (await c.makeAsync('index')).steps;
    },
    give: ['loading books', 'loaded', 'hook'],
  });

  same('`onActivation(key, (context, value) => …)`', '`extend(key, (value, container) => …)`', {
    theirs(c) {
      c.bind('out').to(Csv).inSingletonScope();
      c.onActivation('out', (_, inner) => ({ inner }));
      return [c.get('out'), isShared(() => c.get('out'))];
    },
    ours: (c) => [
      c
        .singleton('out', Csv)
        .extend('out', (inner) => ({ inner }))
        .make('out'),
      isShared(() => c.make('out')),
    ],
    give: [{ inner: new Csv() }, true],
  });

  same('`onDeactivation(key, fn)`, then `unbindAllAsync()`', '`disposing(key, fn)`, then `dispose()`', {
    async theirs(c, log = []) {
      c.bind('out').to(Csv).inSingletonScope();
      c.onDeactivation('out', async (out) => void log.push(out.format));
      c.get('out');
      await c.unbindAllAsync();
      return log;
    },
    async ours(c, log = []) {
      c.singleton('out', Csv)
        .disposing('out', async (out) => void log.push(out.format))
        .make('out');
      await c.dispose();
      return log;
    },
    give: ['csv'],
  });

  same('`@preDestroy()`', 'A method named `[Symbol.asyncDispose]`', {
    async theirs(c, log = []) {
      @i.injectable()
      class Socket {
        @i.preDestroy() async close() {
          log.push('closed');
        }
      }
      c.bind(Socket).toSelf().inSingletonScope();
      c.get(Socket);
      await c.unbindAllAsync();
      return log;
    },
    async ours(c, log = []) {
      class Socket {
        async [Symbol.asyncDispose]() {
          log.push('closed');
        }
      }
      c.singleton(Socket).make(Socket);
      await c.dispose();
      return log;
    },
    give: ['closed'],
  });

  const exporting = new i.ContainerModule(({ bind }) => void bind('out').to(Csv));
  class Exports extends k.ServiceProvider {
    register() {
      this.app.bind('out', Csv);
    }
  }
  same('`load(new ContainerModule(…))`', '`register(Provider)` on an `Application`', {
    theirs(c) {
      c.load(exporting);
      return c.get('out');
    },
    ours(app) {
      app.register(Exports);
      return app.make('out');
    },
    give: new Csv(),
  });

  same("A library's own `new Container()`, with modules", '`new Application({ global: false })`', {
    theirs(host, own = new i.Container()) {
      host.bind('out').to(Pdf);
      own.load(exporting);
      return [host.get('out'), own.get('out')];
    },
    ours(host) {
      host.bind('out', Pdf);
      const own = new k.Application({ global: false, providers: [Exports] });
      return [k.resolve('out'), own.make('out')];
    },
    give: [new Pdf(), new Csv()],
  });

  same('`snapshot()`, `rebind(key)`, `restore()`', '`swap(container, key, value)`, then its `restore()`', {
    theirs(c) {
      c.bind('out').to(Csv);
      c.snapshot();
      c.rebind('out').toConstantValue('fake');
      const during = c.get('out');
      c.restore();
      return [during, c.get('out')];
    },
    ours(c) {
      const double = swap(c.bind('out', Csv), 'out', 'fake');
      const during = c.make('out');
      double.restore();
      return [during, c.make('out')];
    },
    give: ['fake', new Csv()],
  });
});

types([
  ['`ServiceIdentifier<T>`', '`Key<T>`', "[Csv, 'csv', Symbol()][0]!"],
  ['`Newable<T>`', '`Class<T>`', 'Csv'],
  ['`AbstractNewable<T>`', '`Class<T>`', 'Csv as abstract new () => Csv'],
  [
    '`ResolutionContext`',
    '`Container`',
    {
      theirs: 'null! as Parameters<library.DynamicValueBuilder<T>>[0]',
      ours: 'null! as Parameters<keelson.Factory<T>>[0]',
    },
  ],
  ['`DynamicValueBuilder<T>`', '`Factory<T>`', { theirs: '(c) => c.getAsync(Csv)', ours: '(c) => c.makeAsync(Csv)' }],
  ['`Factory<T, [string]>`', '`(name: string) => T`', '(name) => ({ format: name })'],
  [
    '`BindingActivation<T>`',
    '`(value: T, container: Container) => T`',
    { theirs: '(c, csv) => c.get(Csv) ?? csv', ours: '(csv, c) => c.make(Csv) ?? csv' },
  ],
  ['`BindingDeactivation<T>`', '`(value: T) => unknown`', 'async (csv) => void csv.format'],
  [
    '`ContainerModule`',
    '`ProviderClass`',
    { theirs: 'new library.ContainerModule(() => {})', ours: 'class extends keelson.ServiceProvider {}' },
  ],
  [
    '`ContainerModuleLoadOptions`',
    '`Application`',
    {
      theirs: "null! as Parameters<library.ContainerModule['load']>[0]",
      ours: "null! as keelson.ServiceProvider['app']",
    },
  ],
]);

differences((differs) => {
  differs('A key is bound to a class that has its own binding', {
    theirs(c) {
      c.bind(Csv).to(Pdf).inSingletonScope();
      c.bind('out').to(Csv);
      return [c.get('out'), isShared(() => c.get('out'))];
    },
    theyGive: [new Csv(), false],
    ours(c) {
      c.singleton(Csv, Pdf)
        .bind('out', Csv)
        .bind('own', (from) => from.build(Csv));
      return ['out', 'own'].map((key) => [c.make(key), isShared(() => c.make(key))]);
    },
    weGive: [
      [new Pdf(), true],
      [new Csv(), false],
    ],
  });

  differs('A class is not bound', {
    theirs: (c) => outcome(() => c.get(Csv), /No bindings found/),
    theyGive: 'throws',
    ours: (c) => [c.make(Csv), outcome(() => new k.Container({ strict: true }).make(Csv))],
    weGive: [new Csv(), 'NOT_BOUND'],
  });

  differs('A key is bound twice', {
    theirs(c) {
      c.bind('out').to(Csv);
      c.bind('out').to(Pdf);
      return [outcome(() => c.get('out'), /Ambiguous/), c.getAll('out')];
    },
    theyGive: ['throws', [new Csv(), new Pdf()]],
    ours: (c) => [c.bind('out', Csv).bind('out', Pdf).make('out'), c.tagged('out')],
    weGive: [new Pdf(), []],
  });

  differs('A name has no binding, but its key has one', {
    theirs(c) {
      c.bind('out').to(Csv);
      return c.get('out', { name: 'print' });
    },
    theyGive: new Csv(),
    ours: (c) => [
      outcome(() => c.bind('out', Csv).make(k.named('out', 'print'))),
      c.alias('out', k.named('out', 'print')).make(k.named('out', 'print')),
    ],
    weGive: ['NOT_BOUND', new Csv()],
  });

  differs('A child adds to a list', {
    theirs(c, child = childOf(c)) {
      c.bind('out').to(Csv);
      child.bind('out').to(Pdf);
      return child.getAll('out');
    },
    theyGive: [new Pdf()],
    ours: (c) => c.tag(Csv, 'out').createScope().tag(Pdf, 'out').tagged('out'),
    weGive: [new Csv(), new Pdf()],
  });

  const store = ({ injectable, inject }) => {
    @injectable()
    class Store {
      constructor(@inject('tenant') readonly tenant: string) {}
    }
    return Store;
  };
  differs('A child is the first to ask for a singleton', {
    theirs(c, child = childOf(c), Store = store(i)) {
      c.bind(Store).toSelf().inSingletonScope();
      c.bind('tenant').toConstantValue('root');
      child.bind('tenant').toConstantValue('acme');
      child.get(Store);
      return c.get(Store).tenant;
    },
    theyGive: 'acme',
    ours(c, Store = store(k)) {
      const scope = c
        .singleton(Store)
        .bind('tenant', () => 'root')
        .createScope()
        .bind('tenant', () => 'acme');
      return { singleton: scope.make(Store).tenant, scoped: scope.scoped(Store).make(Store).tenant };
    },
    weGive: { singleton: 'root', scoped: 'acme' },
  });

  const subclass = ({ injectable, postConstruct }) => {
    @injectable()
    class Base {
      starts = 0;
      @postConstruct() start() {
        this.starts++;
      }
    }
    @injectable()
    class Derived extends Base {}
    return Derived;
  };
  differs('A base class has a `@postConstruct()` method', {
    theirs(c) {
      const Extended = subclass(i);
      i.injectFromBase()(Extended);
      return [subclass(i), Extended].map((type) => c.get(type, { autobind: true }).starts);
    },
    theyGive: [0, 1],
    ours: (c) => c.make(subclass(k)).starts,
    weGive: 1,
  });

  const widened = ({ injectable, inject }) => {
    @injectable()
    class Base {
      constructor(@inject(Csv) readonly data) {}
    }
    @injectable()
    class Derived extends Base {
      constructor(
        data,
        @inject(Pdf) readonly print,
      ) {
        super(data);
      }
    }
    return Derived;
  };
  differs('A subclass with `@injectFromBase()` has parameters of its own', {
    theirs(c, Derived = widened(i)) {
      i.injectFromBase()(Derived);
      return { ...c.get(Derived, { autobind: true }) };
    },
    theyGive: { data: new Csv(), print: new Pdf() },
    ours(c, Declared = widened(k)) {
      k.inject(Csv)(Declared, undefined, 0);
      return [outcome(() => c.make(widened(k))), { ...c.make(Declared) }];
    },
    weGive: ['NO_METADATA', { data: new Csv(), print: new Pdf() }],
  });

  differs('A singleton is unbound, alone or by `unbindAll()`', {
    theirs(c, log = []) {
      for (const key of ['a', 'b']) {
        c.bind(key)
          .to(Csv)
          .inSingletonScope()
          .onDeactivation(() => void log.push(key));
        c.get(key);
      }
      c.unbind('b');
      c.unbindAll();
      return [...log, 'unbound'];
    },
    theyGive: ['b', 'a', 'unbound'],
    async ours(c, log = []) {
      for (const key of ['a', 'b']) {
        c.singleton(key, Csv)
          .disposing(key, () => log.push(key))
          .make(key);
      }
      c.unbind('b').flush();
      log.push('unbound');
      await c.dispose();
      return log;
    },
    weGive: ['unbound', 'b', 'a'],
  });
});
