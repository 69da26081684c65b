import type MagicString from 'magic-string';
import { type Key, nameOf } from '../analysis/keys.js';
import { specifierFrom } from '../analysis/specifiers.js';
import type { Import, ImportStatement } from '../syntax/imports.js';
import type { Module } from '../syntax/module.js';
import type { Scope } from '../syntax/scope.js';
import type { Path } from '../syntax/tree.js';

/** What lists use of Keelson's. */
export const HELPERS = ['optional', 'ifBound', 'passed', 'value'] as const;

/** Makes the least change to a file's imports that gives its lists their values, in the file's own style. */
export class ImportEditor {
  /** Imports of types that are to be of values. */
  private readonly promoted = new Set<Import>();
  /** By specifier, then by exported name, which is empty for the whole module: the local name. */
  private readonly added = new Map<string, Map<string, string>>();

  constructor(
    private readonly module: Module,
    private readonly code: MagicString,
  ) {}

  /** The name by which a list can call a function of Keelson's. */
  helper(name: (typeof HELPERS)[number], scope: Scope): string {
    return this.imported('keelson', [name], scope, [name, `${name}Dependency`]);
  }

  /** An expression for a key's value. With `staysType`, the file's own import of it is left as it is. */
  valueOf(key: Key, scope: Scope, staysType: boolean): string {
    const { isValue, reference, routes } = key;
    if (isValue) return nameOf(key);
    const route = routes[0]!;
    const own = reference.from === undefined ? this.importOf(reference.path[0]!, scope) : undefined;
    if (!staysType && own?.specifier === route.specifier && route.importer.file === this.module.file) {
      this.promoted.add(own);
      return nameOf(key);
    }
    // The value comes from further in or by another door, under a name of its own.
    const specifier = specifierFrom(this.module.file, route);
    const [name = 'default', member] = route.path;
    const wanted = name !== 'default' ? name : member ? identifierFor(specifier) : (reference.path.at(-1) ?? name);
    return this.imported(specifier, route.path, scope, [`${wanted}Key`]);
  }

  finish(): void {
    for (const statement of this.module.imports) this.promote(statement);
    for (const [specifier, names] of this.added) this.add(specifier, names);
  }

  private importOf(name: string, scope: Scope): Import | undefined {
    return scope
      .ownerOf(name)
      ?.names.get(name)
      ?.find((one) => one.kind === 'import');
  }

  /** An expression for an export, by an import that the file has already, or by the first wanted name that is free. */
  private imported(specifier: string, path: Path, scope: Scope, wanted: readonly string[]): string {
    const { importForm, scope: top } = this.module;
    const takesWhole = importForm !== 'import' && !this.listingOf(specifier);
    const [name, ...rest] = takesWhole ? ['', ...path] : path.length > 0 ? path : ['default'];
    const known = [...top.names.keys()].find((local) => {
      const own = this.importOf(local, scope);
      return own?.specifier === specifier && own.path.join() === name && !own.isType;
    });
    if (known !== undefined) return [known, ...rest].join('.');

    const names = this.added.get(specifier) ?? new Map<string, string>();
    this.added.set(specifier, names);
    if (!names.has(name!)) {
      const choices = takesWhole && path.length > 0 ? [`${identifierFor(specifier)}Key`] : wanted;
      let local = choices.find((one) => this.isFree(one)) ?? choices.at(-1)!;
      while (!this.isFree(local)) local += '_';
      names.set(name!, local);
    }
    return [names.get(name!), ...rest].join('.');
  }

  /** A statement that takes values from a module between braces, and so can take more. */
  private listingOf(specifier: string): ImportStatement | undefined {
    return this.module.imports.find((one) => one.specifier === specifier && !one.isType && one.named.length > 0);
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

  private add(specifier: string, locals: ReadonlyMap<string, string>): void {
    const { imports, text, codeStart, importForm } = this.module;
    const listing = this.listingOf(specifier);
    const as = listing && listing.form !== 'import' ? ': ' : ' as ';
    const names = [...locals].map(([name, local]) => (name === local ? name : name + as + local)).join(', ');
    if (listing) return void this.code.appendLeft(listing.named.at(-1)!.end, `, ${names}`);

    const model = imports.findLast(({ end }) => end <= codeStart) ?? imports[0];
    const quote = model ? text[model.quoteAt]! : "'";
    const source = quote + specifier + quote;
    const semicolon = !model || text[model.end - 1] === ';' ? ';' : '';
    const required = `${importForm === 'equals' ? 'import' : 'const'} ${locals.get('')} = require(${source})`;
    const statement = (locals.has('') ? required : `import { ${names} } from ${source}`) + semicolon;
    const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
    // A comment at the end of the last import's line stays with it.
    const rest = model && /^[ \t]*(?:\/\/.*)?(?=[\r\n])/.exec(text.slice(model.end));
    if (rest) this.code.appendLeft(model.end + rest[0].length, lineEnd + statement);
    else this.code.appendLeft(model?.start ?? codeStart, statement + lineEnd);
  }
}

/** The `mailer` of `./mailer.js`. */
function identifierFor(specifier: string): string {
  const words = specifier.replace(/^.*\/|\.[cm]?[jt]sx?$/g, '').match(/[a-z][a-z\d]*/gi) ?? ['module'];
  return words.map((word, at) => (at === 0 ? word : word[0]!.toUpperCase() + word.slice(1))).join('');
}
