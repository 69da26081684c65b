import { type Key, nameOf } from '../analysis/keys.js';
import type { Hop } from '../analysis/lookup.js';
import type { Module } from '../syntax/module.js';

/** The imports that a file needs for the keys that it has only as types. */
export class AddedImports {
  /** By what is imported, the statement and its local name. */
  private readonly added = new Map<string, { local: string; statement: string }>();

  constructor(
    private readonly module: Module,
    private readonly specifierOf: (route: Hop) => string,
  ) {}

  /** An expression for a key's value. */
  valueOf(key: Key): string {
    const [route] = key.routes;
    // A bundler looks for a file where the import says, and not in the other `rootDirs`.
    if (!route || (key.isValue && route.target?.merged === undefined)) return nameOf(key);
    const source = JSON.stringify(this.specifierOf(route));
    const { importForm } = this.module;
    if (importForm === 'require') return [`require(${source})`, ...route.path].join('.');
    if (importForm === 'equals') {
      return [this.add((local) => `import ${local} = require(${source}); `), ...route.path].join('.');
    }
    const [name = 'default', ...rest] = route.path;
    return [this.add((local) => `import { ${name} as ${local} } from ${source}; `), ...rest].join('.');
  }

  /** All on one line. */
  toString(): string {
    return [...this.added.values()].map(({ statement }) => statement).join('');
  }

  private add(statementFor: (local: string) => string): string {
    const [id, local] = [statementFor(''), `__keelson_key${this.added.size}`];
    if (!this.added.has(id)) this.added.set(id, { local, statement: statementFor(local) });
    return this.added.get(id)!.local;
  }
}
