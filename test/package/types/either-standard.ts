import { Container, Dispatcher, Manager, Macroable, contract, facade, factory, fromConfig, inject, injectable, injecting, lazy, optional, singleton, tagged, token } from 'keelson';
import { action } from 'keelson/express';
import { mock, swap } from 'keelson/testing';
import { is } from './same.js';

declare module 'keelson' {
  interface Bindings {
    db: Db;
    port: number;
  }
}
class Db {
  query(): number {
    return 1;
  }
}
interface Mailer {
  send(): void;
}
const Mailer = token<Mailer>('Mailer');
class Smtp {
  send() {}
}
@contract({ default: () => Db })
abstract class Store {
  abstract query(): number;
}
const c = new Container();

is<Db>()(c.make(Db));
is<Store>()(c.make(Store));
is<Mailer>()(c.make(Mailer));
is<Db>()(c.make('db'));
is<unknown>()(c.make('other'));
is<Mailer | undefined>()(c.make(optional(Mailer)));
is<() => Db | undefined>()(c.make(lazy(optional(() => Db))));
is<Db>()(c.make(factory(Db))({ a: 1 }));
is<Mailer[]>()(c.make(tagged(Mailer)));
is<Promise<Mailer>>()(c.makeAsync(Mailer));
is<number>()(c.call([Db, 'query']));
is<Promise<number>>()(c.callAsync([new Db(), 'query']));
is<number>()(c.call(injecting([Db], (db) => db.query())));
is<Mailer>()(facade(Mailer));
// @ts-expect-error the check above can fail
is<Mailer>()(c.make(Db));

c.bind(Mailer, Smtp).singleton(Db).scoped(Store, Db).bind(Store, 'db').bind('other', Db).bind('other', 'another');
c.bind(Mailer, async (container) => container.make(Smtp)).bind('port', (_, { n }: { n: number }) => n);
c.bind('port', injecting([Db], async (db) => db.query()));
c.alias(Db, 'db').alias(Db, 'database').tag([Smtp], Mailer).tag([Smtp, Db], 'anything');
// @ts-expect-error a class of another type
c.bind(Mailer, Db);
// @ts-expect-error a factory of another type
c.singleton(Mailer, () => 1);
// @ts-expect-error a token of another type
c.scoped(Db, Mailer);
// @ts-expect-error a string key of another type
c.bind(Mailer, 'db');
// @ts-expect-error a value in place of a concrete
c.bind(token<string>('Name'), 'ada');
// @ts-expect-error a list function of another type
c.bind(Mailer, injecting([Db], (db) => db));
// @ts-expect-error a token cannot be bound to itself
c.bind(Mailer);
// @ts-expect-error a value of another type
c.instance('port', '80');
// @ts-expect-error an extender of another type
c.extend(Db, () => new Smtp());
// @ts-expect-error an alias of another type
c.alias(Mailer, 'db');
// @ts-expect-error a member of another type
c.tag(Db, Mailer);
// @ts-expect-error no such method
c.call([Db, 'missing']);
// @ts-expect-error no such method
action([Db, 'missing']);

const needs = c.when([Db, Smtp]).needs(Mailer);
needs.give(Smtp);
needs.give(() => new Smtp());
needs.give({ send() {} });
needs.give(fromConfig('mailer'));
c.when(Db).needs('$name').give(1);
c.when(Db).needs('$name').give((container) => container.make(Db));
// @ts-expect-error a class of another type
needs.give(Db);
// @ts-expect-error a factory of another type
needs.give(() => 1);
// @ts-expect-error a value of another type
needs.giveValue('text');
needs.giveTagged('mailers');
needs.giveTagged(token<Smtp>('mailers'));
c.when(Db).needs(token<Mailer[]>('all')).giveTagged(token<Smtp>('mailers'));
c.when(Db).needs('$all').giveTagged(token<Smtp>('mailers'));
// @ts-expect-error a tag of another type
needs.giveTagged(token<Db>('databases'));

@injectable([Db, optional(Mailer), 'untyped', fromConfig('a'), tagged('t'), lazy(() => Db)])
export class Fits {
  @inject(Mailer) mailer!: Mailer;
  constructor(_db: Db, _mailer: Mailer | undefined, _a: Date, _b: number, _c: Db[], _d: () => Db, _extra = 1) {}
  @injectable([Db]) show(_db: Db, _passed: number) {}
  // @ts-expect-error a method's list of another type
  @injectable([Mailer]) hide(_db: Db) {}
}
@injectable([Db, tagged(Mailer)])
export class Rest {
  constructor(_db: Db, ..._all: Mailer[]) {}
}
class Vendor {
  constructor(_options: object) {}
}
@injectable([])
export class PassesNothing extends Map {}
export class Unlisted extends Vendor {}
// @ts-expect-error the wrong order
@injectable([Mailer, Db])
export class Swapped {
  constructor(_db: Db, _mailer: Mailer) {}
}
// @ts-expect-error too short
@singleton([Db])
export class Short {
  constructor(_db: Db, _mailer: Mailer) {}
}
// @ts-expect-error too long
@injectable([Db, Mailer])
export class Long {
  constructor(_db: Db) {}
}
// @ts-expect-error optional for a required parameter
@injectable([optional(Db)])
export class Required {
  constructor(_db: Db) {}
}
// @ts-expect-error a function's list of another type
injecting([Db], (_mailer: Mailer) => 1);
// @ts-expect-error a function's list that is too short
injecting([Db], (_db: Db, _mailer: Mailer) => 1);
injecting([fromConfig('port'), 'untyped'], (_port: number, _other: Date) => 1);

is<number>()(new Manager<Db>(c, 'db.default').query());
// @ts-expect-error a driver of another type
new Manager<Db>(c, 'db.default').extend('smtp', () => new Smtp());
// @ts-expect-error a double of another type
swap(c, Mailer, new Db());
// @ts-expect-error no such member
mock(c, Mailer, { queue() {} });

interface Money {
  double(): number;
}
class Money extends Macroable {
  cents = 1;
}
Money.macro('double', function () {
  return this.cents * 2;
});
// @ts-expect-error a macro of another type
Money.macro('double', () => 'text');

@contract()
abstract class Guarded {
  protected constructor(readonly id: number) {}
}
class Client {
  private constructor(readonly url: string) {}
  static open() {
    return new Client('');
  }
}
is<Client>()(c.singleton(Client, () => Client.open()).make(Client));
is<Guarded>()(c.make(Guarded));
// @ts-expect-error a value of another type
c.instance(Client, new Db());
// @ts-expect-error a listener for another event
new Dispatcher().listen(Db, (_event: Smtp) => {});
is<unknown>()(c.call<unknown>(injecting([Db], (db) => db.query())));
