// Start-up as a user meets it: each sample is a fresh process, which imports the library and loads the classes.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { classesOf, libraries } from './libraries.js';
import { writeModule } from './modules.js';
import { beside, details, fastestPeer } from './peers.js';
import { inRotation, ratio, summarise, table, times } from './statistics.js';
import { startUps } from './workloads.js';

/** What startup-process.js times, in its order. */
const STAGES = ['import', 'import, bind and make', 'a second container'];
const script = fileURLToPath(new URL('startup-process.js', import.meta.url));

/** The arguments that start one library's program. */
function prepare(name, id) {
  const [library, workload] = [libraries[name], startUps[id]];
  const program = `${classesOf(library, workload)}
    export function start() {
      const request = undefined;
      ${library.wire(workload)}
      return [${workload.roots.map(library.key)}].map((key) => ${library.get('root', 'key', workload)});
    }`;
  return [script, id, writeModule(`${name} imports`, library.imports ?? ''), writeModule(`${name} ${id}`, program)];
}

/** For each stage of each start-up, by its title, each library's time in nanoseconds. */
export async function measureStartUps(ids, names, rounds = 15) {
  const results = {};
  for (const id of ids) {
    // Nothing runs often enough in a start-up to be compiled.
    const able = names.filter(
      (name) => name !== 'keelson, compile: false' && libraries[name].can?.(startUps[id]) !== false,
    );
    const programs = able.map((name) => prepare(name, id));
    const samples = await inRotation(rounds, programs, (args) => JSON.parse(execFileSync(process.execPath, args)));
    for (const [stage, title] of STAGES.entries()) {
      results[`${startUps[id].title}: ${title}`] = Object.fromEntries(
        able.map((name, at) => [name, summarise(samples[at].map((sample) => sample[stage]))]),
      );
    }
    console.error(`measured ${id}`);
  }
  return results;
}

export function reportStartUps(results, names) {
  const head = '1,000 singletons, in a fresh process';
  const rows = Object.entries(results).map(([title, all]) => [
    title,
    ...beside(all, fastestPeer(all)),
    Object.keys(all)
      .filter((name) => name !== 'keelson')
      .map((name) => `${name} ${times(ratio(all[name], all.keelson))}`)
      .join('; '),
  ]);
  return [table([head, 'Keelson', 'Fastest peer', 'Lead', 'Lead over each'], rows), details(head, results, names)].join(
    '\n\n',
  );
}
