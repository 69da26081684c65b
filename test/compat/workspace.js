import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

export const here = (...path) => join(import.meta.dirname, ...path);
export const tool = (path) => here('node_modules', path);
export const settings = (name) => JSON.parse(readFileSync(here('settings', `${name}.json`), 'utf8'));

const QUIET = { NO_COLOR: '1', DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1', DENO_DIR: here('.tmp/deno') };

/** Gives what a command printed. If it fails, so does this, with all that it printed in the message. */
export async function exec(cwd, [file, ...args], env = {}) {
  const options = { cwd, env: { ...process.env, ...QUIET, ...env }, timeout: 120_000 };
  try {
    return (await promisify(execFile)(file, args, options)).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** Unpacks the tarball where every project finds it as `keelson`. */
export async function install() {
  const home = here('.tmp/node_modules/keelson');
  rmSync(here('.tmp'), { recursive: true, force: true });
  mkdirSync(home, { recursive: true });
  let tarball = process.env.KEELSON_TARBALL;
  if (!tarball) {
    await exec(here('../..'), ['npm', 'pack', '--pack-destination', here('.tmp')]);
    tarball = here(
      '.tmp',
      readdirSync(here('.tmp')).find((name) => name.endsWith('.tgz')),
    );
  }
  await exec(home, ['tar', '-xzf', resolve(tarball), '--strip-components=1']);
}

/** Makes a user's project: the fixtures in `src`, a package.json, and the given files. */
export function createProject(name, { type = 'module', files = {} }) {
  const project = here('.tmp', name.replace(/\W+/g, '-'));
  const src = join(project, 'src');
  cpSync(here('fixtures'), src, { recursive: true });
  for (const till of readdirSync(join(src, 'cycle')).filter((file) => file !== 'shop.ts')) {
    const folder = join(src, `cycle-${till.replace('.ts', '')}`);
    cpSync(join(src, 'cycle/shop.ts'), join(folder, 'shop.ts'));
    renameSync(join(src, 'cycle', till), join(folder, 'till.ts'));
  }
  rmSync(join(src, 'cycle'), { recursive: true });
  for (const [file, content] of Object.entries({
    'package.json': { type, dependencies: { keelson: '*' } },
    ...files,
  })) {
    writeFileSync(join(project, file), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return project;
}
