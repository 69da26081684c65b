import { isBuiltInModule } from '../resolution/built-ins.js';
import type { Module } from '../syntax/module.js';
import type { Project } from './project.js';

type Star = Module['stars'][number];

const indexes = new WeakMap<Module, Map<string, Star[]>>();

/**
 * For each name, the `export *` statements of a barrel that gave it, so that a search need not open every file behind
 * the barrel. It is only a hint: those files may have changed since.
 */
export function starsByName(project: Project, barrel: Module): Map<string, Star[]> {
  let index = indexes.get(barrel);
  if (index) return index;
  indexes.set(barrel, (index = new Map<string, Star[]>()));
  const seen = new Set([barrel]);
  for (const star of barrel.stars) {
    const open: [Module, Star][] = [[barrel, star]];
    for (const [importer, { from }] of open) {
      const module = isBuiltInModule(from) ? undefined : project.follow(importer.file, from)?.module;
      if (!module || seen.has(module)) continue;
      seen.add(module);
      for (const name of module.exports.keys()) index.set(name, [...new Set(index.get(name)).add(star)]);
      for (const next of module.stars) open.push([module, next]);
    }
  }
  return index;
}
