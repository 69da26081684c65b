import { EventEmitter } from 'node:events';
import {
  Container,
  dependency,
  facade,
  factory,
  fromConfig,
  inject,
  injectable,
  lazy,
  optional,
  singleton,
  tagged,
  token,
} from 'keelson';
import { spy } from 'keelson/testing';
import { describe, expect, test, vi } from 'vitest';
import { fails, fresh, freshApp, needing } from '../support/helpers.js';

class Db {}
interface Log {
  level: number;
}
const Log = token<Log>('Log');

test('emitted types, a list and static inject wire a class alike', () => {
  @injectable()
  class A {
    constructor(
      public db: Db,
      @inject(optional(Log)) public log?: Log,
    ) {}
  }
  @injectable([Db, optional(Log)])
  class B {
    constructor(
      public db,
      public log,
    ) {}
  }
  class C {
    static inject = [Db, optional(Log)];
    constructor(
      public db,
      public log,
    ) {}
  }
  const c = fresh();
  for (const type of [A, B, C]) expect({ ...c.make(type) }).toStrictEqual({ db: new Db(), log: undefined });
  c.instance(Log, { level: 1 });
  for (const type of [A, B, C]) expect(c.make(type).log).toEqual({ level: 1 });
});

test.each([0, 1, 2, 3, 4, 5, 6, 7, 12, 400])('%i dependencies arrive in order', (count) => {
  const values = Array.from({ length: count }, (_, at) => at);
  class Wide {
    static inject = values.map(String);
    constructor(...args) {
      this.args = args;
    }
  }
  const c = fresh();
  for (const at of values) c.instance(String(at), at);
  expect(c.scoped(Wide).createScope().make(Wide).args).toEqual(values);
  expect(c.bind(Wide).make(Wide).args).toEqual(values);
});

test.each([0, 1, 2, 3, 4, 5])('a class and its %i dependencies are built alike on every later run', (count) => {
  const Leaf = needing();
  const parts = Array.from({ length: count }, () => needing(Leaf));
  const Service = needing(...parts);
  const Top = needing(Service);
  const c = fresh();
  for (let run = 0; run < 3; run++) {
    const [service] = c.make(Top).all;
    expect(service.all.map((part) => part.constructor)).toEqual(parts);
    expect(service.all.map((part) => part.all)).toStrictEqual(parts.map(() => [new Leaf()]));
  }
});

test('every transient in a graph of a thousand is an object of its own', () => {
  let Top = needing();
  for (let level = 0; level < 9; level++) Top = needing(Top, Top);
  const objectsIn = (object) => [object, ...object.all.flatMap(objectsIn)];
  expect(new Set(objectsIn(fresh().make(Top))).size).toBe(1023);
});

test('properties are injected, inherited and overridden, and keep their default for a missing optional', () => {
  class Base {
    @inject(Db) db;
    @inject('a') name;
    @inject(optional(Log)) log = 'default';
  }
  class Child extends Base {
    @inject('b') name;
  }
  const c = fresh()
    .bind('a', () => 'a')
    .bind('b', () => 'b');
  expect({ ...c.make(Child) }).toStrictEqual({ db: new Db(), name: 'b', log: 'default' });
  expect(c.make(Base).name).toBe('a');
});

