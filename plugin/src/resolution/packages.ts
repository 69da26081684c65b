import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type PathConditionsMap, resolveExports, resolveImports } from 'resolve-pkg-maps';

interface Manifest {
  readonly name?: string;
  readonly type?: string;
  readonly types?: string;
  readonly typings?: string;
  readonly main?: string;
  readonly browser?: unknown;
  readonly exports?: PathConditionsMap;
  readonly imports?: PathConditionsMap;
}

export function isInstalled(file: string): boolean {
  return /[\\/]node_modules[\\/]/.test(file);
}

/** The `@a/b` of `@a/b/c`. */
export function packageNameOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

/** A folder, and each one above it. */
export function foldersFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersFrom(dirname(folder))];
}

/** What `package.json` files say. */
export class Packages {
  private readonly roots = new Map<string, string>();
  private readonly manifests = new Map<string, Manifest>();

  /** The folder of a file's package, or else the root of its disk. */
  rootOf(file: string): string {
    const folder = dirname(file);
    if (!this.roots.has(folder)) {
      const isRoot = existsSync(join(folder, 'package.json')) || dirname(folder) === folder;
      this.roots.set(folder, isRoot ? folder : this.rootOf(folder));
    }
    return this.roots.get(folder)!;
  }

  /** Whether two files belong to one package, so that one may import the other by its path. */
  areSiblings(one: string, other: string): boolean {
    return this.rootOf(one) === this.rootOf(other);
  }

  /** Whether Node takes a file for an ES module. */
  isEsModule(file: string): boolean {
    return /\.m[jt]s$/.test(file) || (!/\.c[jt]s$/.test(file) && this.manifestAt(this.rootOf(file)).type === 'module');
  }

  /** Whether a file's package has a table of files that replace others in a browser. */
  replacesFiles(file: string): boolean {
    return typeof this.manifestAt(this.rootOf(file)).browser === 'object';
  }

  /** The paths that a package's name or a `#name` stands for, whether or not anything is there. */
  targetsOf(importer: string, specifier: string, conditions: readonly string[]): string[] {
    const own = this.rootOf(importer);
    const { name: ownName, imports = {} } = this.manifestAt(own);
    if (specifier.startsWith('#')) {
      return orNone(() => resolveImports(imports, specifier, conditions))
        .filter((target) => !target.startsWith('#'))
        .flatMap((target) =>
          target.startsWith('.') ? resolve(own, target) : this.targetsOf(importer, target, conditions),
        );
    }
    const name = packageNameOf(specifier);
    const places = foldersFrom(dirname(importer)).map((folder) => join(folder, 'node_modules', name));
    const link = name === ownName ? own : places.find((place) => existsSync(place));
    if (link === undefined) return [];
    const root = realpathSync(link);
    const subpath = specifier.slice(name.length + 1);
    const { exports, types, typings, main } = this.manifestAt(root);
    const fields = subpath ? [subpath] : [types, typings, main, 'index'].filter((one) => typeof one === 'string');
    return (exports ? orNone(() => resolveExports(exports, subpath, conditions)) : fields).map((one) =>
      resolve(root, one),
    );
  }

  private manifestAt(root: string): Manifest {
    if (!this.manifests.has(root)) {
      const [manifest] = orNone(() => [
        JSON.parse(readFileSync(join(root, 'package.json'), 'utf8').trim()) as Manifest,
      ]);
      this.manifests.set(root, manifest ?? {});
    }
    return this.manifests.get(root)!;
  }
}

/** A manifest that is missing, or that does not offer a path, leads nowhere. */
function orNone<T>(find: () => T[]): T[] {
  try {
    return find();
  } catch {
    return [];
  }
}
