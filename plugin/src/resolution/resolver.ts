import { existsSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { type NapiResolveOptions, ResolverFactory } from 'oxc-resolver';
import { isDeclarationFile } from '../syntax/module.js';
import { isBuiltInModule } from './built-ins.js';
import { type Answer, type Bundler, type Listener, Questions } from './bundler.js';
import { exportsOfCommonJs } from './commonjs.js';
import { isIn } from './files.js';
import { Packages, foldersFrom, isInstalled } from './packages.js';
import { Variants } from './variants.js';
import { type Tsconfig, Tsconfigs } from './tsconfig.js';

/** The file that the compiler reads for an import: source, or else a `.d.ts` file. */
export interface Resolution {
  readonly file: string;
  /** At run time the import loads something else, such as what is built from the file. */
  readonly isBuilt?: boolean;
  /** If `rootDirs` led to another folder, the path that the import stands for there. */
  readonly merged?: string;
}

type Format = 'import' | 'require';

const CONDITIONS = ['node', 'import', 'require'];
const CODE = ['.js', '.mjs', '.cjs', '.jsx', '.node'];
const TYPESCRIPT = /\.(?:[cm]?ts|tsx)$/;
const SOURCES_FIRST = {
  extensions: ['.ts', '.tsx', '.mts', '.cts', ...CODE],
  extensionAlias: { '.js': ['.ts', '.tsx', '.js'], '.mjs': ['.mts', '.mjs'], '.cjs': ['.cts', '.cjs'] },
};

/**
 * Finds files as the bundler does, and their types as tsc does. It keeps every answer, so a change to the settings or
 * the layout needs a new one.
 */
export class Resolver {
  readonly tsconfigs: Tsconfigs;
  readonly packages = new Packages();
  readonly questions = new Questions();
  private readonly types: ResolverFactory;
  private readonly byFormat: Record<Format, ResolverFactory>;
  /** These find what a bundler with `rules` loads. */
  private readonly byRules: Record<Format, ResolverFactory> | undefined;
  private readonly code: ResolverFactory;
  private readonly inNode: ResolverFactory;
  private readonly variants = new Variants();
  private readonly resolved = new Map<string, Resolution | undefined>();
  /** The files that the bundler has been found to load, by the import. */
  private readonly loaded = new Map<string, string>();
  private readonly commonJs = new Map<string, ReadonlySet<string> | undefined>();

  constructor(
    /** With none, as under keelson-wire, tsc has the last word. */
    readonly bundler: Bundler | undefined,
    /** Whether a file exports anything that it got from another. */
    private readonly isBarrel: (file: string) => boolean,
  ) {
    const { conditions = ['node'], tsconfig: configFile, rules } = bundler ?? {};
    const tsconfig = configFile === undefined ? 'auto' : { configFile };
    this.types = new ResolverFactory({ tsconfig, conditionNames: CONDITIONS });
    const finder = (conditionNames: string[], more?: NapiResolveOptions): ResolverFactory =>
      this.types.cloneWithOptions({ tsconfig, conditionNames, ...more });
    const finders = (more?: NapiResolveOptions): Record<Format, ResolverFactory> => ({
      import: finder([...conditions, 'import'], more),
      require: finder([...conditions, 'require'], more),
    });
    this.byFormat = finders();
    // With the settings, it would also take their `customConditions`, which only tsc does.
    this.byRules =
      rules &&
      finders({
        ...SOURCES_FIRST,
        tsconfig: undefined,
        mainFields: rules.mainFields,
        aliasFields: rules.aliasFields ?? [],
      });
    this.code = finder([...CONDITIONS, 'browser', ...conditions], { mainFields: ['module', 'main'], extensions: CODE });
    this.inNode = finder(['node', 'import']);
    this.tsconfigs = new Tsconfigs(this.types, configFile);
  }

  /** Until the bundler has answered the `questions`, this may be only what tsc finds. */
  resolve(importer: string, specifier: string): Resolution | undefined {
    const id = `${importer}\0${specifier}`;
    if (this.resolved.has(id)) return this.resolved.get(id);
    const assumed = this.typesOf(importer, specifier);
    this.resolved.set(id, assumed);
    if (this.isInDoubt(importer, specifier, assumed)) {
      const seemsEmpty = !!assumed && isDeclarationFile(assumed.file) && !this.hasCode(importer, specifier);
      this.ask(importer, specifier, assumed?.file, (answer) => {
        this.resolved.set(id, this.corrected(importer, specifier, assumed, answer));
        return this.resolved.get(id) !== assumed || (seemsEmpty && !!answer);
      });
    }
    return this.resolved.get(id);
  }

  /** Looks again for an import, whose file may have been created or moved since its folder was last looked at. */
  resolveAgain(importer: string, specifier: string): Resolution | undefined {
    this.types.clearCache();
    this.resolved.delete(`${importer}\0${specifier}`);
    return this.resolve(importer, specifier);
  }

  /** What is wrong with the settings that a file's imports are found by. */
  problemOf(importer: string): string | undefined {
    return this.tsconfigs.withReferences(this.tsconfigs.of(importer)).find(({ problem }) => problem)?.problem;
  }

  /** Whether an import that has a `.d.ts` file loads anything at run time. The file may stand alone. */
  hasCode(importer: string, specifier: string): boolean {
    const file = this.loaded.get(`${importer}\0${specifier}`) ?? this.code.resolveFileSync(importer, specifier).path;
    return file !== undefined && !isDeclarationFile(file);
  }

  /** Whether Node would refuse to import a name, because it cannot see that a CommonJS package exports it. */
  hidesExport(importer: string, specifier: string, name: string): boolean {
    if (name === 'default' || isBuiltInModule(specifier) || !this.packages.isEsModule(importer)) return false;
    const locate = (from: string, request: string): string | undefined =>
      this.inNode.resolveFileSync(from, request).path;
    const file = locate(importer, specifier);
    if (file === undefined || !/\.c?js$/.test(file) || this.packages.isEsModule(file)) return false;
    if (!this.commonJs.has(file)) this.commonJs.set(file, exportsOfCommonJs(file, locate));
    const names = this.commonJs.get(file);
    // With `__esModule`, bundlers disagree on what the default import is, so it is no way round.
    if (names === undefined || names.has(name) || names.has('__esModule')) return false;
    if (!this.bundler || this.bundler.leavesPackages) return true;
    // A bundler may take another build of the package, which has no default export.
    const isAnother = (answer: Answer): boolean => !!answer && answer !== file;
    this.ask(importer, specifier, file, isAnother);
    return !isAnother(this.loaded.get(`${importer}\0${specifier}`));
  }

  /** The `.d.ts` file that has been built from a source file. */
  declarationsOf(source: string): string | undefined {
    const tsconfig = this.tsconfigs.of(source);
    const [out] = tsconfig?.folders('declarationDir', 'outDir') ?? [];
    if (!tsconfig || out === undefined) return undefined;
    return rootsOf(tsconfig, source)
      .filter((root) => isIn(source, root))
      .map((root) => moved(source, root, out).replace(/\.([cm]?)tsx?$/, '.d.$1ts'))
      .find((file) => existsSync(file));
  }

  /** The file that tsc finds, under the bundler's conditions. */
  typesOf(importer: string, specifier: string): Resolution | undefined {
    const tsconfig = this.tsconfigs.of(importer);
    const format = this.formatOf(importer, tsconfig);
    const file = this.byFormat[format].resolveDtsSync(importer, specifier).path ?? this.fileAt(specifier, importer);
    const projects = this.tsconfigs.withReferences(tsconfig);
    if (file !== undefined) return this.sourceOf(file, projects, importer) ?? { file };
    if (isInstalled(importer)) return undefined;

    if (specifier.startsWith('.') || isAbsolute(specifier)) {
      const path = resolve(dirname(importer), specifier);
      return this.inRootDirs(path, tsconfig, importer) ?? this.unbuilt([path], projects, importer);
    }
    const conditions = [
      'types',
      'import',
      'require',
      ...(this.bundler?.conditions ?? ['node']),
      ...(tsconfig?.options.customConditions ?? []),
    ];
    const paths = [
      ...(tsconfig?.aliasesOf(specifier) ?? []),
      ...this.packages.targetsOf(importer, specifier, conditions),
    ];
    return this.unbuilt(paths, projects, importer);
  }

  private isInDoubt(importer: string, specifier: string, assumed: Resolution | undefined): boolean {
    if (!this.bundler || isInstalled(importer) || isDeclarationFile(importer)) return false;
    if (!assumed) return true;
    // The key of an installed package is imported by the user's own words, which the bundler then resolves.
    if (isInstalled(assumed.file)) return false;
    const { file } = assumed;
    const isPath =
      specifier.startsWith('.') || (this.bundler.followsPaths && this.isByPaths(importer, specifier, file));
    if (!isPath || !this.packages.areSiblings(importer, file)) return true;
    // Most imports are a path to the one file of that name. Its key is imported by that path, and questions are slow.
    return this.packages.replacesFiles(file) || this.variants.has(file) || this.isBarrel(file);
  }

  private isByPaths(importer: string, specifier: string, file: string): boolean {
    return !!this.tsconfigs
      .of(importer)
      ?.aliasesOf(specifier)
      .some((path) => this.fileAt(path, importer) === file);
  }

  private ask(importer: string, specifier: string, assumed: string | undefined, listener: Listener): void {
    const hear = (answer: Answer): boolean => {
      const isFile = !!answer && isAbsolute(answer) && statSync(answer, { throwIfNoEntry: false })?.isFile();
      if (answer) this.loaded.set(`${importer}\0${specifier}`, answer);
      // A module that another plugin makes up is as closed as one that is left out of the bundle.
      return listener(isFile || !answer ? answer : false);
    };
    if (!this.byRules) return this.questions.add([importer, specifier, assumed], hear);
    const isRequired = this.bundler?.rules?.hasCommonJs
      ? !this.packages.isEsModule(importer)
      : /\.c[jt]s$/.test(importer);
    const finder = this.byRules[isRequired ? 'require' : 'import'];
    const requests = [...(this.tsconfigs.of(importer)?.aliasesOf(specifier) ?? []), specifier];
    hear(requests.map((request) => finder.sync(dirname(importer), request).path).find(Boolean));
  }

  /** What an import leads to, given the bundler's answer. It is the very `assumed` if the two agree. */
  private corrected(
    importer: string,
    specifier: string,
    assumed: Resolution | undefined,
    answer: Answer,
  ): Resolution | undefined {
    if (answer === undefined) return assumed;
    if (answer === false) {
      // Nothing outside the bundle knows `paths`, so only the way past such an import can give its key.
      if (assumed && this.isByPaths(importer, specifier, assumed.file)) return assumed;
    } else {
      const file = this.fileAt(answer, importer);
      if (file === assumed?.file || (file === undefined && !assumed)) return assumed;
      if (TYPESCRIPT.test(answer) && !isDeclarationFile(answer)) return { file: file ?? answer };
      if (file !== undefined && !assumed) {
        return this.sourceOf(file, this.tsconfigs.withReferences(this.tsconfigs.of(importer)), importer) ?? { file };
      }
    }
    // The types that tsc finds still hold, but they are not what is loaded.
    return assumed && !assumed.isBuilt ? { ...assumed, isBuilt: true } : assumed;
  }

  /** A package may have one set of types for `import`, and another for `require`. */
  private formatOf(file: string, tsconfig: Tsconfig | undefined): Format {
    const isBundled = !/\.c[jt]s$/.test(file) && /^(es|preserve)/i.test(tsconfig?.options.module ?? '');
    return isBundled || this.packages.isEsModule(file) ? 'import' : 'require';
  }

  private inRootDirs(path: string, tsconfig: Tsconfig | undefined, importer: string): Resolution | undefined {
    const roots = tsconfig?.folders('rootDirs') ?? [];
    const [home] = roots.filter((root) => isIn(path, root)).sort((one, other) => other.length - one.length);
    for (const merged of home === undefined ? [] : roots.map((root) => moved(path, home, root))) {
      const file = this.fileAt(merged, importer);
      if (file !== undefined) return { file, merged };
    }
    return undefined;
  }

  /** The source of the first of some paths that a build has yet to write. */
  private unbuilt(paths: readonly string[], projects: readonly Tsconfig[], importer: string): Resolution | undefined {
    for (const path of paths) {
      // A workspace's packages may be built in order by some other tool, with no references between them.
      const neighbours = this.tsconfigs.withReferences(this.tsconfigs.of(path));
      const source = this.sourceOf(path, [...projects, ...neighbours], importer);
      if (source) return source;
    }
    return undefined;
  }

  /** The source of a path in a project's output. That is read in its place, since the output may be absent or stale. */
  private sourceOf(path: string, projects: readonly Tsconfig[], importer: string): Resolution | undefined {
    if (isInstalled(path)) return undefined;
    for (const project of projects) {
      for (const out of project.folders('outDir', 'declarationDir').filter((one) => isIn(path, one))) {
        for (const root of rootsOf(project, importer)) {
          const file = this.fileAt(moved(path, out, root).replace(/\.d\.([cm]?)ts$/, '.$1js'), importer);
          if (file !== undefined && !isDeclarationFile(file) && !isIn(file, out)) return { file, isBuilt: true };
        }
      }
    }
    return undefined;
  }

  private fileAt(path: string, importer: string): string | undefined {
    return this.types.resolveDtsSync(importer, path).path;
  }
}

/** The folders whose layout a project's output may copy. Before TypeScript 6, the default was the sources' common folder. */
function rootsOf(project: Tsconfig, importer: string): string[] {
  const { folder, options, config } = project;
  if (options.rootDir !== undefined) return project.folders('rootDir');
  const inner = [importer, ...(config.include ?? []).map((glob) => resolve(folder, glob))].flatMap(foldersFrom);
  return [folder, ...inner.filter((one) => isIn(one, folder)).reverse()];
}

/** Where a path would be if one of the folders above it were another. */
function moved(path: string, from: string, to: string): string {
  return join(to, relative(from, path));
}
