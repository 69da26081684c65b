import { readFile, realpath } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { providerIn } from '../application/providers.js';
import type { ProviderClass } from '../application/service-provider.js';
import { ContainerError, check, checkString } from '../errors.js';
import { formatOfCaller } from './caller.js';
import { type Format, findPackage, loadEntry } from './package-entries.js';

/** Where {@link discoverProviders} looks. */
export interface DiscoveryOptions {
  /** The folder with your `package.json`. Default: the working directory. */
  cwd?: string | undefined;
  /** The names of packages to leave out. */
  except?: readonly string[] | undefined;
}

type Json = Record<string, unknown>;

const FORMAT = 'The form is "keelson": { "providers": [".#ExportName", "./subpath", "./file.js"] }.';

function isRecord(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function broken(subject: string, what: string, advice: string, cause?: unknown): ContainerError {
  const error = new ContainerError(
    'BAD_ARGUMENT',
    `Cannot discover the providers of ${subject}: ${what}.\n  ${advice}`,
  );
  return cause === undefined ? error : Object.assign(error, { cause });
}

async function readManifest(folder: string, subject: string): Promise<Json> {
  const file = join(folder, 'package.json');
  let manifest: unknown;
  try {
    // The decoder drops a byte-order mark.
    manifest = JSON.parse(new TextDecoder().decode(await readFile(file)));
  } catch (error) {
    throw broken(subject, `${file} cannot be read`, String(error), error);
  }
  if (!isRecord(manifest)) throw broken(subject, `${file} is not a JSON object`, 'Mend the file.');
  return manifest;
}

async function providersOf(name: string, folder: string, root: string, format: Format): Promise<ProviderClass[]> {
  const { keelson = [], exports } = await readManifest(folder, name);
  const entries = isRecord(keelson) ? keelson.providers : keelson;
  if (!Array.isArray(entries) || !entries.every((entry) => typeof entry === 'string')) {
    throw broken(name, 'its "keelson" entry is not a list of files', FORMAT);
  }
  const providers: ProviderClass[] = [];
  for (const entry of entries) {
    const [path, member] = entry.split('#');
    let module: Json;
    try {
      module = (await loadEntry({ name, folder, exports }, path!, root, format)) as Json;
    } catch (error) {
      throw broken(name, `${entry} cannot be loaded`, String(error), error);
    }
    const provider = providerIn(member ? (module[member] ?? (module.default as Json | undefined)?.[member]) : module);
    if (provider === undefined) {
      throw broken(
        name,
        `${entry} does not export a class that extends ServiceProvider`,
        `${FORMAT} The package must take keelson as a peer dependency.`,
      );
    }
    providers.push(provider);
  }
  return providers;
}

/**
 * Loads the providers that your direct dependencies list under `"keelson"` in their `package.json`. Of a package
 * with two builds, it loads the one that the calling module would get.
 *
 * @example
 * const app = new Application({ providers: await discoverProviders() });
 */
export async function discoverProviders(options: DiscoveryOptions = {}): Promise<ProviderClass[]> {
  check(typeof options === 'object' && options !== null, 'discoverProviders', 'an object of options', options);
  const { cwd = '.', except = [] } = options;
  checkString('discoverProviders', cwd);
  check(Array.isArray(except), 'discoverProviders', 'except to be an array of package names', except);
  const format = formatOfCaller(discoverProviders);
  const { dependencies = {}, optionalDependencies = {} } = await readManifest(resolve(cwd), 'this project');
  if (!isRecord(dependencies) || !isRecord(optionalDependencies)) {
    throw broken('this project', 'its dependencies are not an object', 'Mend its package.json.');
  }
  const root = await realpath(cwd);
  const providers: ProviderClass[] = [];
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
    if (except.includes(name)) continue;
    const folder = findPackage(name, root);
    if (folder !== undefined) providers.push(...(await providersOf(name, folder, root, format)));
    else if (!Object.hasOwn(optionalDependencies, name)) {
      throw broken(name, 'it is not installed', 'Install it, or list it under except.');
    }
  }
  return [...new Set(providers)];
}
