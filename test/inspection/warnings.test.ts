import {
  Application,
  Container,
  ServiceProvider,
  injectable,
  injecting,
  named,
  optional,
  scoped,
  singleton,
  tagged,
  token,
  validate,
  value,
} from 'keelson';
import { describe, expect, test } from 'vitest';
import { needing } from '../support/helpers.js';

const warningsOf = (container, ...roots) =>
  validate(container, roots).warnings.map(({ code, path }) => [code, ...path]);

test('a default that hides a service is warned of, and an ordinary one is not', () => {
  class Cache {}
  @singleton()
  class Clock {}
  @injectable()
  class Jobs {
    constructor(
      public userCache: Cache | null = null,
      public clock: Clock = new Clock(),
      public options: { size?: number } = {},
      public retries: number = 3,
    ) {}
  }
  const c = new Container().singleton(Cache);
  expect(validate(c, [Jobs]).warnings).toMatchObject([
    { code: 'DEFAULT_WINS', message: expect.stringContaining('@inject(Cache)') },
    { code: 'DEFAULT_WINS', message: expect.stringContaining('@inject(Clock)') },
  ]);
  expect(warningsOf(new Container().singleton(Clock), Jobs)).toEqual([]);
});

test('an unbound class that looks abstract is warned of, however it is asked for', () => {
  abstract class Empty {}
  abstract class Partial {
    abstract write(): void;
    log() {
      this.write();
    }
  }
  abstract class Base {
    level = 1;
  }
  class Concrete extends Base {
    send = () => 1;
    run() {
      this.send();
    }
  }
  const c = new Container().singleton(Concrete);
  for (const type of [Empty, Partial, Base]) {
    for (const asked of [type, optional(type)]) {
      expect(warningsOf(c, needing(asked))).toEqual([['LOOKS_ABSTRACT', type]]);
    }
  }
  expect(warningsOf(new Container(), needing(Concrete))).toEqual([]);
});

test('an empty tag that is bound as a key is warned of', () => {
  const Plugin = token('Plugin');
  const User = needing(tagged(Plugin));
  const c = new Container();
  expect(warningsOf(c, User)).toEqual([]);
  expect(warningsOf(c.bind(Plugin, needing()), User)).toEqual([['EMPTY_TAG', User]]);
  expect(warningsOf(c.tag(Plugin, Plugin), User)).toEqual([]);
});

test('an unbound class with the name of a bound one is warned of, unless it is that one’s concrete', () => {
  const [before, after] = [0, 1].map(
    () =>
      class Db {
        url = 'unset';
      },
  );
  expect(warningsOf(new Container().singleton(before), after)).toEqual([['SAME_NAME', after]]);
  expect(warningsOf(new Container().singleton(before, after), before)).toEqual([]);
});

test('a class that only another library has decorated is warned of until it is bound', () => {
  const foreign = () => {};
  @injectable()
  class Db {}
  @foreign
  class Users {
    constructor(public db: Db) {}
  }
  expect(warningsOf(new Container(), Users)).toEqual([['FOREIGN_DECORATOR', Users]]);
  expect(warningsOf(new Container().singleton(Users), Users)).toEqual([]);
});

test('the parameters of a provider’s boot are checked, against the root', () => {
  @scoped()
  class Session {}
  const problemsOf = (needed) => {
    class Provider extends ServiceProvider {
      @injectable([needed]) boot(_) {}
    }
    return validate(new Application({ providers: [Provider] })).problems.map(({ code }) => code);
  };
  expect(['config', 'missing', Session].map(problemsOf)).toEqual([[], ['NOT_BOUND'], ['NO_SCOPE']]);
});

test('a key that an earlier provider’s boot may bind is not a problem', () => {
  class Connects extends ServiceProvider {
    boot() {
      this.app.instance('db', {});
    }
  }
  class Migrates extends ServiceProvider {
    @injectable(['db']) boot(_) {}
  }
  const checked = (...providers) => validate(new Application({ providers }));
  expect(checked(Connects, Migrates)).toMatchObject({ ok: true, warnings: [{ code: 'UNCHECKED' }] });
  expect(checked(Migrates, Connects).ok).toBe(false);
});

