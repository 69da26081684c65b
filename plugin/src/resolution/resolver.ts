import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { ResolverFactory } from 'oxc-resolver';
import { isDeclarationFile } from '../syntax/module.js';
import { isBuiltInModule } from './built-ins.js';
import { exportsOfCommonJs } from './commonjs.js';
import { Packages, foldersFrom, isInstalled } from './packages.js';
import { type Tsconfig, Tsconfigs } from './tsconfig.js';

/** The file that the compiler reads for an import: source, or else a `.d.ts` file. */
export interface Resolution {
  readonly file: string;
  /** The import names what is built from the file, so at run time it loads that. */
  readonly isBuilt?: boolean;
  /** If `rootDirs` led to another folder, the path that the import stands for there. */
  readonly merged?: string;
}

const CONDITIONS = ['node', 'import', 'require'];

/** Finds files as tsc does. It keeps every answer, so a change to the settings or the layout needs a new one. */
export class Resolver {
  private readonly types = new ResolverFactory({ tsconfig: 'auto', conditionNames: CONDITIONS });
  private readonly byFormat = {
    import: this.types.cloneWithOptions({ tsconfig: 'auto', conditionNames: ['node', 'import'] }),
    require: this.types.cloneWithOptions({ tsconfig: 'auto', conditionNames: ['node', 'require'] }),
  };
  private readonly code = this.types.cloneWithOptions({
    tsconfig: 'auto',
    conditionNames: [...CONDITIONS, 'browser'],
    mainFields: ['module', 'main'],
    extensions: ['.js', '.mjs', '.cjs', '.jsx', '.node'],
  });
  readonly tsconfigs = new Tsconfigs(this.types);
  readonly packages = new Packages();
  private readonly resolved = new Map<string, Resolution | undefined>();
  private readonly commonJs = new Map<string, ReadonlySet<string> | undefined>();

  resolve(importer: string, specifier: string): Resolution | undefined {
    const id = `${importer}\0${specifier}`;
    if (!this.resolved.has(id)) this.resolved.set(id, this.search(importer, specifier));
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
    const file = this.code.resolveFileSync(importer, specifier).path;
    return file !== undefined && !isDeclarationFile(file);
  }

  /** Whether Node would refuse to import a name, because it cannot see that a CommonJS package exports it. */
  hidesExport(importer: string, specifier: string, name: string): boolean {
    if (name === 'default' || isBuiltInModule(specifier) || !this.packages.isEsModule(importer)) return false;
    const locate = (from: string, request: string): string | undefined =>
      this.byFormat.import.resolveFileSync(from, request).path;
    const file = locate(importer, specifier);
    if (file === undefined || !/\.c?js$/.test(file) || this.packages.isEsModule(file)) return false;
    if (!this.commonJs.has(file)) this.commonJs.set(file, exportsOfCommonJs(file, locate));
    const names = this.commonJs.get(file);
    // With `__esModule`, bundlers disagree on what the default import is, so it is no way round.
    return names !== undefined && !names.has(name) && !names.has('__esModule');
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

  private search(importer: string, specifier: string): Resolution | undefined {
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
    const conditions = ['types', ...CONDITIONS, ...(tsconfig?.options.customConditions ?? [])];
    const paths = [
      ...(tsconfig?.aliasesOf(specifier) ?? []),
      ...this.packages.targetsOf(importer, specifier, conditions),
    ];
    return this.unbuilt(paths, projects, importer);
  }

  /** A package may have one set of types for `import`, and another for `require`. */
  private formatOf(file: string, tsconfig: Tsconfig | undefined): 'import' | 'require' {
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

function isIn(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder + sep);
}

/** Where a path would be if one of the folders above it were another. */
function moved(path: string, from: string, to: string): string {
  return join(to, relative(from, path));
}
