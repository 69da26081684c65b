import MagicString from 'magic-string';
import { type Hop, Lookup } from '../analysis/lookup.js';
import { Project, isInstalled } from '../analysis/project.js';
import { relativeSpecifier, specifierFrom } from '../analysis/specifiers.js';
import { type Warning, missingKeys } from '../analysis/warnings.js';
import { mayUseDecorators, wiredList, wiringOf } from '../analysis/wiring.js';
import { type Options, matcherOf } from '../options.js';
import { isDeclarationFile } from '../syntax/module.js';
import { AddedImports } from './imports.js';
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

  constructor(
    options: Options,
    /** For Node, which takes no alias or `.js` for `.ts`, though a type-only import may be written with either. */
    private readonly needsExactPaths = false,
  ) {
    this.includesAll = matcherOf(options);
  }

  accepts(file: string): boolean {
    return SOURCE_FILE.test(file) && !isInstalled(file) && !isDeclarationFile(file);
  }

  /** `undefined` if the file is to stay as it is. One that does not parse is left for the compiler to report. */
  transform(file: string, text: string): Transformed | undefined {
    if (!this.accepts(file)) return undefined;
    const includesAll = this.includesAll(file);
    if (!includesAll && !mayUseDecorators(text)) return undefined;
    const module = this.project.parse(file, text);
    const lookup = new Lookup(this.project);
    const classes = wiringOf(lookup, module, includesAll).filter(({ syntax }) => !hasRecord(syntax));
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

  private specifierOf(file: string, route: Hop): string {
    const target = route.target?.file;
    const isExact = this.needsExactPaths && target && this.accepts(target) && this.project.areSiblings(file, target);
    return isExact ? relativeSpecifier(file, target) : specifierFrom(file, route);
  }
}
