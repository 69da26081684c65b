import { type Node, type ParseResult, type ParserOptions, type Span, parseSync } from 'oxc-parser';
import { type ClassSyntax, classesIn } from './classes.js';
import { type ImportStatement, awaitedImportsIn, importStatementOf, nameOf } from './imports.js';
import { blanked, irrelevantSpans } from './outline.js';
import { type Reference, Scope } from './scope.js';
import { type Path, pathOf, spanOf } from './tree.js';
import { type Uses, usesIn } from './uses.js';

/** What an exported name stands for: a name of this module, or with `from`, of another. */
export interface Export extends Reference {
  readonly isType: boolean;
}

/** A statement that may load another module. `import type` and `export type` never do. */
export interface Request {
  readonly specifier: string;
  readonly at: number;
  /** The names that it brings in as values. If none is used, a compiler may drop it. */
  readonly locals: readonly string[];
  /** Whether every compiler keeps it. */
  readonly isAlwaysKept: boolean;
  /** Whether it is an `await import()`, which never ends if that module imports this one. */
  readonly isAwaited?: boolean;
}

export function isDeclarationFile(file: string): boolean {
  return /\.d\.(?:[cm]?|[^./\\]+\.)ts$/.test(file);
}

/**
 * What one file, or one `declare module` block, declares, imports and exports. It keeps no syntax tree, so a whole
 * project's modules can be kept.
 */
export class Module {
  readonly imports: ImportStatement[] = [];
  readonly requests: Request[] = [];
  readonly exports = new Map<string, Export>();
  /** Each `export * from`. */
  readonly stars: { readonly from: string; readonly isType: boolean }[] = [];
  /** The name in `export = Name`. */
  assigned: Path | undefined;
  /** Each `declare module 'name'`, and each `declare global`, which has no name. */
  readonly blocks: { readonly name: string | undefined; readonly module: Module }[] = [];
  /** Whether it has no `import` or `export`, so that what it declares is global. */
  isGlobal = true;
  /** Whether it imports or exports a value in the syntax of ES modules. */
  hasEsSyntax = false;
  classes: readonly ClassSyntax[] = [];
  /** Where the directives and imports at the top of the file are over. */
  codeStart = 0;
  /** The first syntax error. A module that has one is empty. */
  error: { readonly message: string; readonly at: number } | undefined;

  /**
   * Most of the plugin's time would go on building the trees of methods, which say little of wiring. So those parts are
   * left out, if the parser agrees that they were inside classes.
   */
  static parse(file: string, text: string): Module {
    const spans = languageOf(file) === 'ts' ? irrelevantSpans(text) : [];
    const module = Module.fromOutline(file, text, blanked(text, spans));
    const isInClass = ({ start }: Span): boolean =>
      module.classes.some(({ body }) => body.start < start && start < body.end);
    return spans.every(isInClass) ? module : Module.fromOutline(file, text, text);
  }

