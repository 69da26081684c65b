import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { isIn, textOf } from '../resolution/files.js';
import { type OwnSource, ownSourceUnder } from '../resolution/own-source.js';
import { foldersFrom } from '../resolution/packages.js';
import type { Loadings } from './loading.js';

const CODE = /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|astro|mdx)$/;
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`]([^'"`\n]+)['"`]/g;

/** Each file of a package, with the files of that package that seem to import it. */
export type Census = ReadonlyMap<string, readonly string[]>;

/** Who imports a file. It reads a package's own source as text, so that components and `require()` count too. */
export class Importers {
  /** By the folder that was searched. */
  private readonly censuses = new Map<string, Census>();
  private readonly sources = new Map<string, OwnSource>();

  constructor(private readonly loadings: Loadings) {}

  /** `undefined` if the file is in no package. */
  inPackageOf(file: string): Census | undefined {
    const root = this.loadings.graph.project.resolver.packages.rootOf(file);
    if (!existsSync(join(root, 'package.json'))) return undefined;
    const census = this.under(root, root);
    if (census.has(file)) return census;
    // The file is being built though it is not the package's source, so it is part of a program that lies apart.
    const { folders } = this.sourceUnder(root);
    const apart = foldersFrom(dirname(file)).findLast((one) => isIn(one, root) && !folders.includes(one));
    return apart === undefined ? census : this.under(apart, root);
  }

  private under(folder: string, root: string): Census {
    if (!this.censuses.has(folder)) this.censuses.set(folder, this.search(folder, root));
    return this.censuses.get(folder)!;
  }

  private sourceUnder(folder: string): OwnSource {
    const { tsconfigs, bundler } = this.loadings.graph.project.resolver;
    if (!this.sources.has(folder)) this.sources.set(folder, ownSourceUnder(folder, tsconfigs, bundler?.output));
    return this.sources.get(folder)!;
  }

  private search(folder: string, root: string): Census {
    const files = this.sourceUnder(folder).files.filter((file) => CODE.test(file));
    const importers = new Map<string, string[]>(files.map((file) => [file, []]));
    for (const importer of importers.keys()) {
      for (const [, specifier] of textOf(importer).matchAll(IMPORT)) {
        const file = this.loadings.graph.fileOf(importer, specifier);
        if (file === undefined || !isIn(file, root)) continue;
        // What the source imports is part of the program, even if it is generated and git ignores it.
        (importers.get(file) ?? importers.set(file, []).get(file)!).push(importer);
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