describe('a parameter', () => {
  // Minifiers keep: db
  test('gets a passed value, then a rule, then its declaration', () => {
    @injectable()
    class User {
      constructor(@inject('declared') public db: Db) {}
    }
    const c = fresh()
      .bind('declared', () => 'declared')
      .bind(Db, () => 'type');
    expect(c.make(User).db).toBe('declared');
    c.when(User).needs('$db').give('rule');
    expect([c.make(User).db, c.make(User, { db: 'passed' }).db]).toEqual(['rule', 'passed']);
  });

  test('keeps its default unless its type or token is bound', () => {
    @injectable()
    class User {
      constructor(
        public name: string = 'x',
        public db: Db = null,
        @inject(Log) public log = 'quiet',
      ) {}
    }
    const c = fresh();
    expect({ ...c.make(User) }).toEqual({ name: 'x', db: null, log: 'quiet' });
    c.bind(Db).instance(Log, null);
    expect({ ...c.make(User) }).toStrictEqual({ name: 'x', db: new Db(), log: null });
  });

  // Minifiers keep: all
  test('that is a rest gets only what a rule or declaration gives it, spread', () => {
    @injectable()
    class Bare {
      constructor(...all: Db[]) {
        this.all = all;
      }
    }
    @injectable([Db, tagged('t')])
    class Listed {
      constructor(_db, ...all) {
        this.all = all;
      }
    }
    const c = fresh()
      .bind(Db)
      .bind('a', () => 1)
      .bind('b', () => [2])
      .tag(['a', 'b'], 't');
    expect([c.make(Bare).all, c.make(Listed).all]).toEqual([[], [1, [2]]]);
    expect([c.make(Bare, [[1], 2]).all, c.make(Bare, [[1]]).all, c.make(Bare, { all: [1, 2] }).all]).toEqual([
      [[1], 2],
      [[1]],
      [1, 2],
    ]);
    c.when(Bare).needs('$all').giveTagged('t');
    expect(c.make(Bare).all).toEqual([1, [2]]);
  });

  // Minifiers keep: id
  test('is passed by name or position, to the thing asked for alone', () => {
    @injectable()
    class Inner {
      constructor(public id: number = 0) {}
    }
    @singleton()
    class Outer {
      constructor(
        public inner: Inner,
        public id: number = 0,
      ) {}
    }
    const c = fresh().bind('outer', Outer);
    const shared = c.make(Outer);
    for (const parameters of [{ id: 5 }, { 1: 5 }]) {
      expect(c.make('outer', parameters)).toMatchObject({ id: 5, inner: { id: 0 } });
    }
    expect(c.make(Outer, ['mine', 6])).toMatchObject({ inner: 'mine', id: 6 });
    expect(c.make(Outer, {})).toBe(shared);
    c.instance(Outer, shared);
    expect(c.make(Outer, { id: 1 })).toBe(shared);
  });
});

describe('a subclass', () => {
  @injectable()
  class Parent {
    constructor(
      public db: Db,
      @inject(optional(Log)) public log?: Log,
    ) {}
  }

  test('or mixin with no parameters of its own takes its parent’s', () => {
    const mixin = (Base) =>
      class extends Base {
        constructor(...args) {
          super(...args);
        }
      };
    class Plain extends Parent {}
    @injectable()
    class Decorated extends mixin(Plain) {}
    for (const type of [Plain, mixin(Parent), Decorated]) expect(fresh().make(type).db).toBeInstanceOf(Db);
  });

  test('with its own takes no part of its parent’s', () => {
    @injectable()
    class Required extends Parent {
      constructor(db: Db, log: Log) {
        super(db, log);
      }
    }
    class Undecorated extends Parent {
      constructor(other) {
        super(other);
      }
    }
    class Defaulted extends Parent {
      constructor(db = 'own') {
        super(db);
      }
    }
    fails(() => fresh().make(Required), 'NO_METADATA', [Required]);
    fails(() => fresh().make(Undecorated), 'NO_METADATA', [Undecorated]);
    expect(fresh().make(Defaulted).db).toBe('own');
  });

  // Minifiers keep: Vendor
  test('of a built-in or old base is called with nothing; of any other, a list must say so', () => {
    class Bus extends EventEmitter {}
    class Cache extends Map {}
    class Failure extends Error {}
    class Vendor {
      constructor(public options) {}
    }
    @injectable()
    class Unsure extends Vendor {}
    @injectable([])
    class Sure extends Vendor {}
    class Below extends Sure {}
    for (const type of [Bus, Cache, Failure, Sure, Below]) expect(fresh().make(type)).toBeInstanceOf(type);
    fails(() => fresh().make(Unsure), 'NO_METADATA', [Unsure], /Vendor.*@injectable\(\[\]\)/s);
  });
});

test('optional hides only that its own key is missing', () => {
  @injectable([Log])
  class Deep {
    constructor(public log) {}
  }
  class Foreign {
    constructor(public options) {}
  }
  const c = fresh();
  expect(
    [optional(Log), optional(Foreign), optional(Date), optional(() => Db)].map((each) => c.make(each)),
  ).toStrictEqual([undefined, undefined, undefined, new Db()]);
  fails(() => c.make(optional(Deep)), 'NOT_BOUND', [Deep, Log]);
});

test('lazy resolves on its first call, keeps the value, and breaks a cycle', () => {
  @singleton([lazy(() => B)])
  class A {
    constructor(public b) {}
  }
  @injectable([A])
  class B {
    constructor(public a) {}
  }
  const c = fresh();
  const a = c.make(A);
  expect(c.resolved(B)).toBe(false);
  expect(a.b().a).toBe(a);
  expect(a.b()).toBe(a.b());
});

test('factory resolves on every call, with parameters', () => {
  const c = fresh().bind('n', (_, { n = 0 }) => ({ n }));
  for (const make of [c.make(factory('n')), c.factory('n')]) {
    expect([make(), make({ n: 2 })]).toEqual([{ n: 0 }, { n: 2 }]);
    expect(make()).not.toBe(make());
  }
});

