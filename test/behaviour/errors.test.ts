import { Container, app, factory, inject, injectable, injecting, lazy, optional, singleton, token } from 'keelson';
import { runInScope } from 'keelson/node';
import { describe, expect, test } from 'vitest';
import { fails, failsAsync, fresh, needing, rejected, thrown } from '../support/helpers.js';

@injectable()
class Db {}

describe('NO_METADATA', () => {
  // Minifiers keep: Signup, SignupController, mailer
  test('says what failed, where, and what to do', () => {
    interface Mailer {
      send(): void;
    }
    class Users {}
    @injectable()
    class Signup {
      constructor(
        public users: Users,
        public mailer: Mailer,
      ) {}
    }
    @injectable()
    class SignupController {
      constructor(public signup: Signup) {}
    }
    expect(
      thrown(() => fresh().make(SignupController))
        .message.split('\n')
        .slice(0, 3),
    ).toEqual([
      'Cannot resolve parameter 2 (mailer) of Signup: its type was emitted as Object.',
      '  Path: SignupController → Signup',
      expect.stringContaining('@inject('),
    ]);
  });

  // Minifiers keep: thing
  test.each([
    ['no decorator', () => {}, /nothing declares.*@injectable\(\)/s],
    ['a compiler that emits nothing', (type) => injectable()(type), /esbuild.*@injectable\(\[A, B\]\)/s],
    ['a short list', (type) => injectable([])(type), /list has no entry/],
    ['an undefined list entry', (type) => injectable([undefined])(type), /import each other.*thunk/],
    ['an undefined @inject', (type) => inject(undefined)(type, undefined, 0), /import each other/],
    ...[undefined, Function].map((emitted) => [
      'an erased type',
      (type) => Reflect.defineMetadata('design:paramtypes', [emitted], type),
      /type-only import.*import each other/s,
    ]),
    ...[String, Number, Array, Date, Promise, URL].map((emitted) => [
      emitted.name,
      (type) => Reflect.defineMetadata('design:paramtypes', [emitted], type),
      /needs\('\$thing'\)/,
    ]),
  ])('is the answer to %s', (_, declare, advice) => {
    class User {
      constructor(public thing) {}
    }
    declare(User);
    fails(() => fresh().make(User), 'NO_METADATA', [User], advice);
  });

  // Minifiers keep: b
  test('is the answer to a required parameter after a default', () => {
    class User {
      constructor(
        public a = 1,
        public b,
      ) {}
    }
    fails(() => fresh().make(User), 'NO_METADATA', [User], /parameter 2 \(b\)/);
  });
});

test('NOT_BOUND suggests a near or same-named key', () => {
  const c = fresh()
    .bind('mailer', () => 1)
    .bind(token('Db'), () => 1);
  fails(() => c.make('mailre'), 'NOT_BOUND', ['mailre'], /Did you mean 'mailer'/);
  fails(() => c.make(token('Db')), 'NOT_BOUND', undefined, /different key is also named Db/);
  expect(thrown(() => c.make('other')).message).not.toMatch(/Did you mean|also named/);
  fails(
    () => c.bind('url', 'https://example.com').make('url'),
    'NOT_BOUND',
    undefined,
    /is a key: instance\(\) takes a value/,
  );
  fails(() => c.make(Date), 'NOT_BOUND', [Date], /built-in/);
});

test('a path runs through factories and constructor bodies', () => {
  const c = fresh().bind('made', (container) => container.make('missing'));
  class Body {
    value = c.make('made');
  }
  @injectable([class Sibling {}, Body])
  class Top {
    constructor(
      public sibling,
      public body,
    ) {}
  }
  fails(() => c.make(Top), 'NOT_BOUND', [Top, Body, 'made', 'missing']);
});

// Minifiers keep: title
test('BAD_PARAMETER lists the parameters that there are', () => {
  class Report {
    constructor(
      public title = '',
      { size } = {},
    ) {
      this.size = size;
    }
  }
  fails(
    () => fresh().make(Report, { titel: 1 }),
    'BAD_PARAMETER',
    [Report],
    /named titel.*parameters: title, 1\. Minifiers/s,
  );
  fails(() => fresh().make(Report, [1, 2, 3]), 'BAD_PARAMETER', [Report], /position 2/);
});

