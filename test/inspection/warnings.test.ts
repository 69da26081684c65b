import { Application, Container, ServiceProvider, injectable, optional, scoped, singleton, tagged } from 'keelson';
import { token, validate } from 'keelson';
import { expect, test } from 'vitest';

const needing = (...list) => Object.assign(class User {}, { inject: list });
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
