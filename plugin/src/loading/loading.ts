import { basename } from 'node:path';
import type { Key } from '../analysis/keys.js';
import { type Hop, Lookup } from '../analysis/lookup.js';
import { type WiredClass, wiredList, wiringOf } from '../analysis/wiring.js';
import type { Module } from '../syntax/module.js';
import type { Use } from '../syntax/uses.js';
import type { ImportGraph } from './import-graph.js';

/** How the plugin or the command changes a file. */
export interface Policy {
  /** Whether a file's classes are wired though they have no decorator. */
  readonly includesAll: (file: string) => boolean;
  /** The imports that could be added for a key which is only a type where it is used, the best first. */
  readonly routesOf: (key: Key) => readonly Hop[];
  /** Whether a class loses its decorators, and with them the types that a compiler would emit. */
  readonly lowers: (wired: WiredClass) => boolean;
  /** Whether an import of a type becomes that of the key. If not, the key's import comes after the others. */
  readonly promotesImports: boolean;
  /** Whether the host keeps unused imports, as Node does when it strips types. With no value, the settings say. */
  readonly keepsImports?: boolean | undefined;
}

/** A use of an import that runs as its file loads, or an `await import()` there. */
export interface Read {
  readonly reader: Loading;
  readonly name: string;
  readonly at: number;
  /** The barrels on the way, and last the file that declares the name. */
  readonly sources: readonly Loading[];
  /** Whether it is there only if the compiler follows `emitDecoratorMetadata`, which not all do. */
  readonly isEmitted?: boolean;
  /** Whether the reader waits for its source, so that it does not help if the reader starts first. */
  readonly isAwaited?: boolean;
}

/** One statement that may load a file. */
export interface Load {
  readonly target: Loading;
  /** What keeps it before any wiring: its use or the settings, an emitted type, or nothing. */
  readonly keptBy: 'code' | 'emitted' | undefined;
}

interface Study {
  readonly loads: readonly Load[];
  readonly reads: readonly Read[];
  readonly isScript: boolean;
}

/** The files of one build, each with one `Loading`. */
export class Loadings {
  private readonly byFile = new Map<string, Loading>();

  constructor(
    readonly graph: ImportGraph,
    readonly policy: Policy,
  ) {}

  of(file: string): Loading {
    if (!this.byFile.has(file)) this.byFile.set(file, new Loading(this, file, this.byFile.size));
    return this.byFile.get(file)!;
  }
}

/** What a file does as it loads. That takes a second parse, so each part is worked out when it is first needed. */
export class Loading {
  private studied: Study | undefined;
  private wired: readonly WiredClass[] | undefined;

  constructor(
    private readonly all: Loadings,
    readonly file: string,
    /** Its number among the files of the build. */
    readonly id: number,
  ) {}

  get module(): Module | undefined {
    const module = this.all.graph.project.read(this.file);
    return module?.error ? undefined : module;
  }

  get study(): Study {
    return (this.studied ??= this.examine());
  }

  /** Whether a program may well start here: it calls code as it loads, or has the name of a first file. */
  get looksLikeEntry(): boolean {
    return /^(?:index|main)\./.test(basename(this.file)) || this.study.isScript;
  }

  /** Whether any statement of it could load a file of its own cycle. If none could, it reads from none. */
  get mayLoadCycle(): boolean {
    const { graph } = this.all;
    const cycle = graph.cycleOf(this.file);
    return !!this.module?.requests.some(({ specifier }) => cycle.has(graph.fileOf(this.file, specifier) ?? ''));
  }

  /** The keys of its parameters, before any is refused. */
  get keys(): Key[] {
    return this.classes
      .flatMap(({ signatures }) => signatures.flatMap(({ parameters }) => parameters))
      .flatMap(({ key }) => (key?.kind === 'key' ? [key] : []));
  }

  private get classes(): readonly WiredClass[] {
    if (this.wired) return this.wired;
    const { module, all } = this;
    return (this.wired = module
      ? wiringOf(new Lookup(all.graph.project), module, all.policy.includesAll(this.file))
      : []);
  }

  private examine(): Study {
    const { module, file, classes, all } = this;
    if (!module) return { loads: [], reads: [], isScript: false };
    const { graph, policy } = all;
    const lookup = new Lookup(graph.project);
    const find = ({ path }: Use): ReturnType<Lookup['find']> => lookup.find({ module, scope: module.scope }, { path });
    const isImported = ({ path }: Use): boolean =>
      module.scope.names.get(path[0]!)!.some((one) => one.kind === 'import' && graph.fileOf(file, one.specifier));

    // A list from keelson-wire is wiring too, and is written anew.
    const lists = classes.flatMap(({ decorators }) =>
      [...decorators.keys()].flatMap((one) => wiredList(module, one) ?? []),
    );
    const uses = module.uses((at) => lists.some(({ start, end }) => start <= at && at < end));

    const settings = graph.project.resolver.tsconfigs.of(file);
    const keepsAll = /\.[cm]?jsx?$/.test(file) || (policy.keepsImports ?? settings?.keepsImports);
    const emitted = (settings?.emitsTypes ? uses.emitted : [])
      .filter((type) => isImported(type) && !(type.isNullable && settings?.hasStrictNulls))
      .map((type) => ({ ...type, ...find(type) }))
      .filter(({ isValue, meaning }) => isValue && meaning.kind !== 'type');
    const emittedNames = new Set(emitted.map(({ path }) => path[0]));

    const loads = module.requests.flatMap(({ specifier, locals, isAlwaysKept }): Load[] => {
      const target = graph.fileOf(file, specifier);
      const isKept = isAlwaysKept || keepsAll || locals.some((name) => uses.names.has(name));
      const keptBy = isKept ? 'code' : locals.some((name) => emittedNames.has(name)) ? 'emitted' : undefined;
      return target === undefined ? [] : [{ target: all.of(target), keptBy }];
    });

    const lowered = new Set(classes.filter(policy.lowers).map(({ syntax }) => syntax.body.start));
    const emittedReads = emitted.filter(
      ({ isEarly, owner, meaning }) =>
        isEarly && !lowered.has(owner) && meaning.kind === 'declared' && meaning.declaration.kind === 'class',
    );
    const readOf = (use: Use, isEmitted: boolean): Read => {
      const files = find(use).hops.flatMap(({ importer, specifier }) => graph.fileOf(importer.file, specifier) ?? []);
      return {
        reader: this,
        name: use.path.join('.'),
        at: use.at,
        sources: files.map((one) => all.of(one)),
        isEmitted,
      };
    };
    const waits = module.requests.flatMap(({ specifier, at, isAwaited }): Read[] => {
      const target = isAwaited ? graph.fileOf(file, specifier) : undefined;
      return target === undefined
        ? []
        : [{ reader: this, name: specifier, at, sources: [all.of(target)], isAwaited: true }];
    });
    const reads = [
      ...waits,
      ...uses.early.filter(isImported).map((use) => readOf(use, false)),
      ...emittedReads.map((use) => readOf(use, true)),
    ];
    return { loads, reads, isScript: uses.isScript };
  }
}
