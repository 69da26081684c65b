// `npm run bench -- [options] [names…]`, or `node bench/run.js` once it is built. With no name, all but `http` run:
// that takes as long as the rest together.
//
// A name is a group (startup, graphs, requests, size, growth, http), one workload, a section of growth.js
// (growth:hooks), or a host of http.js (http:fetch).
//   --node 24                 Only this Node. The default is 24,20, of which `growth` and `http` use the first
//   --only inferdi,tsyringe   Keelson beside only the libraries whose names start so
//   --rounds 5                Fewer rounds for a quick look, or more for steadier ratios, where libraries take turns
//   --chart file.svg          Draws the leads on the first Node
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { NODE_20, NODE_24 } from '../test/compat/workspace.js';
import { chartOf } from './chart.js';
import { libraries } from './libraries.js';
import { byTitle, measurePeers, reportPeers } from './peers.js';
import { coreSize } from './size.js';
import { byStage, measureStartUps, reportStartUps } from './startup.js';
import { reportSummary } from './summary.js';
import { isTiny } from './tiny.js';
import { startUps, workloads } from './workloads.js';

const { values, positionals } = parseArgs({
  options: {
    chart: { type: 'string' },
    node: { type: 'string', default: '24,20' },
    only: { type: 'string' },
    rounds: { type: 'string', default: isTiny ? '1' : undefined },
  },
  allowPositionals: true,
});

const groups = {
  startup: Object.keys(startUps),
  graphs: Object.keys(workloads).filter((id) => !workloads[id].scope),
  requests: Object.keys(workloads).filter((id) => workloads[id].scope),
  size: ['size'],
  growth: ['growth'],
  http: ['http'],
};
const known = [...new Set([...Object.keys(groups), ...Object.values(groups).flat()])];
const unknown = positionals.find((name) => !known.includes(name) && !/^(growth|http):/.test(name));
if (unknown) throw new Error(`There is no benchmark ${unknown}. There are: ${known.join(', ')}`);
const usual = Object.keys(groups).filter((name) => isTiny || name !== 'http');
const asked = (positionals.length > 0 ? positionals : usual).flatMap((name) => groups[name] ?? name);

const prefixes = values.only?.split(',') ?? [''];
const stranger = prefixes.find((prefix) => !Object.keys(libraries).some((name) => name.startsWith(prefix)));
if (stranger) throw new Error(`There is no library ${stranger}. There are: ${Object.keys(libraries).join('; ')}`);
const names = Object.keys(libraries).filter(
  (name) => name === 'keelson' || prefixes.some((prefix) => name.startsWith(prefix)),
);

const rounds = values.rounds === undefined ? undefined : Number(values.rounds);
if (rounds !== undefined && !(Number.isInteger(rounds) && rounds > 0)) throw new Error('--rounds needs a count.');

const nodes = { 24: NODE_24, 20: NODE_20 };
const majors = values.node.split(',');
if (!majors.every((major) => Object.hasOwn(nodes, major))) throw new Error('--node needs 24, 20 or both.');
await import('../test/compat/install-node.js');

const startUpIds = asked.filter((name) => name in startUps);
const ids = asked.filter((name) => name in workloads);
if (asked.includes('wired')) execFileSync('npm', ['run', 'build'], { cwd: new URL('../plugin', import.meta.url) });

function announce(major) {
  const version = execFileSync(nodes[major], ['--print', 'process.versions.node'], { encoding: 'utf8' }).trim();
  console.log(`## Node ${version}, ${cpus().length} × ${cpus()[0].model}\n`);
}

async function measureOn(major) {
  announce(major);
  const starts = await measureStartUps(nodes[major], startUpIds, names, rounds);
  if (startUpIds.length > 0) console.log(`${reportStartUps(starts, names)}\n`);
  const warm = ids.length > 0 ? await measurePeers(nodes[major], ids, names, rounds) : {};
  if (ids.length > 0) console.log(`${reportPeers(warm, names)}\n`);
  return { major, starts, warm };
}

const runs = [];
if (startUpIds.length + ids.length > 0) for (const major of majors) runs.push(await measureOn(major));

const growths = asked.filter((name) => name.startsWith('growth'));
const runAlone = (...args) => execFileSync(nodes[majors[0]], args, { cwd: import.meta.dirname, stdio: 'inherit' });
const servers = asked.filter((name) => name.startsWith('http'));
if (growths.length + servers.length > 0) announce(majors[0]);
for (const name of growths) runAlone('--expose-gc', 'growth.js', ...name.split(':').slice(1));
for (const name of servers) {
  const args = `${JSON.stringify(name.split(':').slice(1))}, ${rounds}`;
  runAlone('--eval', `import('./http.js').then((http) => http.reportHttp(${args})).then(console.log)`);
}

if (runs.length > 0) {
  console.log(`## Summary\n\n${reportSummary(runs)}\n`);
  const [{ major, starts, warm }] = runs;
  const charted = { ...byStage(starts, ['start', 'again']), ...byTitle(warm) };
  if (values.chart) writeFileSync(values.chart, chartOf(charted, major));
}
if (asked.includes('size')) console.log(`The core, minified and gzipped: ${coreSize().toLocaleString('en')} bytes`);
