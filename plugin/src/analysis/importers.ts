import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import type { ImportGraph } from './import-graph.js';
import { decode } from './text-file.js';

const CODE = '**/*.{js,mjs,cjs,jsx,ts,mts,cts,tsx,vue,svelte,astro,mdx}';
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`]([^'"`\n]+)['"`]/g;

/** Who imports a file. It reads a whole package as text, so that components and `require()` count too. */
export class Importers {
  private readonly packages = new Map<string, ReadonlyMap<string, readonly string[]>>();

  constructor(private readonly graph: ImportGraph) {}

  /** The files of its own package that seem to import a file. `undefined` if it is in no package. */
  of(file: string): readonly string[] | undefined {
    const root = this.graph.project.rootOf(file);
    if (!existsSync(join(root, 'package.json'))) return undefined;
    if (!this.packages.has(root)) this.packages.set(root, this.search(root));
    return this.packages.get(root)!.get(file) ?? [];
  }

  private search(cwd: string): Map<string, string[]> {
    const importers = new Map<string, string[]>();
    for (const importer of globSync(CODE, {
      cwd,
      absolute: true,
      ignore: ['**/node_modules'],
      followSymbolicLinks: false,
    })) {
      for (const [, specifier] of textOf(importer).matchAll(IMPORT)) {
        const file = this.graph.fileOf(importer, specifier);
        if (file !== undefined) (importers.get(file) ?? importers.set(file, []).get(file)!).push(importer);
      }
    }
    return importers;
  }
}

/** A build that is running may remove its old output meanwhile. What cannot be read cannot import anything. */
function textOf(file: string): string {
  try {
    return decode(readFileSync(file)).text;
  } catch {
    return '';
  }
}
