import { isBuiltin } from 'node:module';
import { type Project, isInstalled } from '../analysis/project.js';
import type { Module } from '../syntax/module.js';

/** Which of a project's files import which. It counts imports of types, since wiring may turn them into real ones. */
export class ImportGraph {
  private readonly imports = new Map<string, Module[]>();

  constructor(readonly project: Project) {}

  /** Whether loading one module may load another. */
  reaches(from: Module, to: Module): boolean {
    const seen = new Map([[from.file, from]]);
    for (const module of seen.values()) {
      if (module.file === to.file) return true;
      for (const next of this.importsOf(module)) seen.set(next.file, next);
    }
    return false;
  }

  private importsOf({ file, imports, exports, stars }: Module): Module[] {
    let modules = this.imports.get(file);
    if (!modules) {
      const specifiers = [...imports, ...exports.values(), ...stars].map((one) =>
        'specifier' in one ? one.specifier : one.from,
      );
      modules = [...new Set(isInstalled(file) ? [] : specifiers)].flatMap((specifier) => {
        const target = specifier && !isBuiltin(specifier) && this.project.locate(file, specifier);
        return (target && !isInstalled(target) && this.project.read(target)) || [];
      });
      this.imports.set(file, modules);
    }
    return modules;
  }
}
