import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, readdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

export const here = (...path) => join(import.meta.dirname, ...path);
export const tool = (path) => here('node_modules', path);
export const settings = (name) => JSON.parse(readFileSync(here('settings', `${name}.json`), 'utf8'));

const QUIET = { NO_COLOR: '1', DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1', DENO_DIR: here('.tmp/deno') };

/** Gives what a command printed. If it fails, so does this, with all that it printed in the message. */
export async function exec(cwd, [file, ...args], env = {}) {
  const options = { cwd, env: { ...process.env, ...QUIET, ...env }, timeout: 600_000 };
  try {
    return (await promisify(execFile)(file, args, options)).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** The folder that holds one major version of Node. `npm ci` clears it with the other tools. */
export const nodeHome = (major) => tool(`.cache/node${major}`);
export const NODE_20 = process.env.KEELSON_NODE_20 ?? join(nodeHome(20), 'bin/node');
export const NODE_24 = process.env.KEELSON_NODE_24 ?? join(nodeHome(24), 'bin/node');
export const bun = tool('bun/bin/bun.exe');
export const TARBALLS = [here('.tmp/keelson.tgz'), here('.tmp/unplugin-keelson.tgz')];
export const NPM_INSTALL = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund'];

/** A path outside the repository, where a project finds no package but those installed for it. */
export const outside = (...path) => join(realpathSync(here('.tmp/outside')), ...path);

/** A module of the packed plugin. */
export const pluginFor = (bundler) => createRequire(here('.tmp/'))(`unplugin-keelson/${bundler}`).default;

export function write(folder, files) {
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), typeof content === 'string' ? content : JSON.stringify(content));
  }
}

/** Makes a user's project: the fixtures in `src`, a package.json, and the given files. */
export function createProject(name, { type = 'module', files = {}, home }) {
  const project = join(home ? outside(home) : here('.tmp'), name.replace(/\W+/g, '-'));
  rmSync(project, { recursive: true, force: true });
  const src = join(project, 'src');
  cpSync(here('fixtures'), src, { recursive: true });
  for (const till of readdirSync(join(src, 'cycle')).filter((file) => file !== 'shop.ts')) {
    const folder = join(src, `cycle-${till.replace('.ts', '')}`);
    cpSync(join(src, 'cycle/shop.ts'), join(folder, 'shop.ts'));
    renameSync(join(src, 'cycle', till), join(folder, 'till.ts'));
  }
  rmSync(join(src, 'cycle'), { recursive: true });
  write(project, { 'package.json': { type, dependencies: { keelson: '*' } }, ...files });
  return project;
}
