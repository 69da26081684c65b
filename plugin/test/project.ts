import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import * as esbuild from 'esbuild';
import { inject } from 'vitest';

const home = inject('pluginHome');
const require = createRequire(`${home}/`);

export const installed = (path) => join(home, 'node_modules/unplugin-keelson', path);
/** The function of one of the packed plugin's entry points. */
export const pluginFor = (bundler) => require(`unplugin-keelson/${bundler}`);
export const keelson = require('keelson');

/** Stands for a link to a folder of the project, as a workspace has in `node_modules`. */
export const linkTo = (folder) => new URL(folder, 'file:');

export function write(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    const isJson = typeof content === 'object' && !Buffer.isBuffer(content);
    if (content instanceof URL) symlinkSync(join(folder, content.pathname), join(folder, path), 'junction');
    else writeFileSync(join(folder, path), isJson ? JSON.stringify(content) : content);
  }
}

/** A new project, which has both packages installed. */
export function projectWith(files) {
  const folder = mkdtempSync(join(home, 'project-'));
  write(folder, { 'package.json': { type: 'module' }, ...files });
  return folder;
}

export const node = (cwd, args, env = {}) =>
  spawnSync(process.execPath, args, { cwd, encoding: 'utf8', env: { ...process.env, ...env } });

export const buildOptions = (folder, plugins, more = {}) => ({
  absWorkingDir: folder,
  entryPoints: ['main.ts'],
  bundle: true,
  write: false,
  platform: 'node',
  target: 'es2022',
  external: ['keelson'],
  logLevel: 'silent',
  plugins,
  ...more,
});

export function evaluate({ outputFiles }) {
  const module = { exports: {} };
  new Function('module', 'require', outputFiles[0].text)(module, require);
  return module.exports;
}

/** Bundles `main.ts` with the plugin and runs it. Gives its exports, and the warnings. */
export async function load(files, more = {}) {
  const result = await esbuild.build(buildOptions(projectWith(files), [pluginFor('esbuild')()], more));
  const warnings = result.warnings.map(({ location, text }) => `${location.file}:${location.line}: ${text}`);
  return { ...evaluate(result), warnings };
}

export const recordOf = (type) => Object.getOwnPropertyDescriptor(type, Symbol.for('keelson.wiring'))?.get();
export const keysOf = (type) => recordOf(type).parameters.map(({ key }) => key?.());

export const LEGACY = { 'tsconfig.json': { compilerOptions: { experimentalDecorators: true } } };

/** A file with an interface and its token. */
export const MAILER = `import { token } from 'keelson';
export interface Mailer { send(): string }
export const Mailer = token<Mailer>('Mailer');
`;

/** A file that exports the class `User`, with these imports and constructor parameters. */
export const user = (imports, parameters) => `import { injectable } from 'keelson';
${imports}
@injectable()
export class User {
  constructor(${parameters}) {}
}
`;

export const WIRE = installed('dist/wire/main.js');
export const wire = (folder, ...args) => node(folder, [WIRE, ...args]);
export const tsc = (folder, ...args) => node(folder, [resolve('node_modules/typescript/bin/tsc'), ...args]);
export const read = (folder, file) => readFileSync(join(folder, file), 'utf8');
/** The first list that keelson-wire wrote in a file. */
export const listIn = (folder, file) => /\/\* wired \*\/ (\[.*?\])\)/.exec(read(folder, file))?.[1];
/** Bundles `main.ts` without the plugin, and gives its exports. */
export const bundled = async (folder) => evaluate(await esbuild.build(buildOptions(folder, [])));

/** A function that gives what the plugin makes of a file, as a bundler would ask for it during one build. */
export function transformer({ warnings = [], watched = [] } = {}) {
  const { handler } = pluginFor('rollup')().transform;
  const context = {
    warn: (message) => warnings.push(message),
    addWatchFile: (file) => watched.push(file),
    resolve: async () => null,
  };
  return async (file) => {
    const text = readFileSync(file, 'utf8');
    return (await handler.call(context, text, file))?.code ?? text;
  };
}
