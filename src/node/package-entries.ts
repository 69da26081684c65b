/** Finds and loads a file of another package as the application itself would, so that both get the same classes. */
import { existsSync, statSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';

/** How the application loads packages, which decides the build that it gets of a package with two. */
export type Format = 'import' | 'require';

export interface Package {
  readonly name: string;
  readonly folder: string;
  /** The `exports` of its manifest. */
  readonly exports: unknown;
}

interface PlugAndPlay {
  resolveToUnqualified(name: string, issuer: string): string | null;
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}

/** Not by resolving `name/package.json`, since a package's `exports` may hide its manifest. */
export function findPackage(name: string, root: string): string | undefined {
  const yarn = (Module as { findPnpApi?(path: string): PlugAndPlay | null }).findPnpApi?.(join(root, '/'));
  if (yarn) {
    try {
      // The slash tells a package from the built-in module of the same name.
      const folder = yarn.resolveToUnqualified(`${name}/`, join(root, '/'));
      return folder !== null && existsSync(join(folder, 'package.json')) ? folder : undefined;
    } catch (error) {
      if (codeOf(error) === 'MODULE_NOT_FOUND') return undefined;
      throw error;
    }
  }
  for (let from = root; ; from = dirname(from)) {
    const folder = join(from, 'node_modules', name);
    if (existsSync(join(folder, 'package.json'))) return folder;
    if (dirname(from) === from) return undefined;
  }
}

/** The files that a part of `exports` names, under whichever conditions. */
function filesIn(target: unknown): string[] {
  if (typeof target === 'string') return [target];
  return typeof target === 'object' && target !== null ? Object.values(target).flatMap(filesIn) : [];
}

/** The subpath under which a package exports a file, if it does. */
function subpathOf(file: string, exports: unknown): string | undefined {
  const hasSubpaths = Object.keys(exports ?? {}).some((key) => key.startsWith('.'));
  const subpaths = Object.entries(hasSubpaths ? (exports as object) : { '.': exports });
  const exact = subpaths.find(([, target]) => filesIn(target).includes(file));
  if (exact) return exact[0];
  for (const [subpath, target] of subpaths) {
    for (const [start, end] of filesIn(target).map((pattern) => pattern.split('*') as [string, string?])) {
      if (end === undefined || !file.startsWith(start) || !file.endsWith(end)) continue;
      return subpath.replace('*', () => file.slice(start.length, file.length - end.length));
    }
  }
  return undefined;
}

/** `import()` resolves from the module that calls it, so this calls it from a module in the application's folder. */
function importFrom(issuer: string, specifier: string): Promise<unknown> {
  const module = new Module(issuer) as Module & { _compile(code: string, file: string): void };
  module._compile('module.exports = (specifier) => import(specifier);', issuer);
  return (module.exports as (specifier: string) => Promise<unknown>)(specifier);
}

async function requireOrImport(issuer: string, specifier: string): Promise<unknown> {
  const require = createRequire(issuer);
  const file = require.resolve(specifier);
  try {
    return require(file) as unknown;
  } catch (error) {
    if (codeOf(error) !== 'ERR_REQUIRE_ESM' && codeOf(error) !== 'ERR_REQUIRE_ASYNC_MODULE') throw error;
    return import(pathToFileURL(file).href);
  }
}

/**
 * Loads `entry`, which is a subpath of a package or one of its files. A file that the package exports stands for its
 * subpath, so Node's own resolver chooses between the builds, with whatever conditions the process has.
 */
export async function loadEntry(from: Package, entry: string, root: string, format: Format): Promise<unknown> {
  const issuer = join(root, 'keelson-discovery.cjs');
  const file = join(from.folder, entry);
  const isFile = statSync(file, { throwIfNoEntry: false })?.isFile();
  const subpath = isFile ? subpathOf(`./${posix.normalize(entry)}`, from.exports) : entry;
  const loaders = format === 'import' ? [importFrom, requireOrImport] : [requireOrImport, importFrom];
  let refusal: unknown;
  // A package with only the other build can still be loaded, and the application has no choice but that build either.
  for (const load of subpath === undefined ? [] : loaders) {
    try {
      return await load(issuer, posix.join(from.name, subpath!));
    } catch (error) {
      if (codeOf(error) !== 'ERR_PACKAGE_PATH_NOT_EXPORTED') throw error;
      refusal ??= error;
    }
  }
  if (!isFile) throw refusal;
  return format === 'import' ? import(pathToFileURL(file).href) : requireOrImport(issuer, file);
}
