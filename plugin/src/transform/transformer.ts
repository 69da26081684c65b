import MagicString from 'magic-string';
import { type Hop, Lookup } from '../analysis/lookup.js';
import { type Parsed, Project } from '../analysis/project.js';
import { relativeSpecifier, specifierFrom } from '../analysis/specifiers.js';
import { type Warning, missingKeys } from '../analysis/warnings.js';
import { mayUseDecorators, wiredList } from '../analysis/wiring.js';
import { ImportGraph } from '../loading/import-graph.js';
import { LoadOrder } from '../loading/load-order.js';
import { type Options, matcherOf } from '../options.js';
import type { Ask, Bundler } from '../resolution/bundler.js';
import { isInstalled } from '../resolution/packages.js';
import { isDeclarationFile } from '../syntax/module.js';
import { AddedImports } from './imports.js';
import { lineBreaksIn } from './lines.js';
import { canLower, lowerDecorators } from './lowering.js';
import { hasRecord, recordOf } from './record.js';

export const SOURCE_FILE = /\.(?:[cm]?[jt]s|[jt]sx)$/;

/** Whether a file is one that wiring may change. */
export function isOwnSource(file: string): boolean {
  return SOURCE_FILE.test(file) && !isInstalled(file) && !isDeclarationFile(file);
}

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
  /** The import cycle that the result depends on too. Its files share the one set, since a copy for each is too much. */
  readonly cycle: ReadonlySet<string> | undefined;
}

/** What the program that runs the transformer is like. */
export interface Host extends Bundler {
  /** Node takes no alias or `.js` for `.ts`, though a type-only import may be written with either. */
  readonly needsExactPaths?: boolean;
  /** Whether it drops only `import type`, if it does not go by the settings. */
  readonly keepsImports?: boolean | undefined;
  /** It never calls `startBuild`, so a file that comes a second time is the sign of a new build. */
  readonly isRuntime?: boolean;
}

/** What each bundler plugin and the loader run on a file. */
export class Transformer {
  private readonly project: Project;
  private readonly includesAll: (file: string) => boolean;
  private order: LoadOrder;
  private readonly seen = new Set<string>();
  private readonly watchedCycles = new Set<ReadonlySet<string>>();
  /** Once the bundler has disagreed with tsc in a build, the files whose imports it has been asked about ahead. */
  private surveyed: Set<string> | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    options: Options,
    private readonly host: Host,
    parsed?: Parsed,
  ) {
    this.project = new Project(host, parsed);
    this.includesAll = matcherOf(options);
    this.order = this.newOrder();
  }

  /** What is known of paths, settings and the order of imports serves one build. */
  startBuild(): void {
    this.project.forgetPaths();
    this.order = this.newOrder();
    this.seen.clear();
    this.watchedCycles.clear();
    this.surveyed = undefined;
  }

  /** What a host must watch for a result, if it keeps one list for the whole build. A cycle is in it only once. */
  filesToWatch({ watchFiles, cycle }: Transformed): string[] {
    if (!cycle || this.watchedCycles.has(cycle)) return [...watchFiles];
    this.watchedCycles.add(cycle);
    return [...watchFiles, ...cycle];
  }

  mayBeWired(file: string, text: string): boolean {
    return isOwnSource(file) && (this.includesAll(file) || mayUseDecorators(text));
  }

  /**
   * For a host that has `rules`. `undefined` if the file is to stay as it is. One that does not parse is left for the
   * compiler to report.
   */
  transform(file: string, text: string): Transformed | undefined {
    if (!isOwnSource(file)) return undefined;
    if (this.host.isRuntime && this.seen.has(file)) this.startBuild();
    this.seen.add(file);
    return this.mayBeWired(file, text) ? this.wire(file, text) : undefined;
  }

  /** The same for a host that can be asked. Files take turns, so that none builds on what another has only assumed. */
  async transformAsking(file: string, text: string, ask: Ask): Promise<Transformed | undefined> {
    if (!this.mayBeWired(file, text)) return undefined;
    const turn = this.lastTurn.then(async () => {
      for (;;) {
        if (this.surveyed) await this.survey(file, this.surveyed, ask);
        const result = this.wire(file, text);
        if (await this.project.resolver.questions.confirm(ask)) return result;
        this.order = this.newOrder();
        this.surveyed ??= new Set();
      }
    });
    this.lastTurn = turn.catch(() => {});
    return turn;
  }

  /** Asks about all that a file leads to. Otherwise each use of an alias would have the cycles found anew. */
  private async survey(first: string, surveyed: Set<string>, ask: Ask): Promise<void> {
    const { graph } = this.order;
    for (let files = surveyed.has(first) ? [] : [first]; files.length > 0;) {
      for (const file of files) {
        surveyed.add(file);
        graph.importsOf(file);
      }
      await this.project.resolver.questions.confirm(ask);
      files = [...new Set(files.flatMap((file) => graph.importsOf(file)))].filter((file) => !surveyed.has(file));
    }
  }

  private wire(file: string, text: string): Transformed | undefined {
    const module = this.project.parse(file, text);
    const lookup = new Lookup(this.project);
    const classes = this.order.wiringOf(lookup, module).filter(({ syntax }) => !hasRecord(syntax));
    if (classes.length === 0) return undefined;

    const code = new MagicString(text);
    const imports = new AddedImports(module, (route) => this.specifierOf(file, route));
    for (const wired of classes) {
      code.appendLeft(wired.syntax.body.start + 1, ` ${recordOf(wired, (key) => imports.valueOf(key))}`);
      // A list from keelson-wire would outrank the record, and may be out of date.
      for (const decorator of wired.decorators.keys()) {
        const list = wiredList(module, decorator);
        if (list) code.update(list.start, list.end, lineBreaksIn(code, list.start, list.end));
      }
      if (canLower(wired)) lowerDecorators(code, wired);
    }
    code.appendLeft(module.codeStart, imports.toString());
    const dependencies = [...lookup.consulted].filter((other) => other !== file);
    return {
      code: code.toString(),
      map: () => code.generateMap({ source: file, includeContent: true, hires: 'boundary' }).toString(),
      warnings: classes.flatMap(({ signatures }) => signatures.flatMap((signature) => missingKeys(module, signature))),
      watchFiles: dependencies.filter((other) => !isInstalled(other)),
      dependencies,
      cycle: lookup.cycle,
    };
  }

  private newOrder(): LoadOrder {
    const graph = new ImportGraph(this.project, ({ file, text }) => this.mayBeWired(file, text));
    return new LoadOrder(graph, {
      includesAll: this.includesAll,
      // Going past the barrels loads no more than the key needs, and closes no cycle through them.
      routesOf: ({ routes }) => routes.toReversed(),
      lowers: canLower,
      promotesImports: false,
      keepsImports: this.host.keepsImports,
    });
  }

  private specifierOf(file: string, route: Hop): string {
    const { module, isBuilt, merged } = route.target ?? {};
    const isExact =
      this.host.needsExactPaths &&
      module &&
      !isBuilt &&
      isOwnSource(module.file) &&
      this.project.resolver.packages.areSiblings(file, module.file);
    const path = isExact ? module.file : merged;
    return path === undefined ? specifierFrom(file, route) : relativeSpecifier(file, path);
  }
}
