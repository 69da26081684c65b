// Packs both packages, and installs them as a user would. With --remove, it only clears up after an earlier run.
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NPM_INSTALL, TARBALLS, exec, here, outside, write } from './workspace.js';

/** What each installation outside the repository has besides the two packages. */
const HOMES = { bare: [], older: ['vitest@3.2', 'vite@7', 'tsx@4.20'], jest27: ['jest@27'] };

async function pack(folder, tarball) {
  const printed = await exec(folder, ['npm', 'pack', '--silent', '--pack-destination', here('.tmp')]);
  renameSync(here('.tmp', printed.trim().split('\n').at(-1)), tarball);
}

if (existsSync(here('.tmp/outside'))) rmSync(outside(), { recursive: true });
rmSync(here('.tmp'), { recursive: true, force: true });

if (!process.argv.includes('--remove')) {
  const keelson = here('.tmp/node_modules/keelson');
  mkdirSync(keelson, { recursive: true });
  symlinkSync(mkdtempSync(join(tmpdir(), 'keelson-compat-')), here('.tmp/outside'));
  if (process.env.KEELSON_TARBALL) copyFileSync(process.env.KEELSON_TARBALL, TARBALLS[0]);
  else await pack(here('../..'), TARBALLS[0]);
  await pack(here('../../plugin'), TARBALLS[1]);

  for (const [home, packages] of Object.entries(HOMES)) {
    write(outside(home), { 'package.json': { private: true } });
    await exec(outside(home), [...NPM_INSTALL, ...TARBALLS, ...packages]);
  }
  await exec(keelson, ['tar', '-xzf', TARBALLS[0], '--strip-components=1']);
  symlinkSync(outside('bare/node_modules/unplugin-keelson'), here('.tmp/node_modules/unplugin-keelson'));
}
