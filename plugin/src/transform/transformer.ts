import MagicString from 'magic-string';
import { ImportGraph } from '../analysis/import-graph.js';
import { LoadOrder } from '../analysis/load-order.js';
import { type Hop, Lookup } from '../analysis/lookup.js';
import { Project, isInstalled } from '../analysis/project.js';
import { relativeSpecifier, specifierFrom } from '../analysis/specifiers.js';
import { type Warning, missingKeys } from '../analysis/warnings.js';
import { mayUseDecorators, wiredList } from '../analysis/wiring.js';
import { type Options, matcherOf } from '../options.js';
import { isDeclarationFile } from '../syntax/module.js';
import { AddedImports, routeOf } from './imports.js';
import { lineBreaksIn } from './lines.js';
import { lowerDecorators } from './lowering.js';
import { hasRecord, recordOf } from './record.js';

export const SOURCE_FILE = /\.(?:[cm]?[jt]s|[jt]sx)$/;

export interface Transformed {
  /** Every statement is on the line where it was. */
  readonly code: string;
  /** A source map, as JSON. */
  readonly map: () => string;
  readonly warnings: readonly Warning[];
  /** The other files of the project on which the result depends. */
  readonly watchFiles: readonly string[];
  /** Those files, and the installed ones too. */
  readonly dependencies: readonly string[];
}

/** What each bundler plugin and the loader run on a file. */
export class Transformer {
  readonly project = new Project();
  private readonly includesAll: (file: string) => boolean;
  private order: LoadOrder;
  /** For each file, what it was last transformed with. */
  private readonly seen = new Map<string, { order: LoadOrder; consulted: ReadonlySet<string> }>();

  constructor(
    options: Options,
    /** For Node, which takes no alias or `.js` for `.ts`, though a type-only import may be written with either. */
    private readonly needsExactPaths = false,
  ) {
    this.includesAll = matcherOf(options);
    this.order = this.newOrder();
  }

  accepts(file: string): boolean {
    return SOURCE_FILE.test(file) && !isInstalled(file) && !isDeclarationFile(file);
  }

  /** `undefined` if the file is to stay as it is. One that does not parse is left for the compiler to report. */
  transform(file: string, text: string): Transformed | undefined {
    if (!this.accepts(file)) return undefined;
    const order = this.orderFor(file);
    const lookup = new Lookup(this.project);
    this.seen.set(file, { order, consulted: lookup.consulted });
    if (!this.includesAll(file) && !mayUseDecorators(text)) return undefined;
    const module = this.project.parse(file, text);
    const classes = order.wiringOf(lookup, module).filter(({ syntax }) => !hasRecord(syntax));
    if (classes.length === 0) return undefined;

    const code = new MagicString(text);
    const imports = new AddedImports((route) => this.specifierOf(file, route));
    for (const wired of classes) {
      code.appendLeft(wired.syntax.body.start + 1, ` ${recordOf(wired, (key) => imports.valueOf(key))}`);
      // A list from keelson-wire would outrank the record, and may be out of date.
      for (const decorator of wired.decorators.keys()) {
        const list = wiredList(module, decorator);
        if (list) code.update(list.start, list.end, lineBreaksIn(code, list.start, list.end));
      }
      lowerDecorators(code, wired);
    }
    code.appendLeft(module.codeStart, imports.toString());
    const dependencies = [...lookup.consulted].filter((other) => other !== file);
    return {
      code: code.toString(),
      map: () => code.generateMap({ source: file, includeContent: true, hires: 'boundary' }).toString(),
      warnings: classes.flatMap(({ signatures }) => signatures.flatMap((signature) => missingKeys(module, signature))),
      watchFiles: dependencies.filter((other) => !isInstalled(other)),
      dependencies,
    };
  }

  /** What is known of the imports serves one build. A file that comes twice, or after a change, begins another. */
  private orderFor(file: string): LoadOrder {
    const last = this.seen.get(file);
    const isStale = (other: string): boolean => this.order.graph.isStale(other);
    if (last && (last.order === this.order || [file, ...last.consulted].some(isStale))) this.order = this.newOrder();
    return this.order;
  }

  private newOrder(): LoadOrder {
    const graph = new ImportGraph(this.project, ({ file, text }) => this.includesAll(file) || mayUseDecorators(text));
    return new LoadOrder(graph, { includesAll: this.includesAll, routeOf });
  }

  private specifierOf(file: string, route: Hop): string {
    const target = route.target?.file;
    const isExact = this.needsExactPaths && target && this.accepts(target) && this.project.areSiblings(file, target);
    return isExact ? relativeSpecifier(file, target) : specifierFrom(file, route);
  }
}
