import fc from 'fast-check';
import {
  Application,
  Container,
  ServiceProvider,
  dependency,
  factory,
  inject,
  injectable,
  injecting,
  lazy,
  optional,
  scoped,
  singleton,
  tagged,
  token,
  validate,
} from 'keelson';
import { describe, expect, test, vi } from 'vitest';
import { fails, fresh, needing, runs, thrown } from '../support/helpers.js';

const codes = (items) => items.map(({ code }) => code).sort();

test('one pass reports each distinct fault once, as resolution would, and builds nothing', () => {
  const built = vi.fn();
  class Bare {
    constructor(a, b) {
      built(a, b);
    }
  }
  class WithProperty {
    @inject('missing') value;
  }
  @scoped()
  class Session {}
  const c = new Container()
    .bind('x', needing('missing', Bare, Bare))
    .bind(WithProperty)
    .bind('a', 'b')
    .bind('b', 'a')
    .bind('made', built)
    .resolving(built);
  c.singleton('holder', injecting([Session], built))
    .tag('absent', 't')
    .when(Session)
    .needs('$nope')
    .give(1);
  const { ok, problems } = validate(c);
  expect([ok, codes(problems)]).toEqual([
    false,
    ['BAD_PARAMETER', 'CAPTIVE', 'CIRCULAR', 'NOT_BOUND', 'NOT_BOUND', 'NO_METADATA', 'NO_METADATA'],
  ]);
  const { code, path, message } = thrown(() => c.make('x'));
  expect(problems[0]).toEqual({ code, path, message });
  expect(built).not.toHaveBeenCalled();
});

test('two loops through one key are two faults', () => {
  const c = new Container().bind('a', needing('b', 'c')).bind('b', 'a').bind('c', 'a');
  expect(codes(validate(c).problems)).toEqual(['CIRCULAR', 'CIRCULAR']);
});

test('it follows lazy and factory, and only lazy can capture', () => {
  @scoped()
  class Session {}
  const Middle = needing(lazy(Session));
  @singleton([Middle, factory(Session), lazy(() => Holder), factory('missing')])
  class Holder {}
  const { problems } = validate(new Container(), [Holder]);
  expect(problems.map(({ code, path }) => [code, path])).toEqual([
    ['NOT_BOUND', [Holder, 'missing']],
    ['CAPTIVE', [Holder, Middle, Session]],
  ]);
});

test('it looks at the roots alone, and behind singletons that are built', () => {
  const c = new Container()
    .bind('dep', () => 1)
    .singleton('top', needing('dep'))
    .bind('fine', needing());
  c.make('top');
  c.unbind('dep');
  expect([validate(c, ['fine']).ok, validate(c).ok]).toEqual([true, false]);
});

test('it sees into deferred providers without loading them', () => {
  const [boot, load] = [vi.fn(), vi.fn()];
  const deferring = (key, bindings) =>
    class Deferred extends ServiceProvider {
      bindings = bindings;
      provides = () => [key];
      boot = boot;
    };
  const app = new Application({ providers: [deferring('a', [['a', 'missing']]), deferring('b', [])] }).defer('c', load);
  const { problems, warnings } = validate(app);
  expect(problems.map(({ message }) => message.split('\n')[0]).sort()).toEqual([
    "Deferred promised 'b', but did not bind it or tag anything with it.",
    expect.stringContaining("Nothing is bound to 'missing'."),
  ]);
  expect(warnings).toEqual([{ code: 'UNCHECKED', path: ['c'], message: expect.stringContaining('not been imported') }]);
  expect([boot.mock.calls, load.mock.calls, app.isAlias('a'), Container.getInstance() === app]).toEqual([
    [],
    [],
    false,
    true,
  ]);
});

test('warnings name idle rules, empty classes, and what could not be seen', () => {
  abstract class Port {
    abstract run(): void;
  }
  @injectable()
  class Report {
    constructor(public title: string) {}
  }
  @injectable([Port, factory(Report), dependency(() => 1)])
  class User {
    @injectable(['used']) show(_used) {}
  }
  const c = new Container().bind('made', () => 1);
  for (const key of ['idle', 'used']) c.when(User).needs(key).give(1);
  const { ok, warnings } = validate(c);
  expect([ok, codes(warnings)]).toEqual([
    true,
    ['LOOKS_ABSTRACT', 'UNCHECKED', 'UNCHECKED', 'UNCHECKED', 'UNUSED_RULE'],
  ]);
  expect(warnings.find(({ code }) => code === 'UNUSED_RULE').message).toContain("needs('idle')");
});