const codesOf = (container, roots?) => validate(container, roots).warnings.map(({ code, path }) => [code, ...path]);

class Create {
  run() {}
}
class Remove {
  run() {}
}
const Handler = token('Handler');
const bus = injecting([tagged(Handler)], (handlers) => handlers);

describe('a key that is bound beside its tag', () => {
  const withTag = () => new Container().tag([Create], Handler);

  test('is warned of once, whether or not a list asks for the tag', () => {
    expect(codesOf(withTag().bind(Handler, Remove))).toEqual([['BOUND_BESIDE_TAG', Handler]]);
    expect(codesOf(withTag().bind(Handler, Remove).bind('a', bus).bind('b', bus))).toEqual([
      ['BOUND_BESIDE_TAG', Handler],
    ]);
    expect(codesOf(withTag().bind(Handler, Remove), [Create])).toEqual([]);
  });

  test.each([
    ['is a member', (c) => c.bind(Handler, Remove).tag([Handler], Handler)],
    ['leads to a member', (c) => c.bind(Handler, Create)],
    ['has the value of a member', (c) => c.tag([value(c.instance(Handler, {}))], Handler)],
    ['is the whole tag', (c) => c.bind(Handler, tagged(Handler))],
    ['is made from the whole tag', (c) => c.bind(Handler, bus)],
  ])('is fine if it %s', (_, bind) => {
    expect(codesOf(bind(withTag()))).toEqual([]);
  });
});

test.each(['extend', 'resolving', 'disposing'])('%s() on a tag is warned of', (method) => {
  const c = new Container().tag([Create, Remove], Handler)[method](Handler, (inner) => inner);
  expect(codesOf(c)).toEqual([['UNUSED_HOOK', Handler]]);
});

test('tagged() on a key that has only named bindings is warned of', () => {
  const c = new Container().bind(named(Handler, 'create'), Create).bind('bus', bus);
  expect(validate(c).warnings).toMatchObject([
    { code: 'EMPTY_TAG', message: expect.stringContaining("named(Handler, 'create')") },
  ]);
  expect(codesOf(c.tag([named(Handler, 'create')], Handler))).toEqual([]);
});

describe('a key that only leads to a wider singleton', () => {
  const root = () => new Container().singleton(Create);

  test('is warned of if it is scoped, however it leads there', () => {
    expect(codesOf(root().scoped('own', Create))).toEqual([['SHARED_ANYWAY', 'own']]);
    expect(codesOf(root().alias(Create, 'alias').bind('step', 'alias').scoped('own', 'step'))).toEqual([
      ['SHARED_ANYWAY', 'own'],
    ]);
  });

  test.each(['createChild', 'createScope'])('is warned of if it is a singleton of a container from %s()', (method) => {
    expect(codesOf(root()[method]().singleton('own', Create))).toEqual([['SHARED_ANYWAY', 'own']]);
    expect(codesOf(root()[method]().singleton('own', Create).singleton(Create))).toEqual([]);
  });

  test('is fine if it claims no value of its own, or an extender gives it one', () => {
    expect(codesOf(root().bind('a', Create).singleton('b', Create).scoped('c', Remove))).toEqual([]);
    expect(
      codesOf(
        root()
          .scoped('own', Create)
          .extend('own', (inner) => ({ inner })),
      ),
    ).toEqual([]);
  });
});

describe('a hook that has a list', () => {
  const listed = injecting([Remove], (first) => first);

  test.each(['extend', 'beforeResolving', 'resolving', 'afterResolving', 'disposing'])(
    'is warned of in %s',
    (event) => {
      const c = new Container().singleton(Create);
      c[event](Create, listed);
      expect(codesOf(c)).toEqual([['UNUSED_LIST', Create]]);
      expect(codesOf(c.createChild())).toEqual([['UNUSED_LIST', Create]]);
      expect(c.make(Create)).toBeInstanceOf(Create);
    },
  );

  test('is not warned of where the list is empty', () => {
    const hook = injecting([], () => {});
    expect(codesOf(new Container().singleton(Create).resolving(Create, hook))).toEqual([]);
  });
});
