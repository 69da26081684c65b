// How Keelson's own costs grow, and what its upper layer adds. Run with --expose-gc.
import assert from 'node:assert/strict';
import { Application, Container, ServiceProvider, facade, injecting, token, validate } from 'keelson';
import { duration, ratio, summarise, table, withSpread } from './statistics.js';

/** The median time of each action, in nanoseconds, with the actions taken in turn. */
async function inTurns(rounds, actions) {
  const samples = actions.map(() => []);
  for (let round = -2; round < rounds; round++) {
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
  for (const size of [1000, 10_000, 100_000]) {
    const { container } = wire(size);
    const times = await inTurns(size > 10_000 ? 3 : 9, [
      () => wireAndMake(size),
      () => wire(size, (each, key) => each.make(key)),
      () => assert.ok(validate(container).ok),
    ]);
    const copies = 100_000 / size;
    const bytes = Math.round(bytesOf(() => Array.from({ length: copies }, () => wireAndMake(size))) / 100_000);
    rows.push([size.toLocaleString('en'), ...times.map((time) => each(time, size)), `${bytes} B`]);
  }
  return table(['Bindings', 'Bind all, then make all', 'Bind and make in turn', '`validate`', 'Heap'], rows);
}

/** Calls a method of each of so many singletons in turn. Each class, and each loop, has source text of its own. */
async function facadeRow(size) {
  const calls = 200_000;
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
  for (const { count } of facades) assert.equal(count, (63 * 2 * calls) / size);
  return [size, each(direct, calls), each(through, calls), `${ratio(through, direct).toFixed(1)}x`, '3x'];
}

async function facades() {
  return table(
    ['Services', '`make(key).method()`', 'Facade call', 'Ratio', 'Target'],
    [await facadeRow(1), await facadeRow(16)],
  );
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

// The facade goes first, while no other workload has shaped the engine's guesses.
const facadeTable = await facades();
console.log([await scale(), facadeTable, await providers()].join('\n\n'));
