import { type Class, Container, type Pair, ServiceProvider, injectable, injecting, lazy, optional, scoped, singleton, token } from 'keelson';
import { is } from './same.js';

class Db {
  rows = 0;
}
class Repo<T> {
  save!: (item: T) => T;
}
class Names extends Repo<string> {}
const Numbers = token<Repo<number>>('Numbers');
declare const SomeDb: Class<Db>;
const c = new Container();

// A generic class may have a list.
@injectable([Db])
export class Plain<T> {
  last?: T;
  constructor(_db: Db) {}
}
@singleton([Db, Repo])
export class Passing<T extends { id: number }, Id = string> {
  id?: Id;
  constructor(_db: Db, _repo: Repo<T>) {}
  @injectable([Repo]) copy<Other>(_to: Repo<Other>, _item: Other) {}
}
@scoped([Db])
export abstract class Base<T> {
  constructor(_db: Db, _first?: T) {}
}
// @ts-expect-error a class of another type
@injectable([Repo])
export class Wrong<T> {
  last?: T;
  constructor(_db: Db) {}
}

// A generic class fits whatever its type arguments are. What it is wrapped in needs them stated.
@injectable([Repo, () => Repo, optional(Repo<string>), lazy(() => Repo<string>)])
export class Users {
  constructor(_a: Repo<string>, _b: Repo<number>, _c: Repo<string> | undefined, _d: () => Repo<string>) {}
}
injecting([Repo], (_repo: Repo<string>) => 1);
injecting([Repo], (repo) => is<Repo<unknown>>()(repo));
is<Repo<unknown>>()(c.make(Repo));
is<Repo<string>>()(c.make(Repo<string>));
// @ts-expect-error a subclass has fixed its type argument
@injectable([Names])
export class Fixed {
  constructor(_repo: Repo<number>) {}
}
// @ts-expect-error so has a token
@injectable([Numbers])
export class FixedByToken {
  constructor(_repo: Repo<string>) {}
}
// @ts-expect-error a class that is known only by its instances
@injectable([SomeDb])
export class Opaque {
  constructor(_repo: Repo<string>) {}
}

// A provider's pairs are checked one by one.
declare module 'keelson' {
  interface Bindings {
    names: Names;
  }
}
export class Checked extends ServiceProvider {
  override singletons = [
    Db,
    [Numbers, Repo] satisfies Pair<typeof Numbers>,
    [Db, (container) => container.build(Db)] satisfies Pair<typeof Db>,
    ['names', Names] satisfies Pair<'names'>,
    [Names, 'names'] satisfies Pair<typeof Names, 'names'>,
  ];
  override bindings = [
    // @ts-expect-error a class of another type
    [Numbers, Names] satisfies Pair<typeof Numbers>,
    // @ts-expect-error a factory of another type
    ['names', () => new Db()] satisfies Pair<'names'>,
    // @ts-expect-error a string key of another type
    [Db, 'names'] satisfies Pair<typeof Db, 'names'>,
    // @ts-expect-error the wrong way round
    [Repo, Numbers] satisfies Pair<typeof Numbers>,
  ];
}
export class Unchecked extends ServiceProvider {
  override singletons = [Db, [Numbers, Repo]];
}

// A decorator may be applied by hand, also by generic code.
export const mark = <C extends Class>(type: C) => singleton()(type);
injectable()(SomeDb);
class Named {
  static name = 1;
}
injectable([])(Named);
is<string>()(c.call(injecting([Db], <T extends Db>(db: T) => String(db.rows))));
// @ts-expect-error not a function
injecting([Db], Db);
// @ts-expect-error nor is this
injecting([Db], {});
