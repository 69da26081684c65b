// Keelson beside its peers: one process for each library, and rounds that take the libraries in turn.
import { fork } from 'node:child_process';
import { isPeer, libraries } from './libraries.js';
import { duration, ratio, summarise, table, withSpread } from './statistics.js';
import { workloads } from './workloads.js';

const ROUNDS = 61;
/** A batch is only one cold start, so those need more rounds to be as steady. */
const COLD_ROUNDS = 401;

function start(name) {
  const child = fork(new URL('worker.js', import.meta.url), [name]);
  const ask = (...message) =>
    new Promise((resolve, reject) => {
      const died = () => reject(new Error(`${name} failed at: ${message.join(' ')}`));
      child.once('exit', died).once('message', (answer) => (child.off('exit', died), resolve(answer)));
      child.send(message);
    });
  return { name, ask, stop: () => child.kill() };
}

/** For each workload, each library's time for one operation, in nanoseconds. */
export async function measurePeers(ids, names = Object.keys(libraries)) {
  const workers = names.map(start);
  const results = {};
  try {
    for (const id of ids) {
      const able = [];
      for (const worker of workers) if (await worker.ask('load', id)) able.push({ worker, samples: [] });
      for (let round = 0; round < (workloads[id].cold ? COLD_ROUNDS : ROUNDS); round++) {
        // Each round starts with a different library.
        for (let turn = 0; turn < able.length; turn++) {
          const { worker, samples } = able[(turn + round) % able.length];
          samples.push(await worker.ask('round'));
        }
      }
      results[id] = Object.fromEntries(able.map(({ worker, samples }) => [worker.name, summarise(samples)]));
      console.error(`measured ${id}`);
    }
  } finally {
    for (const { stop } of workers) stop();
  }
  return results;
}

/** The peer that Keelson leads by least. */
export function fastestPeer(times) {
  return Object.entries(times)
    .filter(([name]) => isPeer(name))
    .sort(([, a], [, b]) => ratio(a, times.keelson) - ratio(b, times.keelson))[0];
}

export function reportPeers(results) {
  const times = (ratio) => `${ratio.toFixed(2)}x`;
  const summary = Object.entries(results).map(([id, all]) => {
    const { title, target } = workloads[id];
    const [peer, best] = fastestPeer(all);
    const lead = ratio(best, all.keelson);
    const uncompiled = all['keelson, compile: false'];
    return [
      title,
      withSpread(all.keelson),
      `${withSpread(best)} (${peer})`,
      `**${times(lead)}**`,
      `${times(target)}${lead < target ? ' missed' : ''}`,
      uncompiled ? times(ratio(best, uncompiled)) : '',
      all['by hand'] ? times(ratio(all.keelson, all['by hand'])) : '',
    ];
  });
  const names = Object.keys(libraries);
  const details = Object.entries(results).map(([id, all]) => [
    workloads[id].title,
    ...names.map((name) => (all[name] ? duration(all[name].median) : '–')),
  ]);
  return [
    table(
      ['Workload', 'Keelson', 'Fastest peer', 'Lead', 'Target', 'Lead, `compile: false`', 'Time over by hand'],
      summary,
    ),
    table(['Workload', ...names], details),
  ].join('\n\n');
}
