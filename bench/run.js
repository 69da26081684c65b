// `npm run bench -- [options] [names…]`, or `node bench/run.js` once it is built. With no name, all but `http` run:
// that takes as long as the rest together.
//
// A name is a group (startup, graphs, requests, growth, http), one workload, or a section of growth.js (growth:hooks).
//   --only inferdi,tsyringe   Keelson beside only the libraries whose names start so
//   --rounds 5                Fewer rounds for a quick look, or more for steadier ratios, where libraries take turns
//   --chart file.svg          Draws the leads
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { chartOf } from './chart.js';
import { reportHttp } from './http.js';
import { libraries } from './libraries.js';
import { byTitle, measurePeers, reportPeers } from './peers.js';
import { measureStartUps, reportStartUps } from './startup.js';
import { startUps, workloads } from './workloads.js';

const { values, positionals } = parseArgs({
  options: { chart: { type: 'string' }, only: { type: 'string' }, rounds: { type: 'string' } },
  allowPositionals: true,
});

const groups = {
  startup: Object.keys(startUps),
  graphs: Object.keys(workloads).filter((id) => !workloads[id].scope),
  requests: Object.keys(workloads).filter((id) => workloads[id].scope),
  growth: ['growth'],
  http: ['http'],
};
const known = [...new Set([...Object.keys(groups), ...Object.values(groups).flat()])];
const unknown = positionals.find((name) => !known.includes(name) && !name.startsWith('growth:'));
if (unknown) throw new Error(`There is no benchmark ${unknown}. There are: ${known.join(', ')}`);
const usual = ['startup', 'graphs', 'requests', 'growth'];
const asked = (positionals.length > 0 ? positionals : usual).flatMap((name) => groups[name] ?? name);

const prefixes = values.only?.split(',') ?? [''];
const stranger = prefixes.find((prefix) => !Object.keys(libraries).some((name) => name.startsWith(prefix)));
if (stranger) throw new Error(`There is no library ${stranger}. There are: ${Object.keys(libraries).join('; ')}`);
const names = Object.keys(libraries).filter(
  (name) => name === 'keelson' || prefixes.some((prefix) => name.startsWith(prefix)),
);

const rounds = values.rounds === undefined ? undefined : Number(values.rounds);
if (rounds !== undefined && !(Number.isInteger(rounds) && rounds > 0)) throw new Error('--rounds needs a count.');

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}\n`);
const charted = {};

const startUpIds = asked.filter((name) => name in startUps);
if (startUpIds.length > 0) {
  const results = await measureStartUps(startUpIds, names, rounds);
  console.log(`${reportStartUps(results, names)}\n`);
  Object.assign(charted, results);
}

const ids = asked.filter((name) => name in workloads);
if (ids.length > 0) {
  const results = await measurePeers(ids, names, rounds);
  console.log(`${reportPeers(results, names)}\n`);
  Object.assign(charted, byTitle(results));
}
if (values.chart) writeFileSync(values.chart, chartOf(charted));

for (const name of asked.filter((each) => each.startsWith('growth'))) {
  const script = fileURLToPath(new URL('growth.js', import.meta.url));
  execFileSync(process.execPath, ['--expose-gc', script, ...name.split(':').slice(1)], { stdio: 'inherit' });
}
if (asked.includes('http')) console.log(await reportHttp());
