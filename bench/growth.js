// How Keelson's own costs grow, and what its upper layer adds. Run with --expose-gc, and the names of some sections.
import assert from 'node:assert/strict';
import { Application, Container, Dispatcher, ServiceProvider } from 'keelson';
import { facade, injecting, singleton, token, validate } from 'keelson';
import { duration, ratio, summarise, table, times, withSpread } from './statistics.js';
import { isTiny } from './tiny.js';

/** A count of things, which a tiny run cuts down. */
const scaled = (count) => (isTiny ? Math.ceil(count / 100) : count);

/** The median time of each action, in nanoseconds, with the actions taken in turn. */
async function inTurns(rounds, actions) {
  const samples = actions.map(() => []);
  for (let round = isTiny ? 0 : -2; round < (isTiny ? 1 : rounds); round++) {
    for (const [at, action] of actions.entries()) {
      const start = performance.now();
      await action();
      if (round >= 0) samples[at].push((performance.now() - start) * 1e6);
    }
  }
  return samples.map(summarise);
}

const each = ({ median, spread }, count) => withSpread({ median: median / count, spread });

/** Singletons that each need two earlier ones. `afterEach` is given each key as it is bound. */
function wire(size, afterEach) {
  const container = new Container();
  const keys = [];
  for (let at = 0; at < size; at++) {
    const list = at === 0 ? [Container, Container] : [keys[at >> 1], keys[Math.floor(at / 3)]];
    keys.push(token(`S${at}`));
    container.singleton(
      keys[at],
      injecting(list, (a, b) => ({ a, b })),
    );
    afterEach?.(container, keys[at]);
  }
  return { container, keys };
}

function wireAndMake(size) {
  const { container, keys } = wire(size);
  for (const key of keys) container.make(key);
  return container;
}

function bytesOf(make) {
  const heap = () => (gc(), process.memoryUsage().heapUsed);
  const before = heap();
  const kept = make();
  const bytes = heap() - before;
  assert.ok(kept);
  return bytes;
}

async function scale() {
  const rows = [];
  for (const size of [1000, 10_000, 100_000].map(scaled)) {
    const { container } = wire(size);
    const spent = await inTurns(size > 10_000 ? 3 : 9, [
      () => wireAndMake(size),
      () => wire(size, (each, key) => each.make(key)),
      () => assert.ok(validate(container).ok),
    ]);
    const copies = scaled(100_000) / size;
    const bytes = Math.round(bytesOf(() => Array.from({ length: copies }, () => wireAndMake(size))) / (copies * size));
    rows.push([size.toLocaleString('en'), ...spent.map((time) => each(time, size)), `${bytes} B`]);
  }
  return table(['Bindings', 'Bind all, then make all', 'Bind and make in turn', '`validate`', 'Heap'], rows);
}

/** Calls a method of each of so many singletons in turn. Each class, and each loop, has source text of its own. */
async function facadeRow(size) {
  const calls = scaled(200_000);
  const app = new Application();
  const keys = Array.from({ length: size }, (_, at) =>
    new Function(`return class Counter${at} { count = 0; add() { return ++this.count; } }`)(),
  );
  const facades = keys.map((key) => app.singleton(key) && facade(key));
  const loop = (call) => {
    const body = keys.map((_, at) => call(at)).join(';');
    const source = `const [${keys.map((_, at) => `k${at}`)}] = keys, [${keys.map((_, at) => `f${at}`)}] = facades;
      return () => { for (let at = 0; at < ${calls / size}; at++) { ${body} } }`;
    return new Function('app', 'keys', 'facades', source)(app, keys, facades);
  };
  const [direct, through] = await inTurns(61, [loop((at) => `app.make(k${at}).add()`), loop((at) => `f${at}.add()`)]);
  for (const { count } of facades) assert.equal(count, ((isTiny ? 1 : 63) * 2 * calls) / size);
  return [size, each(direct, calls), each(through, calls), times(ratio(through, direct))];
}

async function facades() {
  return table(['Services', '`make(key).method()`', 'Facade call', 'Ratio'], [await facadeRow(1), await facadeRow(16)]);
}

async function providers() {
  const boot = (isDeferred) => {
    const classes = Array.from({ length: 200 }, (_, at) => {
      const keys = [0, 1, 2, 3, 4].map((nth) => token(`S${at}.${nth}`));
      return class extends ServiceProvider {
        register() {
          for (const key of keys) this.app.singleton(key, () => ({}));
        }
        boot() {
          this.app.make(keys[0]);
        }
        provides() {
          return isDeferred ? keys : [];
        }
      };
    });
    return () => new Application({ providers: classes }).boot();
  };
  const [eager, deferred] = await inTurns(41, [boot(false), boot(true)]);
  return table(
    ['200 eager providers', '200 deferred providers'],
    [[duration(eager.median), duration(deferred.median)]],
  );
}

