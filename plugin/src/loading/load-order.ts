import { relative } from 'node:path';
import type { Key, NoKey } from '../analysis/keys.js';
import type { Hop, Lookup } from '../analysis/lookup.js';
import { type WiredClass, wiringOf } from '../analysis/wiring.js';
import { type Module, isDeclarationFile } from '../syntax/module.js';
import { Cycle, type Objections } from './cycle.js';
import type { ImportGraph } from './import-graph.js';
import { type Census, Importers } from './importers.js';
import { type Load, type Loading, Loadings, type Policy, type Read } from './loading.js';
import { type Staging, rehearse, remembered, unwired } from './rehearsal.js';

/**
 * Keeps wiring from breaking a program as it loads. An import that gave only a type loaded nothing. Once it gives a key,
 * a file may run before another that it reads from, in two ways:
 *
 * - The import closes a cycle. `Cycle` refuses it if any way into that cycle would fail.
 * - It enters a cycle that was there, at the wrong file. That is harmless if the cycle has loaded by then, so the import
 *   is only in doubt, and is refused if a rehearsal from one of the package's first files fails.
 */
export class LoadOrder {
  private readonly loadings: Loadings;
  private readonly importers: Importers;
  private readonly cycles = new Map<ReadonlySet<string>, Cycle>();
  private readonly rehearsed = new Map<Census, Objections>();
  private readonly stagings = [unwired(false), unwired(true)];
  /** How many of the graph's cycles are known not to be fragile. */
  private sturdy = 0;
  private hasFragileCycle = false;

  constructor(
    readonly graph: ImportGraph,
    private readonly policy: Policy,
  ) {
    this.loadings = new Loadings(graph, policy);
    this.importers = new Importers(this.loadings);
  }

  /** A file's wiring, without the keys that it cannot safely import. Each key has the one route that it is to take. */
  wiringOf(lookup: Lookup, module: Module): WiredClass[] {
    const file = this.loadings.of(module.file);
    return wiringOf(lookup, module, this.policy.includesAll(module.file)).map((wired) => ({
      ...wired,
      signatures: wired.signatures.map((signature) => ({
        ...signature,
        parameters: signature.parameters.map(({ syntax, key }) => ({
          syntax,
          key: key?.kind === 'key' ? this.judge(key, file, lookup) : key,
        })),
      })),
    }));
  }

  private judge(key: Key, file: Loading, lookup: Lookup): Key | NoKey {
    const route = this.routeOf(key, file);
    const target = this.targetOf(route);
    if (target && this.areInCycle(file, target)) lookup.cycle = this.cycleOf(target).files;
    const read =
      target && (this.isInDoubt(file, target) ? this.rehearsedObjection(file, target) : this.objection(file, target));
    if (!read) return { ...key, routes: route ? [route] : [] };

    for (const other of [read.reader, ...read.sources]) lookup.consulted.add(other.file);
    const place = `${relative('.', read.reader.file)}:${read.reader.module?.locate(read.at).line}`;
    const how = this.areInCycle(file, read.reader) ? 'close' : 'change the order of';
    const name = key.reference.path.join('.');
    const [harm, culprit] = read.isAwaited
      ? [`would wait forever for '${read.name}'`, name]
      : [`could read ${read.name} before it exists`, 'what is read'];
    return {
      kind: 'none',
      cause: 'withheld',
      why: `importing ${name} would ${how} an import cycle, in which ${place} ${harm}`,
      fix: `Move ${culprit} into a file of its own, or type the parameter by an interface whose token is in a file of its own.`,
    };
  }

  /** The import that a key comes by. One that changes no order is the best. */
  private routeOf(key: Key, file: Loading): Hop | undefined {
    const routes = key.isValue ? key.routes.slice(0, 1) : this.policy.routesOf(key);
    if (routes.length < 2) return routes[0];
    const where = (test: (target: Loading) => boolean): Hop | undefined =>
      routes.find((route) => {
        const target = this.targetOf(route);
        return target && test(target);
      });
    const loaded = where((target) => this.areInCycle(file, target) && this.keeperOf(file, target) === 'code');
    const best = this.targetOf(routes[0]);
    return (
      loaded ?? (best && this.failsFirst(best) ? where((target) => !this.failsFirst(target)) : undefined) ?? routes[0]
    );
  }

  /** The files that wiring would make a file import. */
  private readonly addedBy = remembered((file) =>
    file.keys.flatMap((key) => this.targetOf(this.routeOf(key, file)) ?? []),
  );

  /** The read that an import would bring too soon by closing a cycle. */
  private objection(file: Loading, target: Loading): Read | undefined {
    if (!this.areInCycle(file, target)) return undefined;
    const read = this.cycleOf(file).objections(this.addedBy).get(file)?.get(target);
    return read && this.keeperOf(file, target) !== 'code' ? read : undefined;
  }

  /** An import that an emitted type keeps is in doubt too, since it closes a cycle only if the compiler emits none. */
  private isInDoubt(file: Loading, target: Loading): boolean {
    if (this.objection(file, target)) return this.keeperOf(file, target) === 'emitted';
    return this.failsFirst(target) && this.keeperOf(file, target) !== 'code';
  }