  private static fromOutline(file: string, text: string, outline: string): Module {
    const parsed = parse(file, outline);
    const error = parsed.errors.find(({ severity }) => (severity as string) === 'Error');
    const module = new Module(
      file,
      text,
      new Scope(undefined, isDeclarationFile(file)),
      error ? [] : parsed.program.body,
    );
    module.error = error && { message: error.message, at: error.labels[0]?.start ?? 0 };
    if (error) return module;

    const { program } = parsed;
    if (!module.scope.isAmbient) module.classes = classesIn(program, text, module.scope);
    for (const { value, start } of /\bimport\s*\(/.test(outline) ? awaitedImportsIn(program) : []) {
      module.requests.push({ specifier: value, at: start, locals: [], isAlwaysKept: true, isAwaited: true });
    }
    const first = program.body.find((node) => node.type !== 'ImportDeclaration' && !Reflect.get(node, 'directive'));
    // Decorators before `export` lie outside the statement.
    const decorator = module.classes[0]?.decorators[0];
    module.codeStart = Math.min(first?.start ?? text.length, decorator?.start ?? Infinity);
    return module;
  }

  private constructor(
    readonly file: string,
    readonly text: string,
    readonly scope: Scope,
    statements: readonly Node[],
  ) {
    for (const statement of statements) this.read(statement);
    // Declarations are exported without the word, unless a statement says which ones are.
    if (!scope.isAmbient || statements.some(listsExports)) return;
    for (const [name, [first]] of scope.names) {
      if (first!.kind !== 'import' && !this.exports.has(name)) this.exports.set(name, { path: [name], isType: false });
    }
  }

  /** The form that an import must have if it is added to this file. */
  get importForm(): 'import' | 'equals' | 'require' {
    const has = (form: string): boolean => this.imports.some((one) => one.form === form && !one.isType);
    if (this.hasEsSyntax || has('await')) return 'import';
    return has('equals') ? 'equals' : has('require') ? 'require' : 'import';
  }

  /** Whether it may export something that it got from another module. */
  get isBarrel(): boolean {
    const isPassedOn = ({ from, path }: Export): boolean =>
      from !== undefined || !!this.scope.names.get(path[0]!)?.some(({ kind }) => kind === 'import' || kind === 'alias');
    return this.stars.length > 0 || this.assigned !== undefined || [...this.exports.values()].some(isPassedOn);
  }

  /** The line and column of a position, both from 1. */
  locate(at: number): { line: number; column: number } {
    const lines = this.text.slice(0, at).split(/\r\n?|\n/);
    return { line: lines.length, column: lines.at(-1)!.length + 1 };
  }

  /** How its code uses its names. This parses the whole file again. */
  uses(isIgnored: (at: number) => boolean): Uses {
    return usesIn(parse(this.file, this.text).program, this.scope, isIgnored);
  }

  private read(node: Node): void {
    const declared = this.scope.declare(node);
    if (node.type !== 'VariableDeclaration') this.readImport(importStatementOf(node));
    for (const part of node.type === 'VariableDeclaration' ? node.declarations : []) {
      const statement = importStatementOf(part);
      this.readImport(statement && { ...statement, ...spanOf(node) });
    }
    if (/^(Import|Export|TSExport)/.test(node.type)) this.isGlobal = false;
    if (/^(Import|Export)/.test(node.type)) {
      this.hasEsSyntax ||= (Reflect.get(node, 'importKind') ?? Reflect.get(node, 'exportKind')) !== 'type';
    }
    switch (node.type) {
      case 'ExportNamedDeclaration': {
        for (const name of declared) this.exports.set(name, { path: [name], isType: false });
        for (const { exported, local, exportKind } of node.specifiers) {
          const isType = node.exportKind === 'type' || exportKind === 'type';
          this.exports.set(nameOf(exported), { path: [nameOf(local)], from: node.source?.value, isType });
        }
        if (!node.source || node.exportKind === 'type') break;
        const isAlwaysKept = node.specifiers.some(({ exportKind }) => exportKind !== 'type');
        this.requests.push({ specifier: node.source.value, at: node.start, locals: [], isAlwaysKept });
        break;
      }
      case 'ExportDefaultDeclaration': {
        const path = pathOf(node.declaration) ?? this.scope.declare(node.declaration);
        if (path.length === 0) this.scope.add('default');
        this.exports.set('default', { path: path.length > 0 ? path : ['default'], isType: false });
        break;
      }
      case 'ExportAllDeclaration': {
        const star = { from: node.source.value, isType: node.exportKind === 'type' };
        if (node.exported) this.exports.set(nameOf(node.exported), { ...star, path: [] });
        else this.stars.push(star);
        if (!star.isType) this.requests.push({ specifier: star.from, at: node.start, locals: [], isAlwaysKept: true });
        break;
      }
      case 'TSExportAssignment':
        this.assigned = pathOf(node.expression);
        break;
      case 'TSModuleDeclaration': {
        const name = node.id.type === 'Literal' ? node.id.value : undefined;
        if (name === undefined && node.kind !== 'global') break;
        const module = new Module(this.file, this.text, new Scope(this.scope, true), node.body?.body ?? []);
        // Every import from a module that is declared with no body is `any`.
        if (!node.body) module.assigned = ['any'];
        this.blocks.push({ name, module }, ...module.blocks);
      }
    }
  }

  private readImport(statement: ImportStatement | undefined): void {
    if (!statement) return;
    this.imports.push(statement);
    const { form, specifier, start, names, isType } = statement;
    if (form === 'equals') this.isGlobal = false;
    const locals = names.filter(([, one]) => !one.isType).map(([local]) => local);
    const isAlwaysKept = names.length === 0 || form === 'require';
    if (!isType && form !== 'await') this.requests.push({ specifier, at: start, locals, isAlwaysKept });
  }
}

function listsExports(node: Node): boolean {
  if (node.type === 'ExportNamedDeclaration') return !node.declaration;
  if (node.type === 'ExportDefaultDeclaration') return !node.declaration.type.endsWith('Declaration');
  return node.type === 'ExportAllDeclaration' || node.type === 'TSExportAssignment';
}

function parse(file: string, text: string): ParseResult {
  return parseSync(file, text, { lang: languageOf(file), astType: 'ts', preserveParens: false });
}

function languageOf(file: string): ParserOptions['lang'] {
  if (isDeclarationFile(file)) return 'dts';
  return /\.[cm]?ts$/.test(file) ? 'ts' : file.endsWith('.tsx') ? 'tsx' : 'jsx';
}
