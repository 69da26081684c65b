// Makes a user's project in .tmp from the code blocks of the page, installs the tarball, and compiles the project.
import { cpSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { exec, here, tool } from './workspace.js';

async function pack() {
  await exec(here('../..'), ['npm', 'pack', '--pack-destination', here('.tmp')]);
  return here(
    '.tmp',
    readdirSync(here('.tmp')).find((name) => name.endsWith('.tgz')),
  );
}

async function install(tarball) {
  const home = tool('keelson');
  rmSync(home, { recursive: true, force: true });
  mkdirSync(home);
  await exec(home, ['tar', '-xzf', resolve(tarball), '--strip-components=1']);
}

/** Every block is a whole file, and its first line is a comment with the file's name. */
function extract(page) {
  for (const [, code] of page.matchAll(/^```\w*\n([^]*?)^```/gm)) {
    const [, name] = /^\/\/ ([\w.]+)\n/.exec(code) ?? [];
    if (!name) throw new Error(`This block does not begin with the name of its file:\n${code}`);
    writeFileSync(here('.tmp/src', name), code, { flag: 'wx' });
  }
}

rmSync(here('.tmp'), { recursive: true, force: true });
cpSync(here('project'), here('.tmp'), { recursive: true });
extract(readFileSync(here('../../docs/recipes.md'), 'utf8'));
await install(process.env.KEELSON_TARBALL ?? (await pack()));
await exec(here('.tmp'), ['node', tool('typescript/bin/tsc')]);