test('a default that no emitted type stands behind is a warning', () => {
  class Untyped {
    constructor(public log = console) {}
  }
  expect(validate(new Container(), [Untyped]).warnings).toEqual([]);
  injectable()(Untyped);
  expect(codes(validate(new Container(), [Untyped]).warnings)).toEqual(['UNCHECKED']);
});

test('a very long chain is one TOO_DEEP', () => {
  const c = new Container();
  for (let at = 0; at < 3000; at++) c.bind(`k${at}`, `k${at + 1}`);
  c.instance('k3000', 1);
  expect(codes(validate(c).problems)).toEqual(['TOO_DEEP']);
});

test('it is ok exactly when every key resolves in a scope', () => {
  const wrappers = { plain: (key) => key, optional, lazy, factory, tagged: (key) => tagged(`${key}s`) };
  const edge = fc.tuple(
    fc.constantFrom('plain', 'plain', ...Object.keys(wrappers)),
    fc.constantFrom(1, 1, 1, 2, 2, 3, 3, -1),
  );
  const service = fc.record({
    verb: fc.constantFrom('bind', 'bind', 'bind', 'scoped', 'scoped', 'singleton', 'supplied', 'unbind'),
    style: fc.constantFrom('class', 'listed', 'rule'),
    edges: fc.array(edge, { maxLength: 2 }),
  });
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.array(service, { minLength: 5, maxLength: 5 }), (services) => {
      const c = new Container();
      const later = new Map();
      const scope = c.createScope();
      services.forEach(({ verb, style, edges }, at) => {
        const own = edges.filter(([, by]) => services[at + by]);
        const list = own.map(([kind, by]) => wrappers[kind](`k${at + by}`));
        // What lazy and factory inject is called too: a lazy for each holder, a factory from the scope.
        const note = (container, ...values) =>
          own.forEach(([kind, by], index) => {
            if (kind === 'lazy' || kind === 'factory') {
              later.set(
                `${at} ${index} ${container === c}`,
                kind === 'lazy' ? values[index] : () => scope.make(`k${at + by}`),
              );
            }
          });
        class Type {
          static inject = [Container, ...(style === 'rule' ? list.map((_, index) => `ruled ${index}`) : list), 'end'];
          constructor(...values) {
            note(...values);
          }
        }
        if (verb === 'unbind') return;
        c.tag(`k${at}`, `k${at}s`);
        if (verb === 'supplied') return void (c.supplied(`k${at}`), scope.instance(`k${at}`, 1));
        if (style === 'rule') {
          list.forEach((given, index) =>
            c
              .when(Type)
              .needs(`ruled ${index}`)
              .give(typeof given === 'string' ? injecting([given], (value) => value) : given),
          );
        }
        c[verb](`k${at}`, style === 'listed' ? injecting([Container, ...list, 'end'], note) : Type);
      });
      c.instance('end', 0);
      const { ok } = validate(c);
      let resolves = true;
      try {
        services.forEach(({ verb }, at) => verb !== 'unbind' && scope.make(`k${at}`));
        for (const call of later.values()) call();
      } catch (error) {
        if (!error.code) throw error;
        resolves = false;
      }
      outcomes.add(ok);
      expect(ok).toBe(resolves);
    }),
    runs(2000),
  );
  expect(outcomes.size).toBe(2);
});

test('on a booted application it still starts nothing, and leaves it as it was', async () => {
  const started = vi.fn();
  class Inner extends ServiceProvider {
    boot = started;
  }
  class Deferred extends ServiceProvider {
    provides = () => ['a'];
    register() {
      this.app.bind('a', needing()).booted(started).register(Inner);
      Container.getInstance().instance('through the global', 1);
    }
  }
  const app = new Application({ providers: [Deferred] });
  await app.boot();
  expect([validate(app).ok, started.mock.calls, app.bound('through the global')]).toEqual([true, [], false]);
});