test('fromConfig reads plain objects and stores, and insists unless it has a fallback', () => {
  const c = fresh();
  expect(c.make(fromConfig('a', undefined))).toBeUndefined();
  fails(() => c.make(fromConfig('a')), 'NOT_BOUND', [], /nothing is bound as 'config'/);
  c.instance('config', { mail: { port: 0, host: null } });
  expect(
    [fromConfig('mail.port', 1), fromConfig('mail.host', 1), fromConfig('mail.toString', 1)].map((each) =>
      c.make(each),
    ),
  ).toEqual([0, null, 1]);
  fails(() => c.make(fromConfig('mail.user')), 'NOT_BOUND', [], /mail\.user/);
  c.bind('config', () => new Map([['a.b', 3]]));
  expect(c.make(fromConfig('a.b'))).toBe(3);
  fails(() => c.make(fromConfig('a')), 'NOT_BOUND');
});

test('a dependency of one’s own is told its site', () => {
  const site = dependency((_, { consumer, position }) => [consumer, position]);
  @injectable([Container, site])
  class User {
    @inject(lazy(site)) later;
    constructor(
      public container,
      public site,
    ) {}
  }
  const scope = fresh().createScope();
  const user = scope.make(User);
  expect([user.site, user.later(), scope.make(site)]).toEqual([
    [User, 1],
    [User, 'later'],
    [undefined, undefined],
  ]);
  expect(user.container).toBe(scope);
});

describe('call', () => {
  class Controller {
    #secret = 1;
    @injectable() show(db: Db, id: number = 0) {
      return [db, id, this.#secret];
    }
    @injectable([Db]) static create(db) {
      return [this, db];
    }
  }

  // Minifiers keep: id
  test('injects a method of an object, of a key, or of a class itself', () => {
    class Child extends Controller {}
    const c = fresh().bind('controller', Child);
    for (const holder of [new Controller(), Controller, 'controller']) {
      expect(c.call([holder, 'show'], { id: 2 })).toStrictEqual([new Db(), 2, 1]);
    }
    expect(c.call([Controller, 'create'])).toStrictEqual([Controller, new Db()]);
  });

  // Minifiers keep: a, b, Controller
  test('gives a plain function what is passed, and guesses nothing', () => {
    const c = fresh();
    expect(c.call((a, b = 2) => a + b, { a: 1 })).toBe(3);
    fails(() => c.call((a = 1, b) => a + b), 'NO_METADATA', [], /parameter 2 \(b\).*injecting/s);
    fails(() => c.call([Controller, 'hide']), 'BAD_ARGUMENT', [], /Controller has no method hide/);
  });

  // Minifiers keep: id
  test('waits in wrap, and gives way to bindMethod', () => {
    const c = fresh();
    const later = c.wrap([Controller, 'show'], { id: 3 });
    expect(later()[1]).toBe(3);
    const instead = vi.fn(() => 'bound');
    c.bindMethod([Controller, 'show'], instead);
    expect(later()).toBe('bound');
    expect(instead).toHaveBeenCalledWith(expect.any(Controller), c);
  });

  // Minifiers keep: id
  test('applies the rules of the class', () => {
    const c = fresh();
    c.when(Controller).needs(Db).giveValue('special');
    c.when(Controller).needs('$id').give(9);
    expect(c.call([Controller, 'show'])).toEqual(['special', 9, 1]);
  });
});

// Minifiers keep: id
test('a method keeps its dependencies behind another decorator, a bound copy, a spy or a facade', () => {
  const logged = (_, __, descriptor) => {
    const { value } = descriptor;
    descriptor.value = function (...args) {
      return value.apply(this, args);
    };
  };
  class Controller {
    constructor() {
      this.bound = this.bound.bind(this);
    }
    @injectable() bound(db: Db, id: number = 0) {
      return [db, id];
    }
    @injectable() @logged inner(db: Db) {
      return [db, 1];
    }
    @logged @injectable() outer(db: Db, id: number = 2) {
      return [db, id];
    }
    @injectable([tagged('t')]) @logged all(list) {
      return list;
    }
  }
  const c = freshApp().tag([Db, Controller], 't');
  spy(c, Controller);
  for (const holder of [new Controller(), Controller, facade(Controller)]) {
    expect(['bound', 'inner', 'outer'].map((name) => c.call([holder, name]))).toStrictEqual(
      [0, 1, 2].map((id) => [new Db(), id]),
    );
    expect([c.call([holder, 'bound'], { id: 5 })[1], c.call([holder, 'all']).length]).toEqual([5, 2]);
  }
});
