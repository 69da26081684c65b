import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ResolverFactory } from 'oxc-resolver';
import { Module, isDeclarationFile } from '../syntax/module.js';
import { decode } from './text-file.js';

export function isInstalled(file: string): boolean {
  return /[\\/]node_modules[\\/]/.test(file);
}

/** Finds and parses files, and keeps each for as long as it is unchanged on disk. */
export class Project {
  private readonly modules = new Map<string, { module: Module; stamp?: string }>();
  private readonly resolved = new Map<string, string>();
  private readonly packages = new Map<string, string>();
  private readonly types = new ResolverFactory({ tsconfig: 'auto', conditionNames: ['node', 'import', 'require'] });
  private readonly code = this.types.cloneWithOptions({
    tsconfig: 'auto',
    conditionNames: ['node', 'browser', 'import', 'require'],
    mainFields: ['module', 'main'],
    extensions: ['.js', '.mjs', '.cjs', '.jsx', '.node'],
  });

  /** The module for a text that a bundler handed over, which may differ from the file. */
  parse(file: string, text: string): Module {
    const known = this.modules.get(file)?.module;
    if (known?.text === text) return known;
    const module = Module.parse(file, text);
    this.modules.set(file, { module });
    return module;
  }

  /** `undefined` if there is no such file. */
  read(file: string): Module | undefined {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats) return undefined;
    const stamp = `${stats.ctimeMs} ${stats.size}`;
    const known = this.modules.get(file);
    if (known?.stamp === stamp) return known.module;
    const module = this.parse(file, decode(readFileSync(file)).text);
    this.modules.set(file, { module, stamp });
    return module;
  }

  /** The file that the compiler reads for an import: source, or else a `.d.ts` file. */
  locate(importer: string, specifier: string): string | undefined {
    const id = `${dirname(importer)}\0${specifier}`;
    const file = this.resolved.get(id) ?? this.types.resolveDtsSync(importer, specifier).path;
    if (file !== undefined) this.resolved.set(id, file);
    return file;
  }

  /** The module that an import names. */
  follow(importer: string, specifier: string): Module | undefined {
    const attempt = (): Module | undefined => {
      const file = this.locate(importer, specifier);
      return file === undefined ? undefined : this.read(file);
    };
    // The file may have been created or moved since its folder was last looked at.
    return attempt() ?? (this.forgetPaths(), attempt());
  }

  /** Whether an import loads anything at run time. A `.d.ts` file may stand alone. */
  hasCode(importer: string, specifier: string, target: Module): boolean {
    if (!isDeclarationFile(target.file)) return true;
    const file = this.code.resolveFileSync(importer, specifier).path;
    return file !== undefined && !isDeclarationFile(file);
  }

  /** Whether two files belong to one package, so that one may import the other by its path. */
  areSiblings(one: string, other: string): boolean {
    return this.rootOf(one) === this.rootOf(other);
  }

  /** The folder of a file's package, or else the root of its disk. */
  rootOf(file: string): string {
    return this.packageOf(dirname(file));
  }

  /** For when a `tsconfig.json`, a `package.json` or the layout of files may have changed. */
  forgetPaths(): void {
    this.types.clearCache();
    this.resolved.clear();
    this.packages.clear();
  }

  private packageOf(folder: string): string {
    let root = this.packages.get(folder);
    if (root === undefined) {
      const isRoot = existsSync(join(folder, 'package.json')) || dirname(folder) === folder;
      this.packages.set(folder, (root = isRoot ? folder : this.packageOf(dirname(folder))));
    }
    return root;
  }
}
