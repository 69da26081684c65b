import type { Path } from '../syntax/tree.js';
import { MODULES, MODULE_CLASSES } from './built-in-names.js';

/** Whether a specifier names a module of Node's or Bun's. */
export function isBuiltInModule(specifier: string): boolean {
  return specifier.startsWith('node:') || MODULES.has(specifier);
}

/** Whether such a module has a class of this name. The default export of each is the module itself. */
export function isBuiltInClass(specifier: string, path: Path): boolean {
  const module = MODULES.has(specifier) ? specifier : specifier.replace('node:', '');
  return MODULE_CLASSES.has(`${module}#${path.slice(path[0] === 'default' ? 1 : 0).join('.') || 'default'}`);
}
