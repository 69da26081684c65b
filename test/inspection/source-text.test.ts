import { transformSync } from 'esbuild';
import * as keelson from 'keelson';
import { Container, Dispatcher, Pipeline, injectable, singleton, validate } from 'keelson';
import ts from 'typescript';
import { describe, expect, onTestFinished, test } from 'vitest';

// These functions are made from text, so that no compiler rewrites them.

const evaluate = (source, ...values) => new Function('a', 'b', `return ${source}`)(...values);
const codesOf = (...args) => validate(...args).warnings.map(({ code }) => code);

test.each([
  'function F() { return { close() { this.open = false } } }',
  'function F() { return { catch(e) { this.error = e }, get x() { this.y = 1 } } }',
  'function F() { function Inner() { this.x = 1 } return {} }',
  'function F() { class Inner { a = (this.b = 1) } return {} }',
  'function F() { /* this.x = 1 */ return { text: "this.x = 1" } }',
  'function F() { return helper(this); function helper() { return {} } }',
])('%s is a factory', (source) => {
  const fn = evaluate(source);

  expect(codesOf(new Container().bind('key', fn))).toEqual(['UNCHECKED']);
});

test.each([
  'function f() { if (true) { this.x = 1 } }',
  'function f() { Object.assign(this, { x: 1 }) }',
  'function f() { var self = this; self.x = 1; self.get = function () { return 1 } }',
  'function f() { if (!(this instanceof f)) return new f(); this.x = 1 }',
  'function f() { [1].forEach((x) => { this.x = x; return x }) }',
])('%s is a class', (source) => {
  const fn = evaluate(source);
  const made = new Container().bind('key', fn).make('key');
  expect([made instanceof fn, made.x]).toEqual([true, 1]);
});

test('a function that only its name makes a class is warned of, until it says what it is', () => {
  const fn = evaluate('function Legacy() { a() }', () => {});
  expect(codesOf(new Container().bind('key', fn))).toContain('GUESSED');
  expect(codesOf(new Container().bind('key', Object.assign(fn, { inject: [] })))).toEqual([]);
});

test.each(['function O(e) { a.push(e) }', 'function O() {}'])(
  '%s is called as a listener and a pipe',
  async (source) => {
    const log = [];
    const events = new Dispatcher(new Container());
    events.listen('order', evaluate(source, log));
    expect(await events.dispatch('order', 1)).toEqual([undefined]);
    new Pipeline(new Container()).send(2).pipe(evaluate(source, log)).run();
    expect(log).toEqual(source.includes('push') ? [1, 2] : []);
  },
);

test.each([
  'try{x()}catch{return}/@/.test(s)',
  'if(s){x()}/["(]/.test(s)',
  'for(;;){}/{/.test(s)',
  "function f(){}/'/.test(s)",
  '{let a}/`/.test(s)',
])('a constructor is found beside %s', (code) => {
  const Users = evaluate(
    `class extends a{save(s){${code}}constructor(){super("users")}}`,
    evaluate('class{constructor(s){this.table=s}}'),
  );
  expect(new Container().make(Users).table).toBe('users');
});

test('a nameless subclass that takes its parent’s lifetime is warned of, until it declares one', () => {
  @singleton()
  class Base {}
  const Minified = evaluate('class extends a {}', Base);
  expect([new Container().isShared(Minified), codesOf(new Container(), [Minified])]).toEqual([true, ['GUESSED']]);
  injectable()(Minified);
  expect([new Container().isShared(Minified), codesOf(new Container(), [Minified])]).toEqual([false, []]);
});

describe('where functions have no source', () => {
  function hideSource() {
    const { toString } = Function.prototype;
    onTestFinished(() => void (Function.prototype.toString = toString));
    Function.prototype.toString = function () {
      const source = toString.call(this);
      return source.includes('[native code]') ? source : `function ${this.name}(a0) { [bytecode] }`;
    };
  }
  @injectable()
  class Db {}
  @injectable([Db])
  class Base {
    constructor(public db) {}
  }

  test('a subclass that declares nothing gets its parent’s dependencies, with a warning', () => {
    class Sub extends Base {}
    hideSource();
    expect([new Container().make(Sub).db, codesOf(new Container(), [Sub])]).toStrictEqual([new Db(), ['GUESSED']]);
  });

  test('a subclass with a list or emitted types needs no source', () => {
    @injectable()
    class Own extends Base {
      constructor() {
        super('own');
      }
    }
    @injectable([Db])
    class Listed extends Base {}
    hideSource();
    expect([Own, Listed].map((type) => new Container().make(type).db)).toStrictEqual(['own', new Db()]);
    expect(codesOf(new Container(), [Own, Base])).toEqual([]);
  });

  test('no parameter has a name', () => {
    class Report {
      constructor(public year) {}
    }
    hideSource();
    expect(() => new Container().make(Report, { a0: 1 })).toThrow(/no parameter named a0/);
  });
});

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
