import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder, textOf } from '../resolution/files.js';
import type { ImportGraph } from './import-graph.js';

const CODE = '**/*.{js,mjs,cjs,jsx,ts,mts,cts,tsx,vue,svelte,astro,mdx}';
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`]([^'"`\n]+)['"`]/g;

/** Each file of a package, with the files of that package that seem to import it. */
export type Census = ReadonlyMap<string, readonly string[]>;

/** Who imports a file. It reads a whole package as text, so that components and `require()` count too. */
export class Importers {
  private readonly packages = new Map<string, Census | undefined>();

  constructor(private readonly graph: ImportGraph) {}

  /** `undefined` if the file is in no package. */
  inPackageOf(file: string): Census | undefined {
    const root = this.graph.project.resolver.packages.rootOf(file);
    if (!this.packages.has(root)) {
      this.packages.set(root, existsSync(join(root, 'package.json')) ? this.search(root) : undefined);
    }
    return this.packages.get(root);
  }

  private search(root: string): Census {
    const files = filesUnder(root, CODE)
      .map((file) => join(file))
      .sort();
    const importers = new Map<string, string[]>(files.map((file) => [file, []]));
    for (const importer of files) {
      for (const [, specifier] of textOf(importer).matchAll(IMPORT)) {
        importers.get(this.graph.fileOf(importer, specifier) ?? '')?.push(importer);
      }
    }
    return importers;
  }
}
