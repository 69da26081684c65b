import { cleanEnv, str } from 'envalid';
import { fn as jestFn } from 'jest-mock';
import * as keelson from 'keelson';
import { factory, fromConfig, inject, injectable, postConstruct, scoped, singleton, token, validate } from 'keelson';
import { runInScope } from 'keelson/node';
import { Mixin, mix } from 'ts-mixer';
import { describe, expect, test, vi } from 'vitest';
import { fails, fresh } from '../support/helpers.js';

@injectable()
class Db {}

const wrappers = {
  'a function': (Original) => {
    const wrapper = function (...args) {
      return new Original(...args);
    };
    wrapper.prototype = Original.prototype;
    return wrapper;
  },
  'a function with a prototype of its own': (Original) => {
    const wrapper = function (...args) {
      return Reflect.construct(Original, args, new.target);
    };
    wrapper.prototype = Object.create(Original.prototype);
    return wrapper;
  },
  'a subclass': (Original) => class extends Original {},
  'a subclass that takes its name': (Original) =>
    Object.defineProperty(class Traced extends Original {}, 'name', { value: Original.name }),
  'a proxy': (Original) => new Proxy(Original, {}),
  'a proxy of a function': (Original) => new Proxy(wrappers['a function'](Original), {}),
};

describe.each(Object.entries(wrappers))('a class wrapped in %s', (_, wrap) => {
  test('keeps its dependencies, defaults and lifetime, in either order', () => {
    @wrap
    @singleton()
    class Inner {
      @inject(Db) property;
      constructor(
        public db: Db,
        @inject('name') public name,
        public size: number = 1,
      ) {}
    }
    @singleton()
    @wrap
    class Outer {
      @inject(Db) property;
      constructor(
        public db: Db,
        @inject('name') public name,
        public size: number = 1,
      ) {}
    }
    const c = fresh();
    c.instance('name', 'n');
    for (const type of [Inner, Outer]) {
      expect({ ...c.make(type) }).toStrictEqual({ property: new Db(), db: new Db(), name: 'n', size: 1 });
      expect([c.make(type) === c.make(type), c.isShared(type), c.make(type, { size: 2 }).size]).toEqual([
        true,
        true,
        2,
      ]);
    }
    expect(validate(c, [Inner, Outer])).toMatchObject({ ok: true, warnings: [] });
  });

  test('keeps its list, and passes it on to a subclass that has a lifetime of its own', () => {
    @wrap
    @scoped([Db])
    class Listed {
      constructor(public db) {}
    }
    class Child extends Listed {}
    const c = fresh();
    fails(() => c.make(Listed), 'NO_SCOPE');
    expect([c.createScope().make(Listed).db, c.make(Child).db]).toStrictEqual([new Db(), new Db()]);
  });
});

test('a function that takes over the prototype’s constructor still leads to the declared class', () => {
  const usurp = (Original) => (Original.prototype.constructor = wrappers['a function'](Original));
  @usurp
  @singleton()
  class Users {
    constructor(public db: Db) {}
  }
  const c = fresh();
  expect([c.make(Users).db, c.make(Users) === c.make(Users)]).toStrictEqual([new Db(), true]);
});

test('a named subclass that may have lost a lifetime is warned of, and one written out is not', () => {
  const traced = (Base) => class Traced extends Base {};
  @singleton()
  class Users {}
  class Admins extends Users {}
  const Traced = traced(Users);
  expect(validate(fresh(), [Traced, Admins]).warnings).toMatchObject([{ code: 'WRAPPED', path: [Traced] }]);
});

test('an anonymous subclass that names its parent is a class of its own', () => {
  @singleton()
  class Client {}
  const c = fresh().bind('client', class extends Client {});
  expect(c.make('client')).not.toBe(c.make('client'));
});

test('a wrapper that shares nothing with its class is warned of', () => {
  const Hidden = ((Original) =>
    function Hidden(...args) {
      this.inner = new Original(...args);
    })(Db);
  expect(validate(fresh(), [Hidden]).warnings).toMatchObject([{ code: 'WRAPPED', path: [Hidden] }]);
});

