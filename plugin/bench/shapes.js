// Shows how the cost grows with a project's size and shape. Each figure is the CPU time of a fresh Node process.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isTiny } from '../../bench/tiny.js';
import { SHAPES, median, writeProject } from './projects.js';

const [SIZES, ROUNDS] = isTiny ? [[20], 1] : [[200, 2000], 3];
const TOOLS = {
  plugin: [join(import.meta.dirname, 'bundle.js')],
  'keelson-wire': [join(import.meta.dirname, '../dist/wire/main.js'), '--check'],
};
const REPORT = `data:text/javascript,process.on('exit', () => console.log('cpu', ...Object.values(process.cpuUsage())))`;

function measure(cwd, command) {
  const { stdout, stderr } = spawnSync(process.execPath, ['--import', REPORT, ...command], { cwd, encoding: 'utf8' });
  // A key that is refused is a warning, and might be cheaper than one that is given.
  if (stderr) throw new Error(stderr.slice(0, 2000));
  const [, user, system] = /cpu (\d+) (\d+)/.exec(stdout).map(Number);
  return { ms: (user + system) / 1000, watched: Number(/watched (\d+)/.exec(stdout)?.[1]) };
}

const home = mkdtempSync(join(tmpdir(), 'keelson-bench-'));
try {
  const table = {};
  for (const size of SIZES) {
    const plain = {};
    for (const [name, shape] of Object.entries(SHAPES)) {
      const folder = join(home, `${size} ${name}`);
      writeProject(folder, size, shape);
      const row = (table[`${size} files, ${name}`] = {});
      for (const [tool, command] of Object.entries(TOOLS)) {
        const runs = Array.from({ length: ROUNDS }, () => measure(folder, command));
        row[`${tool}, ms`] = Math.round(median(runs));
        row[`${tool}, to plain`] = +(median(runs) / (plain[tool] ??= median(runs))).toFixed(2);
        row['watch entries'] ??= runs[0].watched;
      }
    }
  }
  console.table(table);
} finally {
  rmSync(home, { recursive: true });
}
