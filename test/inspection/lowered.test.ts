import { transformSync } from 'esbuild';
import * as keelson from 'keelson';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';

const source = `
  import { injectable, tagged } from 'keelson';
  export class Db {}
  @injectable() class Base { constructor(public db: Db) {} }
  @injectable() export class Own extends Base { constructor(public table: string = 'users') { super(null) } }
  @injectable() export class Inherits extends Base { field = 1 }
  @injectable() export class Defaults { constructor(public db: Db, public other: Db = null, public size: number = 20) {} }
  @injectable([Db, tagged('t')]) export class Rest { all; constructor(public db: Db, ...all) { this.all = all } }
  export class Job { @injectable() run(db: Db, times: number = 2) { return times } }`;

const es5 = ts.transpile(source, {
  target: 'es5',
  module: 'commonjs',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  ignoreDeprecations: '6.0',
});

describe.each([
  ['as tsc writes it', es5],
  ['minified', transformSync(es5, { minify: true, target: 'es5' }).code],
])('a class compiled to ES5, %s,', (_, code) => {
  const module = {};
  new Function('exports', 'require', code)(module, () => keelson);
  const { Db, Own, Inherits, Defaults, Rest, Job } = module;
  const c = new keelson.Container().tag([keelson.value(1), keelson.value(2)], 't');

  test('keeps its defaults', () => {
    expect([c.make(Own).table, c.call([Job, 'run'])]).toEqual(['users', 2]);
    expect({ ...c.make(Defaults) }).toStrictEqual({ db: new Db(), other: null, size: 20 });
  });

  test('inherits a constructor, and spreads a rest parameter', () => {
    expect([c.make(Inherits).db, c.make(Rest).all]).toStrictEqual([new Db(), [1, 2]]);
  });
});

test('a constructor that reads its parameters from arguments, as Babel and SWC write it, keeps them apart', () => {
  const Pager = new Function(`return function Pager(db) {
    var size = arguments.length > 1 && arguments[1] !== void 0 ? arguments[1] : 20;
    var title = arguments.length > 2 ? arguments[2] : void 0;
    for (var n = arguments.length, rest = new Array(n > 3 ? n - 3 : 0), i = 3; i < n; i++) { rest[i - 3] = arguments[i]; }
    this.all = [db, size, title, rest];
    this.later = function () { return arguments.length > 0 && arguments[0] !== void 0 ? arguments[0] : 1; };
  }`)();
  const c = new keelson.Container();
  expect(c.make(Pager, { db: 'd', title: 't', rest: [1, 2] }).all).toEqual(['d', 20, 't', [1, 2]]);
  expect(() => c.make(Pager, { db: 'd' })).toThrow(/parameter 3 \(title\)/);
});
