// One library's process. It loads a workload when told to, checks what the library builds, and times batches.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { libraries } from './libraries.js';
import { injectedInto, workloads } from './workloads.js';

const name = process.argv[2];
const library = libraries[name];

function classOf(service) {
  const deps = injectedInto(service).map((dep) => `$${dep}`);
  const disposers = service.disposable ? '[Symbol.dispose]() { this.closed++; } dispose() { this.closed++; }' : '';
  const fields =
    deps.map((dep, at) => `this.d${at} = ${dep};`).join(' ') + (service.disposable ? 'this.closed = 0;' : '');
  return `class ${service.name} { constructor(${deps}) { ${fields} } ${disposers} }`;
}

/** A module whose `batch(count)` does the workload's operation that many times, and keeps the latest results. */
function sourceOf(workload) {
  const { services, roots, scope, cold, dispose } = workload;
  const setup = `${services.map(classOf).join('\n')}\n${library.wire(workload)}\nconst keys = [${roots.map(library.key)}];`;
  const get = library.get(scope ? 'scope' : 'root', roots.length === 1 ? library.key(roots[0]) : 'keys[at]', workload);
  const operation = cold
    ? 'results = start();'
    : `${scope ? `const request = { id: i }; ${library.scope(workload)}` : ''}
       const result = ${workload.async ? 'await' : ''} ${get};
       ${dispose ? `await ${library.dispose};` : ''}
       results[at] = result;
       if (++at === ${roots.length}) at = 0;`;
  return `${library.imports ?? ''}
    export let results = [], hooks = 0;
    const request = undefined;
    const hook = () => { hooks++; };
    ${cold ? `function start() { ${setup} return keys.map((key) => ${library.get('root', 'key', workload)}); }` : setup}
    export ${workload.async || dispose ? 'async' : ''} function batch(count) {
      for (let i = 0, at = 0; i < count; i++) { ${operation} }
    }`;
}

/** Two rounds of results must have the right classes, shared exactly as their lifetimes say. */
async function check(workload, module) {
  const services = new Map(workload.services.map((service) => [service.name, service]));
  const singletons = new Map();
  const earlier = new Set();
  for (let round = 0; round < 2; round++) {
    const hooksBefore = module.hooks;
    const scoped = new Map();
    const visit = (value, asked) => {
      const service = services.get(asked === 'Log' && workload.scope === 'class' ? 'OtherLog' : asked);
      if (service.lifetime === 'supplied' || (asked === 'Log' && workload.scope === 'value')) {
        return assert.deepEqual(value, { id: 0 });
      }
      assert.equal(value.constructor.name, service.name);
      const kept = { singleton: singletons, scoped }[service.lifetime];
      if (kept?.has(asked)) return assert.equal(value, kept.get(asked), `${asked} is not shared`);
      assert.ok(!earlier.has(value), `${asked} is shared`);
      if (service.disposable) assert.equal(value.closed, 1, `${asked} is not disposed once`);
      earlier.add(value);
      kept?.set(asked, value);
      injectedInto(service).forEach((dep, at) => visit(value[`d${at}`], dep));
    };
    if (workload.cold) singletons.clear();
    await module.batch(workload.cold ? 1 : workload.roots.length);
    workload.roots.forEach((root, at) => visit(module.results[at], root));
    if (workload.hook) assert.equal(module.hooks - hooksBefore, services.size);
  }
}

async function time(module, count) {
  const start = performance.now();
  await module.batch(count);
  return performance.now() - start;
}

const BATCH_MS = 8;
const WARM_UP_MS = 500;
let current;

const commands = {
  async load(id) {
    const workload = workloads[id];
    if (library.can?.(workload) === false) return false;
    const file = new URL(`.tmp/${name.replace(/\W+/g, '-')}-${id}.js`, import.meta.url);
    mkdirSync(new URL('.', file), { recursive: true });
    writeFileSync(file, sourceOf(workload));
    const module = await import(file);
    await check(workload, module);
    const unit = workload.cold ? 1 : workload.roots.length;
    const isLeaking = library.leaks && workload.scope;
    // A second start in the same batch would find the processor's caches warm.
    const most = workload.cold ? 1 : isLeaking ? 500 : Infinity;
    // Every root must have run often enough for the engine to optimise it.
    const warmUp = Math.max(WARM_UP_MS, unit * 16);
    let count = unit;
    for (let spent = 0, runs = 0; spent < warmUp && (!isLeaking || runs < 30); runs++) {
      const ms = await time(module, count);
      spent += ms;
      count = Math.min(most, unit * Math.ceil(Math.min(count * 4, (count * BATCH_MS) / ms) / unit));
    }
    // Again, now that any compiled path is the one in use.
    await check(workload, module);
    current = { module, count };
    return true;
  },
  round: async () => ((await time(current.module, current.count)) * 1e6) / current.count,
};

process.on('message', async ([command, argument]) => process.send(await commands[command](argument)));
