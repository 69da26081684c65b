import { type Node, type ParseResult, type ParserOptions, type Span, parseSync } from 'oxc-parser';
import { blanked, irrelevantSpans } from './outline.js';
import { type ClassSyntax, classesIn } from './classes.js';
import { type Reference, Scope, nameOf } from './scope.js';
import { type Path, pathOf, spanOf } from './tree.js';
import { type Uses, usesIn } from './uses.js';

/** What an exported name stands for: a name of this module, or with `from`, of another. */
export interface Export extends Reference {
  readonly isType: boolean;
}

export interface ImportStatement extends Span {
  readonly specifier: string;
  readonly isType: boolean;
  /** Whether it names nothing, and so is there to load the file. */
  readonly isBare: boolean;
  /** Where the specifier's opening quote is. */
  readonly quoteAt: number;
  /** What it has between braces. */
  readonly named: readonly Span[];
}

export function isDeclarationFile(file: string): boolean {
  return /\.d\.[cm]?ts$/.test(file);
}

/** What one file declares, imports and exports. It keeps no syntax tree, so a whole project's modules can be kept. */
export class Module {
  readonly scope: Scope;
  readonly classes: readonly ClassSyntax[] = [];
  readonly imports: ImportStatement[] = [];
  readonly exports = new Map<string, Export>();
  /** Each `export * from`. */
  readonly stars: { readonly from: string; readonly isType: boolean }[] = [];
  /** The name in `export = Name`. */
  assigned: Path | undefined;
  /** Where the directives and imports at the top of the file are over. */
  readonly codeStart: number = 0;
  /** The first syntax error. A module that has one is empty. */
  readonly error: { readonly message: string; readonly at: number } | undefined;

  /**
   * Most of the plugin's time would go on building the trees of methods, which say little of wiring. So those parts are
   * left out, if the parser agrees that they were inside classes.
   */
  static parse(file: string, text: string): Module {
    const spans = languageOf(file) === 'ts' ? irrelevantSpans(text) : [];
    const module = new Module(file, text, blanked(text, spans));
    const isInClass = ({ start }: Span): boolean =>
      module.classes.some(({ body }) => body.start < start && start < body.end);
    return spans.every(isInClass) ? module : new Module(file, text, text);
  }

  private constructor(
    readonly file: string,
    readonly text: string,
    outline: string,
  ) {
    this.scope = new Scope(undefined, isDeclarationFile(file));
    const parsed = parse(file, outline);
    const error = parsed.errors.find(({ severity }) => (severity as string) === 'Error');
    this.error = error && { message: error.message, at: error.labels[0]?.start ?? 0 };
    if (error) return;

    const { program } = parsed;
    for (const statement of program.body) this.read(statement);
    if (!this.scope.isAmbient) this.classes = classesIn(program, text, this.scope);
    const first = program.body.find((node) => node.type !== 'ImportDeclaration' && !Reflect.get(node, 'directive'));
    // Decorators before `export` lie outside the statement.
    const decorator = this.classes[0]?.decorators[0];
    this.codeStart = Math.min(first?.start ?? text.length, decorator?.start ?? Infinity);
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
    switch (node.type) {
      case 'ImportDeclaration':
        this.imports.push({
          ...spanOf(node),
          specifier: node.source.value,
          isType: node.importKind === 'type',
          isBare: node.importKind !== 'type' && node.specifiers.length === 0,
          quoteAt: node.source.start,
          named: node.specifiers.filter(({ type }) => type === 'ImportSpecifier').map(spanOf),
        });
        break;
      case 'ExportNamedDeclaration':
        for (const name of declared) this.exports.set(name, { path: [name], isType: false });
        for (const { exported, local, exportKind } of node.specifiers) {
          const isType = node.exportKind === 'type' || exportKind === 'type';
          this.exports.set(nameOf(exported), { path: [nameOf(local)], from: node.source?.value, isType });
        }
        break;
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
        break;
      }
      case 'TSExportAssignment':
        this.assigned = pathOf(node.expression);
    }
  }
}

function parse(file: string, text: string): ParseResult {
  return parseSync(file, text, { lang: languageOf(file), astType: 'ts', preserveParens: false });
}

function languageOf(file: string): ParserOptions['lang'] {
  if (isDeclarationFile(file)) return 'dts';
  return /\.[cm]?ts$/.test(file) ? 'ts' : file.endsWith('.tsx') ? 'tsx' : 'jsx';
}