describe('CIRCULAR shows the whole loop', () => {
  const Port = token('Port');
  @injectable([Port])
  class A {
    constructor(public port) {}
  }
  @injectable([A])
  class B {
    constructor(public a) {}
  }

  test('through classes and tokens', async () => {
    const c = fresh().bind(Port, B);
    fails(() => c.make(A), 'CIRCULAR', [A, Port, B, A], /lazy/);
    await failsAsync(c.makeAsync(B), 'CIRCULAR', [B, A, Port, B]);
    expect(c.bind(Port, lazy(B)).make(A)).toBeInstanceOf(A);
  });

  test.each(['bind', 'singleton', 'scoped'])('through a factory under %s, which runs once', (verb) => {
    let calls = 0;
    const scope = fresh()
      [verb](Port, (container) => (calls++, container.make(B)))
      .createScope();
    fails(() => scope.make(A), 'CIRCULAR', [A, Port, B, A]);
    expect(calls).toBe(1);
  });

  test.each([injectable, singleton])('through a constructor body', (decorator) => {
    @decorator()
    class Body {
      a = app(A);
    }
    Container.setInstance(fresh().bind(Port, Body));
    fails(() => app(A), 'CIRCULAR', [A, Port, Body, A]);
  });

  test('through aliases that meet only in a scope', () => {
    const c = fresh();
    const scope = c.createScope().alias('a', 'b');
    c.alias('b', 'a');
    fails(() => scope.make('a'), 'CIRCULAR', ['a', 'b', 'a']);
  });

  test('and is not fooled by one key in two scopes', () => {
    const c = fresh().bind('depth', (container) => (container === c ? 0 : 1 + c.make('depth')));
    expect(c.createScope().make('depth')).toBe(1);
  });
});

describe('TOO_DEEP', { tags: 'slow' }, () => {
  const links = {
    classes: (c, verb, key, next) => c[verb](key, Object.assign(class {}, { inject: [next] })).make && 2,
    keys: (c, verb, key, next) => c[verb](key, next) && 1,
    'listed factories': (c, verb, key, next) =>
      c[verb](
        key,
        injecting([next], (value) => value),
      ) && 1,
    factories: (c, verb, key, next) => c[verb](key, (container) => container.make(next)) && 1,
    'async factories': (c, verb, key, next) => c[verb](key, async (container) => container.makeAsync(next)) && 1,
    'factories that await first': (c, verb, key, next) =>
      c[verb](key, async (container) => (await 0, container.makeAsync(next))) && 1,
  };

  describe.each(Object.keys(links))('through %s', (kind) => {
    test.each(['bind', 'singleton', 'scoped'])('begins after 500 levels under %s', async (verb) => {
      const chain = (levels) => {
        const c = fresh()
          .bind('k0', () => 1)
          .resolving(() => {});
        let at = 0;
        for (let left = levels - 1; left > 0; at++) {
          left -= (left > 1 ? links[kind] : links.keys)(c, verb, `k${at + 1}`, `k${at}`);
        }
        return c.createScope().makeAsync(`k${at}`);
      };
      await expect(chain(500)).resolves.toBeDefined();
      await failsAsync(chain(501), 'TOO_DEEP');
      await failsAsync(chain(20_000), 'TOO_DEEP', undefined, /^.{0,400}$/s);
    });
  });

  // Each of these takes so much of the call stack for one level that it may run out first.
  const padded = (frames, action) => (frames === 0 ? action() : [padded(frames - 1, action)][0]);
  const heavyLinks = {
    calls: (c, verb, key, next) => c[verb](key, (container) => container.call(injecting([next], (value) => value))),
    'lazy dependencies': (c, verb, key, next) =>
      c[verb](
        key,
        injecting([lazy(next)], (get) => get()),
      ),
    'optional dependencies': (c, verb, key, next) =>
      c[verb](
        key,
        injecting([optional(next)], (value) => value),
      ),
    extenders: (c, verb, key, next) => c[verb](key, () => 0).extend(key, (_, container) => container.make(next)),
    "a user's own functions": (c, verb, key, next) =>
      c[verb](key, (container) => padded(20, () => container.make(next))),
  };

  describe.each(Object.keys(heavyLinks))('comes before a stack overflow through %s', (kind) => {
    test.each(['bind', 'singleton', 'scoped'])('under %s', async (verb) => {
      const c = fresh().bind('k0', () => 'bottom');
      for (let at = 1; at <= 600; at++) heavyLinks[kind](c, verb, `k${at}`, `k${at - 1}`);
      const scope = c.createScope();
      fails(() => scope.make('k600'), 'TOO_DEEP');
      fails(() => padded(2000, () => scope.make('k600')), 'TOO_DEEP');
      await failsAsync(scope.makeAsync('k600'), 'TOO_DEEP');
      expect(scope.make('k100')).toBe('bottom');
      await scope.dispose();
    });
  });

  test("leaves a stack overflow in a user's own code as it is", () => {
    const endless = () => 1 + endless();
    expect(thrown(() => fresh().bind('k', endless).make('k'))).toBeInstanceOf(RangeError);
  });

  test('lets 500 classes depend directly on one another', () => {
    let Top = class {};
    for (let at = 1; at < 500; at++) Top = Object.assign(class {}, { inject: [Top] });
    expect(fresh().make(Top)).toBeInstanceOf(Top);
    fails(() => fresh().make(Object.assign(class {}, { inject: [Top] })), 'TOO_DEEP', undefined, /500 levels/);
  });

  test('counts the levels on the way down, and not those of the dependencies beside them', () => {
    let Tall = needing();
    for (let level = 1; level < 40; level++) Tall = needing(Tall);
    const c = fresh().bind('k0', () => 'bottom');
    for (let at = 1; at <= 30; at++) {
      c.bind(
        `k${at}`,
        injecting([Tall, `below k${at}`], (_, below) => below),
      );
      c.bind(`below k${at}`, (container) => container.make(`k${at - 1}`));
    }
    expect(c.make('k30')).toBe('bottom');
  });

  test('has the path from the key that was asked for to the one that was refused', () => {
    const c = fresh();
    for (let at = 1; at <= 501; at++) c.bind(`k${at}`, (container) => container.make(`k${at + 1}`));
    fails(
      () => c.make('k1'),
      'TOO_DEEP',
      Array.from({ length: 501 }, (_, at) => `k${at + 1}`),
    );
  });

  test('holds for a chain that was planned from the bottom up', () => {
    const c = fresh().bind('k1', () => 1);
    for (let at = 2; at <= 500; at++) c.bind(`k${at}`, `k${at - 1}`);
    c.bind('k501', 'k500').make('k300');
    expect(c.make('k500')).toBe(1);
    fails(() => c.make('k501'), 'TOO_DEEP');
  });

  test('lets a factory recurse on its own key with parameters, up to the limit', () => {
    const c = fresh().bind('count', (container, { n }) => (n === 1 ? 1 : 1 + container.make('count', { n: n - 1 })));
    expect(c.make('count', { n: 500 })).toBe(500);
    fails(() => c.make('count', { n: 501 }), 'TOO_DEEP');
  });
});

