import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Container } from '../container/container.js';
import { ContainerError } from '../errors.js';
import { isObject, nameOf } from '../keys.js';
import { collectDecorated } from '../metadata/declarations.js';
import { type Dependency, isDependency } from '../metadata/dependencies.js';
import { STORE } from '../ownership/store.js';
import { Misuse, type Subject } from './commands.js';

interface Module {
  default?: unknown;
  roots?: unknown;
}

/** Imports a user's module and takes the container from it. `withDecorated` adds every decorated class to its roots. */
export async function loadSubject(file: string, withDecorated: boolean): Promise<Subject> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Misuse(`There is no file ${file}.`);
  const decorated = withDecorated ? collectDecorated() : [];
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
      ? `\nFor TypeScript, name the compiled file, or use your loader: NODE_OPTIONS='--import tsx' keelson …`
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
  if (!Array.isArray(roots) || !roots.every(isDependency)) {
    throw new Misuse(`The export "roots" of ${file} must be an array of keys.`);
  }
  return { container, roots: [...(roots as Dependency[]), ...decorated] };
}
