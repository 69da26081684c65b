import { Container, type Token, type Typed, configured, ifBound, injectable, injecting, named, optional, passed, postConstruct, token, value } from 'keelson';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { is } from './same.js';

interface Plugin {
  run(): void;
}
const Plugins = token<Plugin>('Plugins');
abstract class Filter {
  abstract run(): void;
}
class Trim extends Filter {
  run() {}
}
class Lower extends Filter {
  run() {}
}
class Db {
  rows = 0;
}
const c = new Container();

is<Db>()(c.make(value(new Db())));
is<typeof Db>()(c.make(value(Db)));
is<Promise<number>>()(c.make(value(Promise.resolve(1))));
is<unknown>()(c.make(value(1 as unknown)));
export const valueOf = <T>(given: T): Typed<T> => value(given);
@injectable([value('on'), value(3), value(true), value([1]), value({ tags: ['a'] }), value(null), value(undefined)])
export class Values {
  constructor(_a: 'on' | 'off', _b: 1 | 3, _c: true, _d: number[], _e: { tags: string[] }, _f: Db | null, _g?: Db) {}
}
// @ts-expect-error a value of another type
@injectable([value('3')])
export class WrongValue {
  constructor(_retries: number) {}
}

is<Token<Db>>()(named(Db, 'replica'));
is<Plugin>()(c.make(named(named(Plugins, 'a'), Symbol())));
is<unknown>()(c.make(named('untyped', 'a')));
c.singleton(named(Db, 'replica'), Db);
// @ts-expect-error a class of another type
c.bind(named(Db, 'replica'), Trim);

@injectable([passed(), Db, passed(), passed<string>(), passed()])
export class Passed<T> {
  constructor(_year: number, _db: Db, _item: T, _title: string, ..._rest: Date[]) {}
  @injectable([passed(), Db]) show(_format: () => string, _db: Db) {}
}
is<number>()(c.call(injecting([Db, passed()], (db, year: number) => db.rows + year), { year: 1 }));
injecting([passed(), passed<number>()], (what, year) => [is<unknown>()(what), is<number>()(year)]);
// @ts-expect-error a stated type is checked
injecting([passed<string>()], (_year: number) => 1);

is<Db | undefined>()(c.make(ifBound(Db)));
is<Db | null>()(c.make(ifBound(() => Db, null)));
is<Plugin | null>()(c.make(optional(Plugins, null)));
is<Typed<Db | undefined>>()(optional<typeof Db>(Db));
is<Typed<Db | undefined>[]>()([Db].map(optional));
is<Typed<Plugin | undefined>[]>()([Plugins].map(ifBound));
is<Typed<Db | undefined>[]>()(Array.from([Db], optional));
@injectable([optional(Db, null), ifBound(Db, null), ifBound(Db), optional('untyped', null)])
export class Missing {
  constructor(_a: Db | null, _b: Db | null, _c?: Db, _d?: Date | null) {}
}
// @ts-expect-error null for a parameter that takes undefined
@injectable([optional(Db, null)])
export class WrongAbsence {
  constructor(_db?: Db) {}
}
// @ts-expect-error there is no default
optional(token<number>('Port'), 80);
// @ts-expect-error the result is not inferred from where it goes
export const nullable: Typed<Db | null> = optional(Db);

is<Token<number>>()(configured('port', z.coerce.number()));
is<Token<number>>()(configured('port', z3.string().transform(Number)));
is<Token<string | undefined>>()(configured('host', z.string().optional()));
is<{ host: string; port: number }>()(c.make(configured('', z.object({ host: z.string(), port: z.number().default(80) }))));
is<Token<number>>()(configured('port', v.pipe(v.string(), v.transform(Number))));
is<Token<'a' | 'b'>>()(configured('mode', v.picklist(['a', 'b'])));
is<Token<string>>()(configured('host', v.pipeAsync(v.string(), v.checkAsync(async () => true))));
is<string[]>()(c.make(configured('', v.object({ hosts: v.array(v.string()) }))).hosts);
// @ts-expect-error not a schema
configured('port', Number);

export class Starting {
  @postConstruct() start() {}
  @postConstruct() async connect() {}
  @postConstruct() protected warm(_times = 1) {
    return this;
  }
  @postConstruct() private check(this: Starting) {}
  // @ts-expect-error nothing is passed to it
  @postConstruct() open(_db: Db) {}
  // @ts-expect-error not a method
  @postConstruct() ready = true;
}

c.tag([value({ run() {} }), Trim, () => Lower, named(Plugins, 'a')], Plugins).tag(value(new Trim()), Plugins, 'more');
// @ts-expect-error a value of another type
c.tag([value(new Db()), Trim], Plugins);
// @ts-expect-error a class of another type
c.tag([value(new Trim()), Db], Plugins);

c.when(Db).needs(Filter).give([Trim, Lower]);
c.when(Db).needs(Filter).give([Trim, value(new Lower()), named(Filter, 'last')]);
// @ts-expect-error a class of another type
c.when(Db).needs(Filter).give([Trim, Db]);
