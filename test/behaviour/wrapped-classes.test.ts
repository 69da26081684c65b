import { inject, injectable, postConstruct, scoped, singleton, validate } from 'keelson';
import { Mixin, mix } from 'ts-mixer';
import { describe, expect, test } from 'vitest';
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
  // Minifiers keep: size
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

  // A subclass with no name is taken for a decorator's, which `validate` warns of.
  // Minifiers keep: Child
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

// Minifiers keep: Traced
test('a named subclass that may have lost a lifetime is warned of, and one written out is not', () => {
  const traced = (Base) => {
    class Traced extends Base {}
    return Traced;
  };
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
