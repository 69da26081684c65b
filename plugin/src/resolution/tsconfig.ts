import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { type TsConfigJsonResolved, createFilesMatcher, createPathsMatcher, parseTsconfig } from 'get-tsconfig';
import { ResolverFactory } from 'oxc-resolver';
import { isIn } from './files.js';
import { foldersFrom, isInstalled } from './packages.js';

/** One `tsconfig.json`, with all that it extends. */
export class Tsconfig {
  readonly folder: string;
  readonly config: TsConfigJsonResolved = {};
  /** Why it cannot be read, as a clause that names it. */
  problem: string | undefined;
  private matchPaths: ((specifier: string) => string[]) | null = null;

  constructor(readonly path: string) {
    this.folder = dirname(path);
    try {
      this.config = parseTsconfig(path);
    } catch (error) {
      this.problem = problemIn(path, (error as Error).message);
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

  /** The paths that its `include` starts from. */
  get includedPaths(): string[] {
    const { include, files } = this.config;
    return (include ?? (files ? [] : ['.'])).map((glob) => resolve(this.folder, glob.replace(/\/?[^/]*[*?].*/, '')));
  }

  /** The folders that hold nothing but its output. A build may also write beside its source. */
  get outputs(): string[] {
    const sources = [this.folder, ...this.folders('rootDir'), ...this.includedPaths];
    return this.folders('outDir', 'declarationDir').filter((out) => !sources.some((source) => isIn(source, out)));
  }

  /** Options that hold folders, as absolute paths. */
  folders(...names: ('outDir' | 'declarationDir' | 'rootDir' | 'rootDirs' | 'typeRoots')[]): string[] {
    return names.flatMap((name) => this.options[name] ?? []).map((path) => resolve(this.folder, path));
  }

  /** Where `paths` and `baseUrl` send a specifier. */
  aliasesOf(specifier: string): string[] {
    try {
      return (this.matchPaths ??= createPathsMatcher(this))?.(specifier) ?? [];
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

  constructor(
    private readonly finder: ResolverFactory,
    /** The one file that every source is compiled with, if there is such. */
    private readonly chosen: string | undefined,
  ) {}

  /** The settings that a file is compiled with. An installed file has none. */
  of(file: string): Tsconfig | undefined {
    if (isInstalled(file)) return undefined;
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

  at(path: string): Tsconfig {
    if (!this.byPath.has(path)) this.byPath.set(path, new Tsconfig(path));
    return this.byPath.get(path)!;
  }

  private find(file: string): Tsconfig | undefined {
    try {
      const [path, ...bases] = this.finder.findTsconfigSync(file)?.tsconfigFilePaths ?? [];
      const tsconfig = path === undefined ? undefined : this.at(path);
      // Both readers pass over a base that does not parse, unless it is loaded by itself.
      for (const base of bases.filter((one) => !this.byPath.has(one))) this.at(base).problem = syntaxErrorIn(base);
      if (tsconfig) tsconfig.problem ??= bases.map((base) => this.at(base).problem).find(Boolean);
      return tsconfig;
    } catch (error) {
      const nearby = foldersFrom(dirname(file)).map((folder) => join(folder, 'tsconfig.json'));
      const path = this.chosen ?? nearby.find((one) => existsSync(one));
      if (path !== undefined) this.at(path).problem = problemIn(path, (error as Error).message);
      return path === undefined ? undefined : this.at(path);
    }
  }
}

function syntaxErrorIn(configFile: string): string | undefined {
  const { error } = new ResolverFactory({ tsconfig: { configFile } }).sync(dirname(configFile), configFile);
  return error?.includes('JSONError') ? problemIn(configFile, error) : undefined;
}

/** A reader's complaint, as a clause. The resolver's own names the file at fault, which may be another. */
function problemIn(path: string, complaint: string): string {
  const [, culprit = path, why = complaint] =
    /path: "(.*?)", message: "(.*)"/.exec(complaint)?.map((text) => text.replace(/\\(.)/g, '$1')) ?? [];
  return `${relative('.', culprit)} cannot be read (${why.replace(/\.$/, '')})`;
}
