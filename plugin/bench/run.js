// Times an esbuild bundle of 1,000 files, with and without the plugin. Each build has a new plugin, so nothing is cached.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import * as esbuild from 'esbuild';
import { isTiny } from '../../bench/tiny.js';
import keelson from '../dist/esbuild.js';
import { SHAPES, median, writeProject } from './projects.js';

const [FILES, ROUNDS] = isTiny ? [20, 1] : [1000, 15];

async function time(folder, plugins) {
  const options = { bundle: true, write: false, format: 'esm', target: 'es2022', external: ['keelson'], plugins };
  const start = performance.now();
  const { outputFiles } = await esbuild.build({ ...options, entryPoints: [join(folder, 'main.ts')] });
  return { ms: performance.now() - start, wired: outputFiles[0].text.split('keelson.wiring').length - 1 };
}

const home = mkdtempSync(join(tmpdir(), 'keelson-bench-'));
try {
  console.log(`Node ${process.version}, esbuild ${esbuild.version}, ${cpus().length} × ${cpus()[0].model}`);
  const table = {};
  for (const decorated of [FILES, FILES / 10, 0]) {
    const folder = join(home, String(decorated));
    writeProject(folder, FILES, SHAPES.plain, (at) => decorated > 0 && at % (FILES / decorated) === 0);
    const [alone, wired] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      alone.push(await time(folder, []));
      wired.push(await time(folder, [keelson()]));
    }
    if (wired[0].wired !== decorated) throw new Error(`${wired[0].wired} classes were wired, not ${decorated}.`);
    table[`${decorated} decorated`] = {
      'esbuild, ms': Math.round(median(alone)),
      'with the plugin, ms': Math.round(median(wired)),
      ratio: +(median(wired) / median(alone)).toFixed(2),
      'first build, ms': Math.round(wired[0].ms),
    };
  }
  console.table(table);
} finally {
  rmSync(home, { recursive: true });
}