describe('BAD_ARGUMENT', () => {
  const f = () => 1;
  const key = ['k'];
  const valid = {
    ...Object.fromEntries(
      [
        'bind',
        'singleton',
        'scoped',
        'bindIf',
        'singletonIf',
        'scopedIf',
        'extend',
        'rebinding',
        'disposing',
        'resolving',
        'afterResolving',
        'beforeResolving',
      ].map((name) => [name, ['k', f]]),
    ),
    ...Object.fromEntries(
      [
        'supplied',
        'unbind',
        'tagged',
        'factory',
        'bound',
        'boundHere',
        'has',
        'resolved',
        'isShared',
        'isAlias',
        'getAlias',
        'forgetInstance',
        'forgetExtenders',
        'instance',
      ].map((name) => [name, key]),
    ),
    ...Object.fromEntries(['make', 'makeWith', 'get', 'makeAsync'].map((name) => [name, ['k', []]])),
    ...Object.fromEntries(['call', 'callAsync', 'wrap'].map((name) => [name, [f, []]])),
    waitUntil: [Promise.resolve()],
    alias: ['k', 'j'],
    tag: ['k', 't'],
    when: [class {}],
    build: [class {}, []],
    bindMethod: [[Date, 'getTime'], f],
    refresh: ['k', { f }, 'f'],
  };

  test('is tried here for every method that takes an argument', () => {
    const none = [
      'constructor',
      'environment',
      'forgetInstances',
      'forgetScopedInstances',
      'flush',
      'createScope',
      'createChild',
      'fork',
      'current',
      'dispose',
    ];
    expect(Object.getOwnPropertyNames(Container.prototype).sort()).toEqual([...Object.keys(valid), ...none].sort());
  });

  test.each(Object.entries(valid))('%s refuses nonsense and changes nothing', async (method, args) => {
    const c = fresh().singleton('k', () => ({}));
    const before = c.make('k');
    for (const [at, arg] of args.entries()) {
      const isOptional = at > 0 && Array.isArray(arg);
      for (const nonsense of [null, 42, true, new Map(), ...(isOptional ? ['text'] : [undefined, {}, [[null]]])]) {
        await failsAsync((async () => c[method](...args.with(at, nonsense)))(), 'BAD_ARGUMENT');
      }
    }
    expect(c.make('k')).toBe(before);
    expect([c.tagged('t'), c.bound('j')]).toEqual([[], false]);
  });

  test('covers options, rules and decorators', () => {
    const rule = () => fresh().when(class {});
    for (const action of [
      () => new Container(null),
      () => new Container({ compile: 'yes' }),
      () => Container.setInstance({}),
      () => fresh().bind(token('Alone')),
      () => fresh().resolving(Date),
      () => rule().needs(undefined),
      () => rule().needs('k').giveTagged(1),
      () => rule().needs('k').giveConfig(),
      () => injectable(class {}),
      () => singleton()({}, 'method', { value() {} }),
      () => inject(42),
      () => inject('k')(class {}, 'staticField'),
      () => lazy(undefined),
      () => token(),
    ]) {
      fails(action, 'BAD_ARGUMENT');
    }
  });
});

