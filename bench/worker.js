// One library's process. It loads a workload when told to, checks what the library builds, and times batches.
import assert from 'node:assert/strict';
import { checker } from './check.js';
import { classesOf, libraries } from './libraries.js';
import { writeModule } from './modules.js';
import { isTiny } from './tiny.js';
import { workloads } from './workloads.js';

const name = process.argv[2];
const library = libraries[name];

/** A module whose `batch(count)` does the workload's operation that many times, and keeps the latest results. */
function sourceOf(workload) {
  const { roots, scope, dispose } = workload;
  const get = library.get(scope ? 'scope' : 'root', roots.length === 1 ? library.key(roots[0]) : 'keys[at]', workload);
  const imports = Object.entries(library.imports).map(([from, names]) => `import { ${names} } from '${from}';`);
  return `${imports.join('\n')}
    ${classesOf(workload)}
    ${library.declare?.(workload) ?? ''}
    export let results = [], hooks = 0;
    const request = undefined;
    const hook = () => { hooks++; };
    ${library.wire(workload)}
    const keys = [${roots.map(library.key)}];
    export ${workload.async || dispose ? 'async' : ''} function batch(count) {
      for (let i = 0, at = 0; i < count; i++) {
        ${scope ? `const request = { id: i }; ${library.scope(workload)}` : ''}
        const result = ${workload.async ? 'await' : ''} ${get};
        ${dispose ? `await ${library.dispose};` : ''}
        results[at] = result;
        if (++at === ${roots.length}) at = 0;
      }
    }`;
}

async function check(workload, module) {
  const checkRound = checker(workload);
  for (let round = 0; round < 2; round++) {
    const hooksBefore = module.hooks;
    await module.batch(workload.roots.length);
    checkRound(module.results);
    if (workload.hook) assert.equal(module.hooks - hooksBefore, workload.services.length);
  }
}

async function time(module, count) {
  const start = performance.now();
  await module.batch(count);
  return performance.now() - start;
}

const BATCH_MS = 6;
const WARM_UP_MS = 300;
const loaded = new Map();

/** Runs a workload until it is hot, and gives the number of operations that fill a batch. */
async function warmUp(workload, module) {
  const unit = workload.roots.length;
  if (isTiny) {
    // Enough for Keelson to compile each plan.
    await module.batch(unit * 100);
    return unit;
  }
  const isLeaking = library.leaks && workload.scope;
  const most = isLeaking ? 500 : Infinity;
  // Every root must have run often enough for the engine to optimise it.
  const enough = Math.max(WARM_UP_MS, unit * 6);
  let count = unit;
  for (let spent = 0, runs = 0; spent < enough && (!isLeaking || runs < 30); runs++) {
    const ms = await time(module, count);
    spent += ms;
    count = Math.min(most, unit * Math.ceil(Math.min(count * 4, (count * BATCH_MS) / ms) / unit));
  }
  return count;
}

const commands = {
  async load(id) {
    const workload = workloads[id];
    if (library.can?.(workload) === false) return false;
    const module = await import(writeModule(`${name} ${id}`, sourceOf(workload)));
    await check(workload, module);
    const count = await warmUp(workload, module);
    // Again, now that any compiled path is the one in use.
    await check(workload, module);
    loaded.set(id, { module, count });
    return true;
  },
  async round(id) {
    const { module, count } = loaded.get(id);
    return ((await time(module, count)) * 1e6) / count;
  },
};

process.on('message', async ([command, argument]) => process.send(await commands[command](argument)));