/**
 * The time of one operation at each size, and its ratio over that at the first size. `prepare(size)` gives an action
 * that does `countAt(size)` operations.
 */
async function bySize([sizeTitle, timeTitle], sizes, prepare, countAt, rounds = 21) {
  const spent = await inTurns(rounds, sizes.map(prepare));
  const unit = spent.map(({ samples }, at) => summarise(samples.map((sample) => sample / countAt(sizes[at]))));
  return table(
    [sizeTitle, timeTitle, 'Over the first row'],
    sizes.map((size, at) => [size.toLocaleString('en'), withSpread(unit[at]), times(ratio(unit[at], unit[0]))]),
  );
}

const range = (length, make) => Array.from({ length }, (_, at) => make(at));
const BATCH = scaled(2000);

/** A request whose scoped value has hooks of its own, beside hooks of every kind for other keys and classes. */
function hooks() {
  const prepare = (size) => {
    let open = 0;
    const container = new Container().scoped('unit', () => ({}));
    container.resolving('unit', () => void open++);
    container.disposing('unit', () => void open--);
    for (let at = 0; at < size; at++) {
      const kind = ['beforeResolving', 'resolving', 'afterResolving', 'disposing'][(at >> 1) % 4];
      container[kind](at % 2 ? class {} : `other ${at}`, () => assert.fail('An unrelated hook fired.'));
    }
    return async () => {
      for (let at = 0; at < BATCH; at++) {
        const scope = container.createScope();
        scope.make('unit');
        assert.equal(open, 1);
        await scope.dispose();
      }
    };
  };
  return bySize(['Unrelated hooks', 'A request'], [0, 100, 1000, 10_000].map(scaled), prepare, () => BATCH, 11);
}

function disposers() {
  const prepare = (size) => async () => {
    let closed = 0;
    const { container, keys } = wire(size, (each, key) => each.disposing(key, () => void closed++));
    for (const key of keys) container.make(key);
    await container.dispose();
    assert.equal(closed, size);
  };
  const titles = ['Singletons with a `disposing` hook each', 'Bind, make and dispose one'];
  return bySize(titles, [1000, 10_000].map(scaled), prepare, (size) => size, 7);
}

async function listeners() {
  class Placed {}
  const typesOf = (size) => range(size, (at) => (at % 2 ? class {} : `other ${at}`));
  const listenTo = (types) => {
    const events = new Dispatcher();
    for (const type of types) events.listen(type, () => assert.fail('An unrelated listener was called.'));
    return events;
  };
  const dispatching = (size) => {
    const events = listenTo(typesOf(size));
    events.listen([Placed, 'placed'], () => 'heard');
    return async () => {
      for (let at = 0; at < BATCH; at++) {
        assert.equal((await events.dispatch(at % 2 ? new Placed() : 'placed'))[0], 'heard');
      }
    };
  };
  const adding = (size) => {
    const types = typesOf(size);
    return () => listenTo(types);
  };
  return [
    await bySize(
      ['Unrelated listeners', 'A dispatch'],
      [0, 100, 1000, 10_000].map(scaled),
      dispatching,
      () => BATCH,
      11,
    ),
    await bySize(['Listeners', 'Adding one'], [1000, 10_000].map(scaled), adding, (size) => size, 11),
  ].join('\n\n');
}

/** A tree of 13 classes, whose leaves each need the key 'store'. */
function handlerOf(depth = 2) {
  return class {
    static inject = depth ? range(3, () => handlerOf(depth - 1)) : ['store'];
    constructor(first) {
      this.store = depth ? first.store : first;
    }
  };
}

/** Each request overrides one key with the next of so many classes. */
function overrides() {
  const requests = scaled(3300);
  const prepare = (size) => {
    const [container, Handler, stores] = [new Container(), handlerOf(), range(size, () => class {})];
    let turn = 0;
    const action = () => {
      for (let at = 0; at < requests; at++) {
        const Store = stores[turn++ % size];
        assert.ok(container.createScope().bind('store', Store).make(Handler).store instanceof Store);
      }
    };
    // Every size is timed when each of its classes has served the same number of requests.
    while (turn < size * scaled(300)) action();
    return action;
  };
  return bySize(['Overrides in rotation', 'A request'], [32, 33, 330], prepare, () => requests, 11);
}