  /** Whether a file, as it is written, would fail to load if nothing had loaded before it. */
  private readonly failsFirst = remembered((file) => {
    this.graph.cycleOf(file.file);
    // Only a fragile cycle fails, and most programs have none. The graph now holds each cycle that the file leads to.
    for (let cycle; !this.hasFragileCycle && (cycle = this.graph.found[this.sturdy]); this.sturdy++) {
      this.hasFragileCycle = this.cycleOf(this.loadings.of(cycle)).isFragile;
    }
    return this.hasFragileCycle && this.stagingsOf(file).some((staging) => rehearse(file, staging).size > 0);
  });

  private rehearsedObjection(file: Loading, target: Loading): Read | undefined {
    const census = this.importers.inPackageOf(file.file);
    if (census && !this.rehearsed.has(census)) this.rehearsed.set(census, this.rehearseAll(census));
    return census && this.rehearsed.get(census)!.get(file)?.get(target);
  }

  /** Starts a package at each of its first files, and takes out doubtful imports until wiring breaks nothing there. */
  private rehearseAll(census: Census): Objections {
    const objections: Objections = new Map();
    const wired = new Map(this.stagings.map((staging) => [staging, this.wired(staging, objections)]));
    for (const first of this.firstFilesOf(census)) {
      for (const staging of this.stagingsOf(first)) {
        const known = rehearse(first, staging);
        for (let isSettled = false; !isSettled;) {
          isSettled = true;
          for (const [read, chain] of rehearse(first, wired.get(staging)!)) {
            const at = known.has(read)
              ? -1
              : chain.findLastIndex((file, at) => this.isToBlame(file, chain[at + 1], staging));
            if (at < 0) continue;
            objections.set(chain[at]!, new Map(objections.get(chain[at]!)).set(chain[at + 1]!, read));
            isSettled = false;
            break;
          }
        }
      }
    }
    return objections;
  }

  private isToBlame(file: Loading, target: Loading | undefined, { loadsOf }: Staging): boolean {
    return target !== undefined && !loadsOf(file).includes(target) && this.isInDoubt(file, target);
  }

  /** A program with the imports that wiring adds, but for those that are refused. */
  private wired({ loadsOf, emitsTypes }: Staging, objections: Objections): Staging {
    const allOf = remembered((file) => {
      const added = this.addedBy(file).filter(
        (target) => !this.objection(file, target) || this.isInDoubt(file, target),
      );
      const loaded = new Set([...loadsOf(file), ...added]);
      const { module, study } = file;
      // An import keeps its place if it is not dropped, or if `import type` only loses a word.
      const stated =
        this.policy.promotesImports && module ? this.statedBy(module) : study.loads.map(({ target }) => target);
      return [...stated.filter((target) => loaded.has(target)), ...added];
    });
    const isAllowed = (file: Loading, target: Loading): boolean =>
      !objections.get(file)!.has(target) || loadsOf(file).includes(target);
    return {
      emitsTypes,
      loadsOf: (file) => (objections.has(file) ? allOf(file).filter((one) => isAllowed(file, one)) : allOf(file)),
    };
  }

  private statedBy({ file, requests, imports }: Module): Loading[] {
    return [...requests, ...imports.map(({ specifier, start }) => ({ specifier, at: start }))]
      .sort((one, other) => one.at - other.at)
      .flatMap(({ specifier }) => this.graph.fileOf(file, specifier) ?? [])
      .map((target) => this.loadings.of(target));
  }

  /** The files that no other loads, if they look like a program's first or are not even named by another. */
  private firstFilesOf(census: Census): Loading[] {
    const isCode = (file: string): boolean => /\.[cm]?[jt]sx?$/.test(file) && !isDeclarationFile(file);
    // A file that imports none of the others cannot be the start of any cycle's loading.
    const importing = new Set([...census.values()].flat());
    const files = [...importing]
      .filter(isCode)
      .sort()
      .map((file) => this.loadings.of(file));
    const loaded = new Set(files.flatMap(this.stagings[0]!.loadsOf));
    return files.filter((file) => !loaded.has(file) && (file.looksLikeEntry || !census.get(file.file)!.some(isCode)));
  }

  private stagingsOf({ file }: Loading): Staging[] {
    return this.stagings.slice(0, this.graph.project.resolver.tsconfigs.of(file)?.emitsTypes ? 2 : 1);
  }

  /** What makes a file load another before any wiring. */
  private keeperOf(file: Loading, target: Loading): Load['keptBy'] {
    const isRequested = file.module?.requests.some(
      ({ specifier }) => this.graph.fileOf(file.file, specifier) === target.file,
    );
    const keepers = isRequested
      ? file.study.loads.filter((load) => load.target === target).map(({ keptBy }) => keptBy)
      : [];
    return keepers.includes('code') ? 'code' : keepers.find((keeper) => keeper);
  }

  /** The project's own file that a route loads. */
  private targetOf(route: Hop | undefined): Loading | undefined {
    const file = route && this.graph.fileOf(route.importer.file, route.specifier);
    return file === undefined ? undefined : this.loadings.of(file);
  }

  private areInCycle(one: Loading, other: Loading): boolean {
    return this.graph.cycleOf(other.file).has(one.file);
  }

  private cycleOf({ file }: Loading): Cycle {
    const files = this.graph.cycleOf(file);
    if (!this.cycles.has(files)) this.cycles.set(files, new Cycle(files, this.loadings, this.importers));
    return this.cycles.get(files)!;
  }
}
