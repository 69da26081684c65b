import { basename, relative } from 'node:path';
import type { Module } from '../syntax/module.js';
import type { ImportGraph } from './import-graph.js';
import { Importers } from './importers.js';
import type { Key, NoKey } from './keys.js';
import { type Hop, Lookup } from './lookup.js';
import { type WiredClass, wiredList, wiringOf } from './wiring.js';

/** A use of an import that runs as its file loads. */
interface Read {
  readonly reader: Module;
  readonly name: string;
  readonly at: number;
  /** The file that declares the name, and the barrels on the way. Each must have run. */
  readonly sources: readonly string[];
}

interface Loading {
  /** The files that it loads as it is written. */
  readonly written: readonly string[];
  /** Those, and the ones that wiring would make it load. */
  readonly wired: readonly string[];
  readonly reads: readonly Read[];
  readonly isScript: boolean;
}

const UNREAD: Loading = { written: [], wired: [], reads: [], isScript: false };

export interface Policy {
  /** Whether a file's classes are wired though they have no decorator. */
  readonly includesAll: (file: string) => boolean;
  /** The import that is added for a key which is only a type where it is used. */
  readonly routeOf: (key: Key) => Hop;
}

const FIX =
  'Move what is read into a file of its own, or type the parameter by an interface whose token is in a file of its own.';

/**
 * Keeps wiring from breaking a program as it loads. An import that gave only a type loaded nothing. Once it gives a key
 * it may close a cycle, which is harmless unless a file then runs before another that it reads from.
 */
export class LoadOrder {
  private readonly loadings = new Map<string, Loading>();
  private readonly importers: Importers;

  constructor(
    readonly graph: ImportGraph,
    private readonly policy: Policy,
  ) {
    this.importers = new Importers(graph);
  }

  /** A file's wiring, without the keys that it cannot safely import. */
  wiringOf(lookup: Lookup, module: Module): WiredClass[] {
    return wiringOf(lookup, module, this.policy.includesAll(module.file)).map((wired) => ({
      ...wired,
      signatures: wired.signatures.map((signature) => ({
        ...signature,
        parameters: signature.parameters.map(({ syntax, key }) => ({
          syntax,
          key: (key?.kind === 'key' && this.objectionTo(key, module.file, lookup)) || key,
        })),
      })),
    }));
  }

  private objectionTo(key: Key, file: string, { consulted }: Lookup): NoKey | undefined {
    const target = this.targetOf(key);
    if (target === undefined || !this.graph.cycleOf(target).has(file)) return undefined;
    const cycle = this.graph.cycleOf(target);
    for (const other of cycle) consulted.add(other);
    if (this.loadingOf(file).written.includes(target)) return undefined;

    const reads = [...this.loadedBy(target, 'wired', [file])].flatMap((other) => this.loadingOf(other).reads);
    for (const source of new Set(reads.flatMap(({ sources }) => sources))) {
      if (!cycle.has(source) || !this.loadedBy(source, 'written').has(file)) continue;
      // The source waits for this file, which would wait for these.
      const sooner = this.loadedBy(target, 'wired', [file, source]);
      const read = reads.find(
        ({ reader, sources }) =>
          sooner.has(reader.file) && sources.includes(source) && this.mayStartBefore(source, reader.file, consulted),
      );
      if (!read) continue;
      const place = `${relative('.', read.reader.file)}:${read.reader.locate(read.at).line}`;
      const name = key.reference.path.join('.');
      const why = `importing ${name} would close an import cycle, in which ${place} could read ${read.name} before it exists`;
      return { kind: 'none', cause: 'withheld', why, fix: FIX };
    }
    return undefined;
  }

  /** Whether a file may start to load before another in its cycle does. If not, it has run before the other reads it. */
  private mayStartBefore(source: string, reader: string, consulted: Set<string>): boolean {
    const cycle = this.graph.cycleOf(source);
    const entrances = [...cycle].filter((file) => {
      if (this.loadingOf(file).isScript || /^(?:index|main)\./.test(basename(file))) return true;
      const importers = this.importers.of(file);
      const outsider = importers?.find((importer) => !cycle.has(importer));
      if (outsider !== undefined) consulted.add(outsider);
      return importers === undefined || outsider !== undefined;
    });
    return entrances.length === 0 || entrances.some((file) => this.loadedBy(file, 'wired', [reader]).has(source));
  }

  /** The file that a key is imported from. */
  private targetOf(key: Key): string | undefined {
    return (key.isValue ? key.routes[0] : this.policy.routeOf(key))?.target?.file;
  }

  /** A file and those of its cycle that it loads, while some files are already loading. */
  private loadedBy(start: string, how: 'written' | 'wired', loading: readonly string[] = []): Set<string> {
    const cycle = this.graph.cycleOf(start);
    const files = new Set(loading.includes(start) ? [] : [start]);
    for (const file of files) {
      for (const next of this.loadingOf(file)[how]) if (cycle.has(next) && !loading.includes(next)) files.add(next);
    }
    return files;
  }

  private loadingOf(file: string): Loading {
    if (!this.loadings.has(file)) {
      const module = this.graph.project.read(file);
      this.loadings.set(file, module && !module.error ? this.study(module) : UNREAD);
    }
    return this.loadings.get(file)!;
  }

  private study(module: Module): Loading {
    const { file, scope, imports, exports, stars } = module;
    const lookup = new Lookup(this.graph.project);
    const classes = wiringOf(lookup, module, this.policy.includesAll(file));
    // A list from keelson-wire is wiring too, and is written anew.
    const lists = classes.flatMap(({ decorators }) =>
      [...decorators.keys()].flatMap((one) => wiredList(module, one) ?? []),
    );
    const { names, early, isScript } = module.uses((at) => lists.some(({ start, end }) => start <= at && at < end));

    const used = [...names].flatMap((name) => scope.names.get(name)!);
    const written = [
      ...imports.filter(({ isBare }) => isBare).map(({ specifier }) => specifier),
      ...used.map((one) => (one.kind === 'import' && !one.isType ? one.specifier : undefined)),
      ...[...exports.values(), ...stars].map(({ from, isType }) => (isType ? undefined : from)),
    ].flatMap((specifier) => this.graph.fileOf(file, specifier) ?? []);
    const added = classes
      .flatMap(({ signatures }) => signatures.flatMap(({ parameters }) => parameters))
      .flatMap(({ key }) => (key?.kind === 'key' && this.targetOf(key)) || []);
    const reads = early.map(({ path, at }) => {
      const sources = lookup.find({ module, scope }, { path }).hops.flatMap(({ target }) => target?.file ?? []);
      return { reader: module, name: path.join('.'), at, sources };
    });
    return { written, wired: [...written, ...added], reads, isScript };
  }
}