test('it ends where a rule makes a factory of the class itself', () => {
  const Tree = needing(factory('child'));
  const c = new Container().resolving(() => {});
  c.when(Tree).needs('child').give(Tree);
  expect(validate(c).ok).toBe(true);
});

test('a primitive parameter whose @inject names nothing is a problem, even behind factory()', () => {
  @injectable()
  class Report {
    constructor(@inject(undefined) readonly title: string) {}
  }
  const { problems } = validate(new Container(), [factory(Report)]);
  expect(problems.map(({ code }) => code)).toEqual(['NO_METADATA']);
});

describe('methods', () => {
  const Mailer = token('Mailer');
  const found = ({ problems, warnings }) =>
    [problems, warnings].map((all) => all.map(({ code, path }) => [code, path.at(-1)]));

  class Placed {
    constructor(public id: string) {}
  }
  @injectable()
  class Orders {
    @injectable()
    place(@inject(Mailer) _mailer: unknown) {}
    @injectable()
    hear(_id: string, _event: Placed) {}
    plain(_anything) {}
  }

  test('as a root are checked as call would run them', () => {
    const c = fresh().bind('orders', Orders);
    for (const holder of [Orders, 'orders', new Orders()]) {
      expect(found(validate(c, [[holder, 'place']]))).toEqual([[['NOT_BOUND', Mailer]], []]);
    }
    expect(validate(c, [[Orders, 'hear']]).problems[0].code).toBe('NO_METADATA');
    expect(
      validate(
        c.bindMethod([Orders, 'place'], () => {}),
        [[Orders, 'place']],
      ).ok,
    ).toBe(true);
  });

  test('that cannot be found are warned of', () => {
    const c = fresh().bind(
      'made',
      injecting([], () => new Orders()),
    );
    expect(found(validate(c, [['made', 'place']]))).toEqual([[], [['UNCHECKED', 'made']]]);
  });

  test('that are decorated are checked with their class, where a fault is a warning and data is nothing', () => {
    const c = fresh().bind(Orders, class extends Orders {});
    expect(found(validate(c))).toEqual([[], [['UNCHECKED', Mailer]]]);
    expect(validate(c).warnings[0].message).toMatch(/place\(\)/);
    c.bind(Mailer, needing(lazy('transport')));
    expect(found(validate(c, [Orders]))).toEqual([[], [['UNCHECKED', 'transport']]]);
    expect(found(validate(c))).toEqual([[['NOT_BOUND', 'transport']], []]);
    c.instance('transport', {});
    expect(found(validate(c))).toEqual([[], []]);
  });
});

describe('with the keys that are supplied', () => {
  const app = () => fresh().supplied('user').supplied('job');
  const paths = (root, supplied, c = app()) => validate(c, [root], { supplied }).problems.map(({ path }) => path);

  test('any other supplied key is not bound, unless it is optional or a child has given it', () => {
    const Audit = needing('user');
    const Ship = needing('job', Audit);
    expect(paths(Ship, ['job'])).toEqual([[Ship, Audit, 'user']]);
    expect(paths(Ship, ['job', 'user'])).toEqual([]);
    expect(paths(needing(lazy(Audit)), [])).toHaveLength(1);
    expect(paths(needing(optional('user')), [])).toEqual([]);
    const later = validate(app(), [needing(factory(Audit))], { supplied: [] });
    expect([later.ok, later.warnings.map(({ path }) => path.at(-1))]).toEqual([true, ['user']]);
    const child = app().createChild();
    child.instance('user', 'tenant');
    expect(paths(Ship, ['job'], child)).toEqual([]);
  });

  test('a key need not have been declared, and nothing but the roots is checked', () => {
    const c = app().bind('broken', needing('missing'));
    expect(paths(needing('new'), ['new'], c)).toEqual([]);
    expect(c.bound('new')).toBe(false);
  });

  test('bad options are refused', () => {
    fails(() => validate(app(), undefined, { supplied: [] }), 'BAD_ARGUMENT', undefined, /roots/);
    fails(() => validate(app(), [], { supplied: [undefined] }), 'BAD_ARGUMENT', undefined, /supplied/);
    fails(() => validate(app(), [], { suplied: [] }), 'BAD_ARGUMENT', undefined, /options/);
    fails(() => validate(app(), [], ['job']), 'BAD_ARGUMENT', undefined, /options/);
  });
});
