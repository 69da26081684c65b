// Keelson beside its peers: one process for each library, and rounds that take the libraries in turn.
import { fork } from 'node:child_process';
import { isOneGet, isPeer } from './libraries.js';
import { duration, inRotation, ratio, summarise, table, times, withSpread } from './statistics.js';
import { workloads } from './workloads.js';

/** The name under which Keelson's time for a workload's `over` is kept. */
const BASELINE = 'keelson, baseline';

function start(name, execPath) {
  const child = fork(new URL('worker.js', import.meta.url), [name], { execPath });
  const ask = (...message) =>
    new Promise((resolve, reject) => {
      const died = () => reject(new Error(`${name} failed at: ${message.join(' ')}`));
      child.once('exit', died).once('message', (answer) => (child.off('exit', died), resolve(answer)));
      child.send(message);
    });
  return { name, ask, stop: () => child.kill() };
}

/** For each workload, each library's time for one operation, in nanoseconds. */
export async function measurePeers(node, ids, names, rounds = 25) {
  const workers = names.map((name) => start(name, node));
  const keelson = workers.find(({ name }) => name === 'keelson');
  const results = {};
  try {
    for (const id of ids) {
      const able = [];
      for (const worker of workers) if (await worker.ask('load', id)) able.push({ ...worker, id });
      const { over } = workloads[id];
      if (over && (await keelson.ask('load', over))) able.push({ ...keelson, name: BASELINE, id: over });
      const samples = await inRotation(rounds, able, (each) => each.ask('round', each.id));
      results[id] = Object.fromEntries(able.map(({ name }, at) => [name, summarise(samples[at])]));
      console.error(`measured ${id}`);
    }
  } finally {
    for (const { stop } of workers) stop();
  }
  return results;
}

/** The peer that Keelson leads by least. */
export function fastestPeer(all, isCandidate = isPeer) {
  return Object.entries(all)
    .filter(([name]) => isCandidate(name))
    .sort(([, a], [, b]) => ratio(a, all.keelson) - ratio(b, all.keelson))[0];
}

/** The cells that set Keelson beside a peer: its time, the peer's time, and the lead. */
export function beside(all, [peer, best] = []) {
  const rest = peer ? [`${withSpread(best)} (${peer})`, `**${times(ratio(best, all.keelson))}**`] : ['', ''];
  return [withSpread(all.keelson), ...rest];
}

/** Every library's median, for each title in `results`. */
export function details(head, results, names) {
  const shown = names.filter((name) => Object.values(results).some((all) => all[name]));
  const rows = Object.entries(results).map(([title, all]) => [
    title,
    ...shown.map((name) => (all[name] ? duration(all[name].median) : '–')),
  ]);
  return table([head, ...shown], rows);
}

export const byTitle = (results) =>
  Object.fromEntries(Object.entries(results).map(([id, all]) => [workloads[id].title, all]));

export function reportPeers(results, names) {
  const row = (title, all, peer) => {
    const uncompiled = all['keelson, compile: false'];
    return [
      title,
      ...beside(all, peer),
      peer && uncompiled ? times(ratio(peer[1], uncompiled)) : '',
      all['by hand'] ? times(ratio(all.keelson, all['by hand'])) : '',
    ];
  };
  const summary = [];
  const pairs = [];
  for (const [id, all] of Object.entries(results)) {
    const { title, over } = workloads[id];
    summary.push(row(title, all, fastestPeer(all)));
    const oneGet = fastestPeer(all, isOneGet);
    if (oneGet) summary.push(row(`${title}, beside one \`get\` in InversifyJS`, all, oneGet));
    if (over) {
      const base = all[BASELINE];
      pairs.push([
        title,
        withSpread(all.keelson),
        workloads[over].title,
        withSpread(base),
        times(ratio(all.keelson, base)),
      ]);
    }
  }
  return [
    table(['Workload', 'Keelson', 'Fastest peer', 'Lead', 'Lead, `compile: false`', 'Time over by hand'], summary),
    ...(pairs.length > 0 ? [table(['Workload', 'Keelson', 'Compared with', 'Keelson', 'Time over it'], pairs)] : []),
    details('Workload', byTitle(results), names),
  ].join('\n\n');
}