describe('advice', () => {
  // Minifiers keep: Billing
  test('says that a root singleton cannot see what a scope has bound', () => {
    const Api = token('Api');
    const Billing = singletonOf(Api);
    const tenant = fresh()
      .singleton('made', (container) => container.make(Api))
      .createScope();
    tenant.instance(Api, 1);
    fails(() => tenant.make(Billing), 'NOT_BOUND', [Billing, Api], /singleton Billing cannot see/);
    fails(() => tenant.make('made'), 'NOT_BOUND', ['made', Api], /singleton 'made' cannot see/);
    expect(tenant.make(singletonOf(factory(Api)))).toBeDefined();
  });

  function singletonOf(needed) {
    @singleton([needed])
    class Billing {}
    return Billing;
  }

  test('says to ask the scope, where one is open', async () => {
    const c = fresh().scoped(Db);
    await runInScope(c, () => fails(() => c.make(Db), 'NO_SCOPE', [Db], /ask the scope and not the root/));
  });

  // Minifiers keep: Pool
  test('names a factory for a class that declares nothing, and a reload where one was bound', () => {
    const load = () => {
      class Pool {
        constructor(public options) {}
      }
      return Pool;
    };
    fails(() => fresh().make(load()), 'NO_METADATA', undefined, /package, bind a factory/);
    const c = fresh().singleton(load(), () => 1);
    fails(() => c.make(load()), 'NO_METADATA', undefined, /also named Pool.*hot reload/);
  });

  test('names optional and the plugin for an erased type', () => {
    @injectable()
    class User {
      constructor(public options?: { size: number }) {}
    }
    fails(() => fresh().make(User), 'NO_METADATA', [User], /x\?: T.*optional.*unplugin-keelson/s);
  });
});

test('a record from a newer plugin is refused', () => {
  const User = Object.assign(class User {}, { [Symbol.for('keelson.wiring')]: { version: 2 } });
  fails(() => new Container().make(User), 'NO_METADATA', [], /newer unplugin-keelson.*Upgrade keelson/s);
});

test.each(['make', 'makeAsync'])(
  "the stack of a constructor's error still reaches the caller of %s",
  async (method) => {
    let type = class {
      constructor() {
        throw new Error('no connection');
      }
    };
    for (let level = 0; level < 8; level++) type = needing(type);
    const error = await rejected((async () => fresh({ compile: false })[method](type))());
    // This file has the constructor, and further down the call.
    expect(error.stack).toMatch(
      /^Error: no connection\n +at new [^\n]*errors\.test\.ts.*errors\.test\.ts.*while building/s,
    );
  },
);

describe('advice', () => {
  const taking = (type, ...where) => {
    class Orders {
      constructor(_first) {}
      show(_first) {}
    }
    injectable()(Orders);
    if (type) Reflect.defineMetadata('design:paramtypes', [type], where[0] ? Orders.prototype : Orders, ...where);
    return Orders;
  };

  test("for a method's plain parameter names HttpRequest, and for a constructor's does not", () => {
    const Orders = taking(String, 'show');
    fails(() => fresh().call([new Orders(), 'show']), 'NO_METADATA', undefined, /@inject\(HttpRequest\)/);
    expect(thrown(() => fresh().make(taking(String))).message).not.toContain('HttpRequest');
  });

  test('for a type that was emitted as Function begins with its import, and for no types names Babel', () => {
    fails(() => fresh().make(taking(Function)), 'NO_METADATA', undefined, /Path: .*\n.*drop `type` from its import/);
    fails(() => fresh().make(taking()), 'NO_METADATA', undefined, /Babel needs/);
  });

  test("for what get() is passed names a wrapper for a framework's context", () => {
    fails(() => fresh().get(needing(), { context: {} }), 'BAD_PARAMETER', undefined, /wrapper/);
    expect(thrown(() => fresh().make(needing(), { context: {} })).message).not.toContain('wrapper');
  });
});
