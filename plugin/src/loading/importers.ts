import { existsSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { filesUnder, textOf } from '../resolution/files.js';
import type { Loadings } from './loading.js';

const CODE = '**/*.{js,mjs,cjs,jsx,ts,mts,cts,tsx,vue,svelte,astro,mdx}';
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`]([^'"`\n]+)['"`]/g;

/** Each file of a package, with the files of that package that seem to import it. */
export type Census = ReadonlyMap<string, readonly string[]>;

/** Who imports a file. It reads a whole package as text, so that components and `require()` count too. */
export class Importers {
  private readonly packages = new Map<string, Census | undefined>();

  constructor(private readonly loadings: Loadings) {}

  /** `undefined` if the file is in no package. */
  inPackageOf(file: string): Census | undefined {
    const root = this.loadings.graph.project.resolver.packages.rootOf(file);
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
        importers.get(this.loadings.graph.fileOf(importer, specifier) ?? '')?.push(importer);
      }
    }
    const isStray = (file: string): boolean => importers.get(file)!.length === 0 && this.mayBeCopy(root, file);
    const strays = new Set([...new Set([...importers.values()].flat())].filter(isStray));
    return new Map([...importers].map(([file, all]) => [file, all.filter((importer) => !strays.has(importer))]));
  }

  /** Editors keep old copies in dot folders, which tsc passes over too unless its settings name them. */
  private mayBeCopy(root: string, file: string): boolean {
    if (!(sep + relative(root, file)).includes(`${sep}.`)) return false;
    const tsconfig = this.loadings.graph.project.resolver.tsconfigs.of(file);
    return !tsconfig?.included([file]).length && !this.loadings.of(file).looksLikeEntry;
  }
}
