import { Config, Container, contract, dependency, inject, injectable, tagged, validate } from 'keelson';
import { describe, expect, test } from 'vitest';
import { fresh } from '../support/helpers.js';

@injectable()
class Db {}

describe('as in Laravel', () => {
  // Minifiers keep: db, all
  test('a dependency that a rule or a tag gives is told its site, with the name', () => {
    const site = dependency((_, given) => given);
    @injectable([Db, tagged('t')])
    class User {
      @inject('field') field;
      constructor(
        public db,
        public all,
      ) {}
    }
    const c = fresh().tag(site, 't');
    for (const need of [Db, '$field']) c.when(User).needs(need).give(site);
    expect({ ...c.make(User) }).toEqual({
      db: { consumer: User, position: 0, name: 'db' },
      all: [{ consumer: User, position: 1, name: 'all' }],
      field: { consumer: User, position: 'field', name: 'field' },
    });
  });

  // Minifiers keep: all
  test('give([A, B]) resolves each class where instances are needed, and is warned of elsewhere', () => {
    class Fast extends Db {}
    @injectable([Db])
    class Typed {
      constructor(...all: Db[]) {
        this.all = all;
      }
    }
    class Untyped {
      constructor(...all) {
        this.all = all;
      }
    }
    const c = fresh();
    c.when([Typed, Untyped]).needs('$all').give([Db, Fast]);
    expect([c.make(Typed).all, c.make(Untyped).all]).toStrictEqual([
      [new Db(), new Fast()],
      [Db, Fast],
    ]);
    expect(validate(c).warnings).toMatchObject([{ code: 'CLASSES_AS_VALUES', path: [Untyped] }]);
  });

  test('a third argument of true shares a binding', () => {
    const c = fresh().bind('a', Db, true).bindIf('b', Db, true).bind('c', Db, false);
    expect(['a', 'b', 'c'].map((key) => c.make(key) === c.make(key))).toEqual([true, true, false]);
  });

  test('a contract’s testing serves the environment test, unless that is named', () => {
    const made = (implementations) => {
      @contract({ default: () => Config, testing: () => Db, ...implementations })
      abstract class Port {}
      return fresh({ environment: 'test' }).make(Port).constructor;
    };
    expect([made({}), made({ test: () => Container })]).toEqual([Db, Container]);
  });
});
