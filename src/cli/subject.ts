import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isProviderClass } from '../application/providers.js';
import { familyOf } from '../container/children.js';
import { Container } from '../container/container.js';
import { ContainerError } from '../errors.js';
import { isRoot } from '../inspect/roots.js';
import type { Brief } from '../inspect/survey.js';
import { isKey, isObject, nameOf } from '../keys.js';
import { collectDecorated } from '../metadata/declarations.js';
import { STORE, storeOf } from '../ownership/store.js';
import { probe } from '../probes.js';
import { Misuse, type Subject } from './commands.js';

interface Module {
  default?: unknown;
  roots?: unknown;
  checks?: unknown;
}

/** Imports a user's module and takes the container from it. `withDecorated` adds every decorated class to its roots. */
export async function loadSubject(file: string, withDecorated: boolean): Promise<Subject> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Misuse(`There is no file ${file}.`);
  const decorated = withDecorated ? collectDecorated() : undefined;
  let module: Module;
  let container: unknown;
  try {
    module = (await import(pathToFileURL(resolve(file)).href)) as Module;
    // CommonJS that was compiled from a module has its exports one level down.
    if (isObject(module.default) && Object.hasOwn(module.default, 'default')) module = module.default;
    container = await (typeof module.default === 'function' ? (module.default as () => unknown)() : module.default);
  } catch (error) {
    if (error instanceof ContainerError) throw error;
    const needsLoader =
      /\.[cm]?tsx?$/.test(file) &&
      (error instanceof SyntaxError ||
        /^ERR_(UNKNOWN_FILE|UNSUPPORTED_TYPESCRIPT)/.test(String((error as { code?: string })?.code)));
    const advice = needsLoader
      ? `\nFor TypeScript, name the compiled file, or use your loader: NODE_OPTIONS='--import ${loaderFor(file)}' keelson …`
      : '';
    throw new Misuse(`Cannot load ${file}: ${String(error)}${advice}`);
  }
  if (!(container instanceof Container)) {
    if (isObject(container) && STORE in container) {
      throw new Misuse(`${file} uses another copy of Keelson. Run that copy's command: npx keelson`);
    }
    throw new Misuse(
      `The default export of ${file} must be a container, or a function that returns one. It gives ${nameOf(container)}.`,
    );
  }
  const { roots = [] } = module;
  if (!isListOf(roots, isRoot)) {
    throw new Misuse(`The export "roots" of ${file} must be an array of keys, or of [Class, 'method'] pairs.`);
  }
  const checks = checksIn(module, file);
  // A class that `checks` names, or that a child binds, is checked where it runs and need not work on the root.
  const ofChildren = familyOf(storeOf(container))
    .slice(1)
    .flatMap(({ registry }) => [...registry.bindings.keys()]);
  const checkedApart = new Set<unknown>([...checks.flatMap((each) => each.roots.flat()), ...ofChildren]);
  return {
    container,
    roots: [...roots, ...[...(decorated?.classes ?? [])].filter((type) => !checkedApart.has(type))],
    checks,
    // A provider's `boot` is checked as the application calls it.
    methodOwners:
      decorated && [...decorated.methodOwners].filter((type) => !isProviderClass(type) && !checkedApart.has(type)),
  };
}

function isListOf<Item>(list: unknown, isItem: (item: unknown) => item is Item): list is Item[] {
  return Array.isArray(list) && list.every(isItem);
}

function checksIn({ checks }: Module, file: string): Brief[] {
  // A module may export something else under this name, such as its health checks.
  const all = [checks].flat();
  if (!all.some((each) => probe(each, 'roots') ?? probe(each, 'supplied'))) return [];
  return all.map((each) => {
    const { roots, supplied, ...rest } = Object(each) as Record<string, unknown>;
    if (
      Object.keys(rest).length === 0 &&
      isListOf(roots, isRoot) &&
      (supplied === undefined || isListOf(supplied, isKey))
    ) {
      return { roots, supplied, isOfEverything: false };
    }
    throw new Misuse(`Each of the "checks" of ${file} must be { roots, supplied }, with an array of keys in both.`);
  });
}

/** A project that has the plugin relies on what it records, which tsx alone would leave out. */
function loaderFor(file: string): string {
  try {
    createRequire(resolve(file)).resolve('unplugin-keelson/package.json');
    return 'unplugin-keelson/register';
  } catch {
    return 'tsx';
  }
}