/** What else a container may have while it plans. None of it may change how planning grows. */
const SETTINGS = {
  'Rules alone': () => new Container(),
  'Rules and an unrelated hook': () =>
    new Container().resolving(class {}, () => assert.fail('An unrelated hook fired.')),
  'Rules and a hook for everything': () => new Container().resolving(() => {}),
  'Rules and `strict`': () => new Container({ strict: true }),
};

/** A ladder of singletons, where two rules give each the one below. Twice as many paths lead down from each level. */
function ladderIn(container, levels) {
  let top = class {};
  singleton([])(top);
  for (let level = 1; level < levels; level++) {
    const service = class {};
    singleton(['reader', 'writer'])(service);
    for (const need of ['reader', 'writer']) container.when(service).needs(need).give(top);
    top = service;
  }
  return top;
}

async function planning() {
  const [total, heights] = isTiny ? [10, [2, 10]] : [1000, [10, 100]];
  const rows = [];
  for (const [title, create] of Object.entries(SETTINGS)) {
    // Each height has the same number of classes in all. Wiring is timed too, since a plan is made only once.
    const wired = (levels, use) => () => {
      for (let count = 0; count < total / levels; count++) {
        const container = create();
        use(container, ladderIn(container, levels));
      }
    };
    const uses = [
      (container, top) => assert.ok(container.make(top) instanceof top),
      (container, top) => assert.ok(validate(container, [top]).ok),
    ];
    const cells = [];
    for (const use of uses) {
      const [low, high] = await inTurns(
        11,
        heights.map((levels) => wired(levels, use)),
      );
      cells.push(each(high, total), times(ratio(high, low)));
    }
    rows.push([title, ...cells]);
  }
  const over = `Over ${heights[0]} levels`;
  return table(
    [`A ladder of ${heights[1]} levels`, 'Wire and `make`, a class', over, 'Wire and `validate`, a class', over],
    rows,
  );
}

/** Each service needs a key of its own that is one letter from a bound one, so that each problem has advice to find. */
function missing() {
  const prepare = (size) => {
    const container = new Container();
    for (let at = 0; at < size; at++) {
      container.bind(
        `service ${at}`,
        injecting([`setting ${at}`], (setting) => ({ setting })),
      );
      container.instance(`settings ${at}`, at);
    }
    return () => assert.equal(validate(container).problems.length, size);
  };
  return bySize(['Missing keys', '`validate`, a key'], [100, 1000, 10_000].map(scaled), prepare, (size) => size, 5);
}

/** How many functions an action makes from source text. */
function generatedBy(action) {
  const Original = Function;
  let count = 0;
  globalThis.Function = new Proxy(Original, { construct: (_, args) => (count++, new Original(...args)) });
  try {
    action();
  } finally {
    globalThis.Function = Original;
  }
  return count;
}

/** Plans that run once. Compiling one would show as a generated function, and as time over `compile: false`. */
async function once() {
  const Handler = handlerOf();
  const cases = {
    'Keys, each made once': (size, compile) => {
      const container = new Container({ compile });
      container.instance('store', {});
      for (let at = 0; at < size; at++) {
        container.bind(
          `key ${at}`,
          injecting(['store'], (store) => ({ store })),
        );
      }
      for (let at = 0; at < size; at++) container.make(`key ${at}`);
    },
    'Scopes, each with a rule and so its own plan': (size, compile, uses = 1) => {
      const container = new Container({ compile });
      container.instance('store', {});
      const Leaf = Handler.inject[0].inject[0];
      for (let at = 0; at < size; at++) {
        const scope = container.createScope();
        scope.when(Leaf).needs('store').giveValue(at);
        for (let use = 0; use < uses; use++) assert.equal(scope.make(Handler).store, at);
      }
    },
  };
  const rows = [];
  for (const [title, action] of Object.entries(cases)) {
    // Under 'eager', the root's plans are compiled on their first use, and a scope's on their second.
    assert.ok(generatedBy(() => action(1, 'eager', 2)) > 0, 'The count does not see the compiler.');
    for (const size of [300, 3000].map(scaled)) {
      const [usual, uncompiled] = await inTurns(7, [() => action(size, true), () => action(size, false)]);
      const generated = generatedBy(() => action(size, true));
      rows.push([title, size.toLocaleString('en'), each(usual, size), times(ratio(usual, uncompiled)), generated]);
    }
  }
  return table(['Plans used once', 'Count', 'A first `make`', 'Over `compile: false`', 'Functions generated'], rows);
}

// The facade goes first, while no other workload has shaped the engine's guesses.
const sections = { facades, scale, hooks, disposers, listeners, overrides, planning, missing, once, providers };
const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(sections)) {
  assert.ok(name in sections, `There is no section ${name}. There are: ${Object.keys(sections).join(', ')}`);
  console.log(`${await sections[name]()}\n`);
}
