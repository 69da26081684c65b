// Start-up as a user meets it: each sample is a fresh process, which imports the library, binds and makes.
import { execFileSync } from 'node:child_process';
import { libraries } from './libraries.js';
import { beside, details, fastestPeer } from './peers.js';
import { STAGES, writeProgram } from './startup-program.js';
import { inRotation, summarise, table } from './statistics.js';
import { startUps } from './workloads.js';

function canStart(name, workload) {
  // Nothing runs often enough in a start-up to be compiled.
  if (name === 'keelson, compile: false') return false;
  return workload.beside ? ['keelson', ...workload.beside].includes(name) : libraries[name].can?.(workload) !== false;
}

/** For each start-up and each of its stages, each library's time in nanoseconds. All take turns in the same rounds. */
export async function measureStartUps(node, ids, names, rounds = 21) {
  const programs = [];
  for (const id of new Set(ids.flatMap((each) => [startUps[each].over ?? each, each]))) {
    for (const name of names.filter((each) => canStart(each, startUps[id]))) {
      programs.push({ id, name, file: await writeProgram(name, id) });
    }
  }
  const samples = await inRotation(rounds, programs, ({ file }) => JSON.parse(execFileSync(node, [file])));
  const results = {};
  for (const [at, { id, name }] of programs.entries()) {
    for (const [nth, stage] of Object.keys(STAGES).entries()) {
      ((results[id] ??= {})[stage] ??= {})[name] = summarise(samples[at].map((sample) => sample[nth]));
    }
  }
  return results;
}

/** The same times, under a title for each stage of each start-up. */
export function byStage(results, stages = Object.keys(STAGES)) {
  return Object.fromEntries(
    Object.entries(results).flatMap(([id, all]) =>
      stages.map((stage) => [`${startUps[id].title}: ${STAGES[stage].toLowerCase()}`, all[stage]]),
    ),
  );
}

export function reportStartUps(results, names) {
  const head = 'In a fresh process';
  const rows = Object.entries(byStage(results)).map(([title, all]) => [title, ...beside(all, fastestPeer(all))]);
  return `${table([head, 'Keelson', 'Fastest peer', 'Lead'], rows)}\n\n${details(head, byStage(results), names)}`;
}
