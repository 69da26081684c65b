import { readFileSync, statSync } from 'node:fs';
import { AmbientFiles } from '../resolution/ambient.js';
import type { Bundler } from '../resolution/bundler.js';
import { decode } from '../resolution/files.js';
import { packageNameOf } from '../resolution/packages.js';
import { type Resolution, Resolver } from '../resolution/resolver.js';
import { Module, isDeclarationFile } from '../syntax/module.js';

/** Where an import leads. */
export interface Target extends Partial<Resolution> {
  readonly module: Module;
}

/** The files that have been parsed. They are the same for every bundler, so projects may share them. */
export type Parsed = Map<string, { module: Module; stamp?: string }>;

/** Finds and parses files, and keeps each for as long as it is unchanged on disk. */
export class Project {
  resolver: Resolver;
  /** By the `tsconfig.json`, or the package's file of types, that they are found from. */
  private readonly ambient = new Map<string, AmbientFiles>();

  constructor(
    private readonly bundler?: Bundler,
    private readonly modules: Parsed = new Map(),
  ) {
    this.resolver = this.newResolver();
  }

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

  /** The file that an import names. */
  follow(importer: string, specifier: string): Target | undefined {
    const open = (resolution: Resolution | undefined): Target | undefined => {
      const module = resolution && this.read(resolution.file);
      return module && { ...resolution, module };
    };
    return open(this.resolver.resolve(importer, specifier)) ?? open(this.resolver.resolveAgain(importer, specifier));
  }

  /** The `declare module` blocks for an import: those of its own package, and those that the importer's project has. */
  *blocksOf(importer: string, specifier: string): Generator<Module[]> {
    const blocksIn = (ambient: AmbientFiles | undefined): Module[] => {
      const { name, files = [] } = ambient?.ofModule(specifier) ?? {};
      return files.flatMap((file) => this.blocksIn(file, name));
    };
    for (const entry of specifier.startsWith('.') ? [] : new Set([specifier, packageNameOf(specifier)])) {
      const file = this.resolver.typesOf(importer, entry)?.file;
      if (file === undefined || !isDeclarationFile(file)) continue;
      yield blocksIn(this.ambientFrom(file, () => new AmbientFiles(this.resolver, [file])));
    }
    yield blocksIn(this.ambientOf(importer));
  }

  /** The files and the `declare global` blocks that may declare a global name for a file. */
  globalsOf(user: string, name: string): Module[] {
    return (this.ambientOf(user)?.ofGlobal(name) ?? []).flatMap((file) => {
      const module = this.read(file);
      return module?.isGlobal && module.scope.isAmbient ? [module, ...this.blocksIn(file)] : this.blocksIn(file);
    });
  }

  /** Every file that has been read, the settings included. */
  get files(): string[] {
    return [...this.modules.keys(), ...this.resolver.tsconfigs.paths];
  }

  /** For when a `tsconfig.json`, a `package.json` or the layout of files may have changed. */
  forgetPaths(): void {
    this.resolver = this.newResolver();
    this.ambient.clear();
  }

  private newResolver(): Resolver {
    return new Resolver(this.bundler, (file) => !!this.read(file)?.isBarrel);
  }

  private blocksIn(file: string, name?: string): Module[] {
    return (this.read(file)?.blocks ?? []).filter((block) => block.name === name).map(({ module }) => module);
  }

  private ambientOf(file: string): AmbientFiles | undefined {
    const tsconfig = this.resolver.tsconfigs.of(file);
    return tsconfig && this.ambientFrom(tsconfig.path, () => AmbientFiles.of(this.resolver, tsconfig));
  }

  private ambientFrom(root: string, find: () => AmbientFiles): AmbientFiles {
    if (!this.ambient.has(root)) this.ambient.set(root, find());
    return this.ambient.get(root)!;
  }
}
