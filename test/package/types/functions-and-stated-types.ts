import { Container, type Key, type Resolved, type Token, injectable, injecting, named, optional, singleton, token } from 'keelson';
import { is } from './same.js';

class Db {
  rows = 0;
}
class Log {
  lines = 0;
}
const container = new Container();

// An object as a list types the members, and is checked against them.
const makeRepo = injecting({ db: Db, log: optional(Log) }, ({ db, log }) => {
  is<Db>()(db);
  is<Log | undefined>()(log);
  return { count: db.rows };
});
injecting({ db: 'untyped' }, ({ db }: { db: Db }) => db);
// @ts-expect-error the member has another type
injecting({ db: Log }, ({ db }: { db: Db }) => db);
// @ts-expect-error a member is missing
injecting({ db: Db }, ({ db, log }: { db: Db; log: Log }) => [db, log]);
// @ts-expect-error a member is no dependency
injecting({ size: 3 }, () => {});

@singleton({ db: Db, log: optional(Log) })
export class Users {
  constructor(readonly needs: { db: Db; log?: Log | undefined }) {}

  @injectable({ db: Db })
  find({ db }: { db: Db }, id: number) {
    return db.rows + id;
  }
}

// @ts-expect-error the member may be missing
@injectable({ log: optional(Log) })
export class Strict {
  constructor(readonly needs: { log: Log }) {}
}

// A function with a list is a key.
const connect = injecting([], () => Promise.resolve(new Db()));
is<{ count: number }>()(container.singleton(makeRepo).make(makeRepo));
is<Promise<Db>>()(container.makeAsync(connect));
injecting([connect], (db) => is<Db>()(db));
// @ts-expect-error it gives a Db
injecting([connect], (log: Log) => log);
container.when(makeRepo).needs(Db).give(connect);
container.when([makeRepo, Users]).needs('$db').giveValue(new Db());
// @ts-expect-error only a function with a list has rules
container.when(() => 1);

// The binding methods take the type of a string key, and check the concrete against it.
container.bind<Db>('db', Db).singleton<Db>(Symbol(), connect).scoped<Db>('db', (c) => c.make(Db));
container.bindIf<Db>('db', Db).singletonIf<Db>('db', Db).scopedIf<Db>(token<Db>('Db'), Db);
container.bind<string>('name', () => 'Ada').bind<typeof Db>(Db).bind<Db>(Db);
is<Db>()(container.instance<Db>('db', new Db()));
// @ts-expect-error a Log is no Db
container.bind<Db>('db', Log);
// @ts-expect-error a Log is no Db
container.singleton<Db>('db', () => new Log());
// @ts-expect-error a Log is no Db
container.instance<Db>('db', new Log());

container.bind<typeof Db>(Db, () => new Db()).bind<'key', 'other'>('key', 'other');
is<Db>()(container.instance<typeof Db, Db>(Db, new Db()));
container.instance(token<(n: number) => number>('Twice'), (n) => n * 2);
export const mode: 'on' | 'off' = container.instance(token<'on' | 'off'>('Mode'), 'on');
is<number>()(container.instance('port', 80 as number));
is<string>()(container.instance<string>('name', 'Ada'));
export const put = <K extends Key>(key: K, value: Resolved<K>): Resolved<K> => container.instance<K, Resolved<K>>(key, value);
export const putInferred = <K extends Key>(key: K, value: Resolved<K>): Resolved<K> => container.instance(key, value);
export const putWide = <T>(key: Key<T>, value: T): T => container.instance(key, value);
export const putEither = (key: Token<Db> | Token<Log>, value: Db | Log) => container.instance(key, value);

export const putToken = <T>(key: Token<T>, value: T): T => container.instance(key, value);
export const bindToken = <T>(key: Token<T>, make: () => T) => container.bind(key, make).singleton(key, () => make());
export const bindWide = <T>(key: Key<T>, type: new () => T) => container.bind(key, type);
export const bindClass = <T>(type: new () => T) => container.singleton(type).bind(type, () => new type());
export class Logged extends Container {
  override instance<const K extends Key, V extends Resolved<K>>(key: K, value: V): V {
    return super.instance(key, value);
  }

  
}
export const statedBinding = <T>(key: string, type: new () => T) => container.bind<T>(key, type);

// A named key keeps its key's type.
is<Token<Db>>()(named(Db, 7));
is<unknown>()(container.make(named('untyped', 'a')));
is<Db>()(container.make<Db>(named('untyped', 'a')));
container.bind<Db>(named('untyped', 'a'), Db).instance(named<string>('untyped', 'b'), 1);
export const byName = <T>(key: Key<T>, name: string): T => container.make(named(key, name));
// @ts-expect-error the key has a type
container.make<Log>(named(Db, 'a'));

@injectable()
export class Base {
  protected constructor(readonly db: Db) {}
}

@singleton([Db])
export abstract class Listed {
  protected constructor(readonly db: Db) {}
}

// The named key of an untyped string is a token like any other.
is<Token>()(named('untyped', 'a'));
[named('untyped', 'a')].push(token('Fallback'), named(Db, 'a'));
// @ts-expect-error only a token of no type can have one stated
container.bind<Db>(token<number>('Port'), Db);

// A generic helper can bind a named key.
export const bindNamed = <K extends Key>(key: K, make: () => Resolved<K>) => container.singleton(named(key, 'a'), make);
export const giveNamed = <K extends Key>(key: K, value: Resolved<K>) => container.instance(named(key, 'a'), value);
