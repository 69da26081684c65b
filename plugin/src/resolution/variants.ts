import { basename, dirname } from 'node:path';
import { entriesOf } from './files.js';

/** Which files have others of their name beside them, as `store.ts` has `store.web.ts`. A bundler may prefer those. */
export class Variants {
  private readonly sharedByFolder = new Map<string, ReadonlySet<string>>();

  has(file: string): boolean {
    const folder = dirname(file);
    if (!this.sharedByFolder.has(folder)) {
      const stems = entriesOf(folder)
        .map(({ name }) => stemOf(name))
        .sort();
      this.sharedByFolder.set(folder, new Set(stems.filter((stem, at) => stem === stems[at + 1])));
    }
    return this.sharedByFolder.get(folder)!.has(stemOf(basename(file)));
  }
}

function stemOf(name: string): string {
  return name.split('.')[0]!;
}
