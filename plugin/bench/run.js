// Times an esbuild bundle of 1,000 files, with and without the plugin. Each build has a new plugin, so nothing is cached.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import * as esbuild from 'esbuild';
import keelson from '../dist/esbuild.js';

const FILES = 1000;
const ROUNDS = 15;

const method = (at) => `
  async find${at}(id: string, options: { limit?: number } = {}): Promise<string[]> {
    const rows = [id, String(options.limit ?? ${at})].filter((row) => row !== '');
    if (rows.length === 0) throw new Error(\`Nothing for \${id}\`);
    return rows.map((row) => row.toUpperCase());
  }
`;

/** A service of about 50 lines, which needs two classes and an interface from other files. */
function service(at, isDecorated) {
  const needs = [at * 2 + 1, at * 2 + 2].filter((other) => other < FILES);
  return `${isDecorated ? "import { injectable } from 'keelson';" : ''}
import type { Log } from './log.js';
${needs.map((other) => `import type { Service${other} } from './service${other}.js';`).join('\n')}

${isDecorated ? '@injectable()' : ''}
export class Service${at} {
  constructor(${needs.map((other) => `private s${other}: Service${other}, `).join('')}private log?: Log) {}
${[0, 1, 2, 3, 4, 5, 6].map(method).join('')}}
`;
}

function writeProject(folder, isDecorated) {
  mkdirSync(folder);
  const all = Array.from({ length: FILES }, (_, at) => at);
  for (const at of all) writeFileSync(join(folder, `service${at}.ts`), service(at, isDecorated(at)));
  writeFileSync(
    join(folder, 'main.ts'),
    all.map((at) => `export { Service${at} } from './service${at}.js';`).join('\n'),
  );
  const log = "import { token } from 'keelson';\nexport interface Log {}\nexport const Log = token<Log>('Log');";
  writeFileSync(join(folder, 'log.ts'), log);
  writeFileSync(join(folder, 'package.json'), '{}');
}

async function time(folder, plugins) {
  const options = { bundle: true, write: false, format: 'esm', target: 'es2022', external: ['keelson'], plugins };
  const start = performance.now();
  const { outputFiles } = await esbuild.build({ ...options, entryPoints: [join(folder, 'main.ts')] });
  return { ms: performance.now() - start, wired: outputFiles[0].text.split('keelson.wiring').length - 1 };
}

const median = (runs) => runs.map(({ ms }) => ms).sort((one, other) => one - other)[runs.length >> 1];

const home = mkdtempSync(join(tmpdir(), 'keelson-bench-'));
try {
  console.log(`Node ${process.version}, esbuild ${esbuild.version}, ${cpus().length} × ${cpus()[0].model}`);
  const table = {};
  for (const decorated of [FILES, FILES / 10, 0]) {
    const folder = join(home, String(decorated));
    writeProject(folder, (at) => decorated > 0 && at % (FILES / decorated) === 0);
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
