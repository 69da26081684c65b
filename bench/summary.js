// The ratios of a run in one table, with a column for each version of Node.
import { isPeer } from './libraries.js';
import { fastestPeer } from './peers.js';
import { ratio, table, times } from './statistics.js';
import { startUps, workloads } from './workloads.js';

/** Keelson's lead over the fastest of these libraries, if any of them ran. */
function lead(all, isCandidate = isPeer) {
  const [, best] = (all && fastestPeer(all, isCandidate)) ?? [];
  return best && ratio(best, all.keelson);
}

const isTsyringe = (name) => name === 'tsyringe';
const isInferdi = (name) => name.startsWith('inferdi');

/** Each row's title, and its ratio in one Node's results. */
function ratiosOf({ starts, warm }) {
  const besideTsyringe = ['metadata', 'small', 'required'].map((id) => [
    `${startUps[id].title}: lead over tsyringe`,
    lead(starts[id]?.start, isTsyringe),
  ]);
  const overPlain = Object.entries(startUps)
    .filter(([id, { over }]) => over && starts[id])
    .map(([id, { title, over }]) => [
      `${title}: time over the plain start`,
      ratio(starts[id].start.keelson, starts[over].start.keelson),
    ]);
  return [
    ...besideTsyringe,
    [`${startUps.lists.title}: lead over InferDI`, lead(starts.lists?.start, isInferdi)],
    ['A second container: lead over tsyringe', lead(starts.metadata?.again, isTsyringe)],
    ...overPlain,
    ...Object.entries(warm).map(([id, all]) => [`${workloads[id].title}: lead over the fastest peer`, lead(all)]),
  ].filter(([, value]) => value !== undefined);
}

/** `runs` has the results for each major version of Node. */
export function reportSummary(runs) {
  const columns = runs.map(ratiosOf);
  const rows = columns[0].map(([title], at) => [title, ...columns.map((column) => times(column[at][1]))]);
  return table(['Ratio', ...runs.map(({ major }) => `Node ${major}`)], rows);
}
