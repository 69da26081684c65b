// `npm run bench -- [--chart file.svg] [names…]`. A name is a workload, `growth` or `http`; with none, all of them run.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { chartOf } from './chart.js';
import { reportHttp } from './http.js';
import { measurePeers, reportPeers } from './peers.js';
import { workloads } from './workloads.js';

const { values, positionals } = parseArgs({ options: { chart: { type: 'string' } }, allowPositionals: true });
const known = [...Object.keys(workloads), 'growth', 'http'];
const names = positionals.length > 0 ? positionals : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no benchmark ${unknown}. There are: ${known.join(', ')}`);

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}\n`);
const ids = names.filter((name) => name in workloads);
if (ids.length > 0) {
  const results = await measurePeers(ids);
  console.log(`${reportPeers(results)}\n`);
  if (values.chart) writeFileSync(values.chart, chartOf(results));
}
if (names.includes('growth')) {
  console.log(
    execFileSync(process.execPath, ['--expose-gc', fileURLToPath(new URL('growth.js', import.meta.url))], {
      encoding: 'utf8',
    }),
  );
}
if (names.includes('http')) console.log(await reportHttp());