test('a rest parameter that does not go to the parent is the subclass’s own', () => {
  @injectable([Db])
  class Base {
    constructor(public db) {}
  }
  class Host extends Base {
    constructor(...plugins) {
      super('own');
      this.plugins = plugins;
    }
  }
  expect({ ...fresh().make(Host) }).toEqual({ db: 'own', plugins: [] });
});

describe('a class mixed by ts-mixer', () => {
  @injectable()
  class Stored {
    constructor(public db: Db) {}
  }

  test('gets the dependencies, properties and initializers of its parts', () => {
    class Named {
      @inject('name') name;
      @postConstruct() greet() {
        this.greeting = `hello ${this.name}`;
      }
    }
    class User extends Mixin(Stored, Named) {}
    const c = fresh().bind('name', () => 'ada');
    expect({ ...c.make(User) }).toStrictEqual({ db: new Db(), name: 'ada', greeting: 'hello ada' });
  });

  test('keeps its lifetime under @mix', () => {
    @mix(class Extra {})
    @singleton()
    class Shared {}
    const c = fresh();
    expect(c.make(Shared)).toBe(c.make(Shared));
  });

  test('is warned of if its parts want different arguments', () => {
    @injectable(['name'])
    class Other {
      constructor(public name) {}
    }
    class Both extends Mixin(Stored, Other) {}
    expect(validate(fresh(), [Both]).warnings).toMatchObject([{ code: 'WRAPPED', path: [Both] }]);
  });
});

describe('a value that throws when it is probed', () => {
  const strict = () => new Proxy({ a: 1 }, { get: (it, name) => it[name] ?? expect.unreachable(String(name)) });
  const env = () => cleanEnv({ a: '1' }, { a: str() });

  test.each([strict, env])('can be made, given, hooked, read as config, replaced and disposed', async (create) => {
    const User = Object.assign(class extends Array {}, { inject: ['given', 'made', 'instance'] });
    const c = fresh()
      .singleton('made', () => create())
      .resolving(Db, () => {})
      .disposing(Db, () => {});
    c.instance('config', c.instance('instance', create()));
    c.when(User).needs('given').give(create());
    expect([...[...c.make(User)].map(({ a }) => a), c.make(fromConfig('a'))].map(Number)).toEqual([1, 1, 1, 1]);
    c.singleton('made', () => create()).make('made');
    await c.dispose();
  });
});

describe.each([
  ['Jest', jestFn],
  ['Vitest', vi.fn],
])('a mock function of %s', (_, fn) => {
  test('is a factory', () => {
    const c = fresh()
      .bind(
        'port',
        fn(() => 80),
      )
      .bind('fixed', fn().mockReturnValue(81));
    expect([c.make('port'), c.make('fixed')]).toEqual([80, 81]);
  });

  test('is a key in a list', () => {
    const Mailer = fn(() => ({}));
    const c = fresh();
    c.instance(Mailer, 'given');
    expect(c.call(keelson.injecting([Mailer], (mailer) => mailer))).toBe('given');
  });

  test('is constructed with nothing if it has no implementation', () => {
    const Users = Object.defineProperty(fn(), 'length', { value: 1 });
    expect(fresh().make(Users)).toBeInstanceOf(Users);
  });

  test('does not fail disposal as the member of a strict automatic mock', async () => {
    const unexpected = fn(() => expect.unreachable());
    const c = fresh().singleton('mock', () => new Proxy({}, { get: () => unexpected }));
    c.make('mock');
    await expect(c.dispose()).resolves.toBeUndefined();
  });

  test('is a class if it stands for one', () => {
    const Fake = fn(function () {
      this.isFake = true;
    });
    expect(fresh().bind(Db, Fake).make(Db)).toBeInstanceOf(Fake);
  });
});

describe('advice', () => {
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

  test('names a factory for a class that declares nothing, and a reload where one was bound', () => {
    const load = () =>
      class Pool {
        constructor(public options) {}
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
  fails(() => new keelson.Container().make(User), 'NO_METADATA', [], /newer unplugin-keelson.*Upgrade keelson/s);
});
