import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { type TsConfigJsonResolved, createFilesMatcher, createPathsMatcher, parseTsconfig } from 'get-tsconfig';
import type { ResolverFactory } from 'oxc-resolver';

/** One `tsconfig.json`, with all that it extends. */
export class Tsconfig {
  readonly folder: string;
  readonly config: TsConfigJsonResolved = {};
  /** Why it cannot be read, as a clause that names it. */
  problem: string | undefined;

  constructor(readonly path: string) {
    this.folder = dirname(path);
    try {
      this.config = parseTsconfig(path);
    } catch (error) {
      this.problem = `${relative('.', path)} cannot be read (${(error as Error).message.replace(/\.$/, '')})`;
    }
  }

  get options(): NonNullable<TsConfigJsonResolved['compilerOptions']> {
    return this.config.compilerOptions ?? {};
  }

  /** Whether an import stays though none of its names is used as a value. */
  get keepsImports(): boolean {
    const { verbatimModuleSyntax, preserveValueImports, importsNotUsedAsValues = 'remove' } = this.options;
    return !!verbatimModuleSyntax || !!preserveValueImports || importsNotUsedAsValues !== 'remove';
  }

  get emitsTypes(): boolean {
    return !!this.options.emitDecoratorMetadata;
  }

  get hasStrictNulls(): boolean {
    return !!(this.options.strictNullChecks ?? this.options.strict);
  }

  get hasBrowserTypes(): boolean {
    return this.options.lib?.some((name) => /^(dom|webworker)$/i.test(name)) ?? true;
  }

  /** The paths of the projects that it refers to. */
  get references(): string[] {
    return (this.config.references ?? [])
      .map(({ path }) => resolve(this.folder, path))
      .map((path) => (path.endsWith('.json') ? path : join(path, 'tsconfig.json')));
  }

  /** Options that hold folders, as absolute paths. */
  folders(...names: ('outDir' | 'declarationDir' | 'rootDir' | 'rootDirs' | 'typeRoots')[]): string[] {
    return names.flatMap((name) => this.options[name] ?? []).map((path) => resolve(this.folder, path));
  }

  /** Where `paths` and `baseUrl` send a specifier. */
  aliasesOf(specifier: string): string[] {
    try {
      return createPathsMatcher(this)?.(specifier) ?? [];
    } catch {
      // The matcher is stricter about `paths` than newer compilers are.
      return [];
    }
  }

  /** Those of the files that it includes. */
  included(files: readonly string[]): string[] {
    const matches = createFilesMatcher(this, true);
    return files.filter((file) => matches(file));
  }
}

/** Finds and keeps the settings of each file. */
export class Tsconfigs {
  private readonly byPath = new Map<string, Tsconfig>();
  private readonly byFile = new Map<string, Tsconfig | undefined>();

  constructor(private readonly finder: ResolverFactory) {}

  /** The settings that a file is compiled with. */
  of(file: string): Tsconfig | undefined {
    if (!this.byFile.has(file)) this.byFile.set(file, this.find(file));
    return this.byFile.get(file);
  }

  /** A project, and all that it refers to at any depth. */
  withReferences(root: Tsconfig | undefined): Tsconfig[] {
    const all = new Set(root && [root]);
    for (const { references } of all) for (const path of references) all.add(this.at(path));
    return [...all];
  }

  /** Every file that was read. */
  get paths(): string[] {
    return [...this.byPath.keys()];
  }

  private at(path: string): Tsconfig {
    if (!this.byPath.has(path)) this.byPath.set(path, new Tsconfig(path));
    return this.byPath.get(path)!;
  }

  private find(file: string): Tsconfig | undefined {
    try {
      const path = this.finder.findTsconfigSync(file)?.tsconfigFilePaths[0];
      return path === undefined ? undefined : this.at(path);
    } catch (error) {
      let folder = dirname(file);
      while (!existsSync(join(folder, 'tsconfig.json')) && dirname(folder) !== folder) folder = dirname(folder);
      const nearest = this.at(join(folder, 'tsconfig.json'));
      // The file at fault may be one that the nearest extends or refers to.
      const { message } = error as Error;
      const [, path, why] = /path: (".*?"), message: (".*")/.exec(message) ?? [];
      const unquoted = (text: string): string => text.slice(1, -1).replace(/\\(.)/g, '$1');
      nearest.problem = `${relative('.', path ? unquoted(path) : nearest.path)} cannot be read (${why ? unquoted(why) : message})`;
      return nearest;
    }
  }
}
