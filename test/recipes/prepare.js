// Makes a user's project in .tmp from the code blocks of the recipes, installs the tarball, and compiles the project.
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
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
function extract(page, folder) {
  for (const [, code] of page.matchAll(/^```\w*\n([^]*?)^```/gm)) {
    const [, name] = /^(?:\/\/|<!--) (\S+\.\w+)(?: -->)?\n/.exec(code) ?? [];
    if (!name) throw new Error(`This block does not begin with the name of its file:\n${code}`);
    const file = join(folder, name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, code, { flag: 'wx' });
  }
}

rmSync(here('.tmp'), { recursive: true, force: true });
cpSync(here('project'), here('.tmp'), { recursive: true });
for (const page of readdirSync(here('../../docs/recipes'))) {
  // A framework with a build of its own has a project named for its page. The other pages share one.
  const own = here('.tmp', basename(page, '.md'));
  extract(readFileSync(here('../../docs/recipes', page), 'utf8'), existsSync(own) ? own : here('.tmp/src'));
}
await install(process.env.KEELSON_TARBALL ?? (await pack()));
await exec(here('.tmp'), ['node', tool('typescript/bin/tsc')]);
