import type MagicString from 'magic-string';
import type { Key } from '../analysis/keys.js';
import type { Hop } from '../analysis/lookup.js';
import { specifierFrom } from '../analysis/specifiers.js';
import type { ImportStatement, Module } from '../syntax/module.js';
import type { Import, Scope } from '../syntax/scope.js';

/** What lists use of Keelson's. */
export const HELPERS = ['optional', 'ifBound', 'passed', 'value'] as const;

/** The import nearest to what the user wrote. */
export function routeOf({ routes }: Key): Hop {
  return routes[0]!;
}

/** Makes the least change to a file's imports that gives its lists their values, in the file's own style. */
export class ImportEditor {
  /** Imports of types that are to be of values. */
  private readonly promoted = new Set<Import>();
  /** By specifier, then by exported name: the local name. */
  private readonly added = new Map<string, Map<string, string>>();

  constructor(
    private readonly module: Module,
    private readonly code: MagicString,
  ) {}

  /** The name by which a list can call a function of Keelson's. */
  helper(name: (typeof HELPERS)[number], scope: Scope): string {
    return this.imported('keelson', name, scope, [name, `${name}Dependency`]);
  }

  /** An expression for a key's value. */
  valueOf(key: Key, scope: Scope): string {
    const { isValue, reference } = key;
    if (isValue) return reference.path.join('.');
    const route = routeOf(key);
    const own = reference.from === undefined ? this.importOf(reference.path[0]!, scope) : undefined;
    if (own?.specifier === route.specifier && route.importer.file === this.module.file) {
      this.promoted.add(own);
      return reference.path.join('.');
    }
    // A barrel exports it only as a type, so the value comes from further in, under a name of its own.
    const [name, ...rest] = route.path as [string, ...string[]];
    const wanted = `${name === 'default' ? (reference.path.at(-1) ?? name) : name}Key`;
    return [this.imported(specifierFrom(this.module.file, route), name, scope, [wanted]), ...rest].join('.');
  }

  finish(): void {
    for (const statement of this.module.imports) this.promote(statement);
    for (const [specifier, names] of this.added) {
      this.add(
        specifier,
        [...names].map(([name, local]) => (name === local ? name : `${name} as ${local}`)).join(', '),
      );
    }
  }

  private importOf(name: string, scope: Scope): Import | undefined {
    return scope
      .ownerOf(name)
      ?.names.get(name)
      ?.find((one) => one.kind === 'import');
  }

  /** The local name of an export: one that the file has already, or the first of the wanted ones that is free. */
  private imported(specifier: string, name: string, scope: Scope, wanted: readonly string[]): string {
    for (const local of this.module.scope.names.keys()) {
      const known = this.importOf(local, scope);
      if (known?.specifier === specifier && known.path[0] === name && !known.isType) return local;
    }
    const names = this.added.get(specifier) ?? new Map<string, string>();
    this.added.set(specifier, names);
    if (!names.has(name)) {
      let local = wanted.find((one) => this.isFree(one)) ?? wanted.at(-1)!;
      while (!this.isFree(local)) local += '_';
      names.set(name, local);
    }
    return names.get(name)!;
  }

  /** Whether a name would mean the import in every class of the file. */
  private isFree(name: string): boolean {
    const isAdded = [...this.added.values()].some((names) => [...names.values()].includes(name));
    return !isAdded && this.module.classes.every(({ scope }) => !scope.ownerOf(name));
  }

  private promote({ start, end, isType, named }: ImportStatement): void {
    const promoted = [...this.promoted].map(({ span }) => span.start).filter((at) => start <= at && at < end);
    if (promoted.length === 0) return;
    for (const at of isType ? [start] : promoted) {
      const keyword = /\btype\b\s*/.exec(this.module.text.slice(at, end))!;
      this.code.remove(at + keyword.index, at + keyword.index + keyword[0].length);
    }
    if (isType) for (const span of named) if (!promoted.includes(span.start)) this.code.appendLeft(span.start, 'type ');
  }

  private add(specifier: string, names: string): void {
    const { imports, text, codeStart } = this.module;
    const last = imports
      .find((one) => one.specifier === specifier && !one.isType && one.named.length > 0)
      ?.named.at(-1);
    if (last) return void this.code.appendLeft(last.end, `, ${names}`);

    const model = imports.findLast(({ end }) => end <= codeStart) ?? imports[0];
    const quote = model ? text[model.quoteAt]! : "'";
    const semicolon = !model || text[model.end - 1] === ';' ? ';' : '';
    const statement = `import { ${names} } from ${quote}${specifier}${quote}${semicolon}`;
    const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
    // A comment at the end of the last import's line stays with it.
    const rest = model && /^[ \t]*(?:\/\/.*)?(?=[\r\n])/.exec(text.slice(model.end));
    if (rest) this.code.appendLeft(model.end + rest[0].length, lineEnd + statement);
    else this.code.appendLeft(model?.start ?? codeStart, statement + lineEnd);
  }
}
