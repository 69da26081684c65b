import type { Importers } from './importers.js';
import type { Loading, Loadings, Read } from './loading.js';

/** For each file, the files that it must not be made to import, each with the read that would come too soon. */
export type Objections = Map<Loading, Map<Loading, Read>>;

/** The files that each file leads to. Both are known by their place in the cycle. */
type Edges = readonly (readonly number[])[];

/**
 * Files that lead to each other. An import that wiring adds among them is harmless, unless it makes a file that is
 * loading wait for another that reads from it. Each question is settled once for the whole cycle.
 */
export class Cycle {
  /** Its files, and the ones outside that were found to import them. */
  readonly files: Set<string>;
  private readonly members: readonly Loading[];
  private readonly places: ReadonlyMap<Loading, number>;
  /** What each file loads before any wiring. */
  private readonly written: Edges;
  /** By the file that they read from. */
  private readonly reads = new Map<number, Read[]>();
  private entrances: number[] | undefined;
  private found: Objections | undefined;

  constructor(
    private readonly inside: ReadonlySet<string>,
    loadings: Loadings,
    private readonly importers: Importers,
  ) {
    this.files = new Set(inside);
    this.members = [...inside].sort().map((file) => loadings.of(file));
    this.places = new Map(this.members.map((member, place) => [member, place]));
    this.written = this.members.map((member) => {
      const { loads = [], reads = [] } = member.mayLoadCycle ? member.study : {};
      for (const read of reads) {
        for (const source of this.placesOf(read.sources)) {
          (this.reads.get(source) ?? this.reads.set(source, []).get(source)!).push(read);
        }
      }
      return this.placesOf(loads.filter(({ keptBy }) => keptBy).map(({ target }) => target));
    });
  }

  /** Whether, even as it is written, it may load only if it is entered at the right file. */
  get isFragile(): boolean {
    return [...this.reads].some(([source, reads]) => {
      const awaited = reach([source], this.written);
      return reads.some(({ reader }) => awaited[this.places.get(reader)!]);
    });
  }

  /** `addedBy` gives the files that wiring would make a file import. */
  objections(addedBy: (file: Loading) => readonly Loading[]): Objections {
    return (this.found ??= this.reads.size === 0 ? (new Map() as Objections) : this.examine(addedBy));
  }

  private examine(addedBy: (file: Loading) => readonly Loading[]): Objections {
    const { members, written } = this;
    const added = members.map((member) => this.placesOf(addedBy(member)));
    const wired = written.map((targets, place) => [...targets, ...added[place]!]);
    const backward = members.map((): number[] => []);
    wired.forEach((targets, place) => targets.forEach((target) => backward[target]!.push(place)));

    const objections: Objections = new Map(members.map((member) => [member, new Map<Loading, Read>()]));
    const readerOf = ({ reader }: Read): number => this.places.get(reader)!;
    for (const [source, allReads] of this.reads) {
      const leadsToReader = reach(allReads.map(readerOf), backward, [source]);
      let reads: Read[] | undefined;
      for (const [file, isAwaited] of reach([source], written).entries()) {
        const refused = isAwaited ? objections.get(members[file]!)! : undefined;
        for (const target of refused ? added[file]! : []) {
          if (!leadsToReader[target] || refused!.has(members[target]!)) continue;
          // The source waits for this file, which would wait for these.
          reads ??= allReads.filter((read) => read.isAwaited || this.mayStartBefore(source, readerOf(read), wired));
          const sooner = reads.length > 0 ? reach([target], wired, [file, source]) : [];
          const read = reads.find((one) => sooner[readerOf(one)]);
          if (read) refused!.set(members[target]!, read);
        }
      }
    }
    return objections;
  }

  /** Whether a file may start to load before another does. If not, it has run before the other reads it. */
  private mayStartBefore(source: number, reader: number, wired: Edges): boolean {
    const entrances = (this.entrances ??= this.placesOf(this.members.filter((member) => this.isEntrance(member))));
    return entrances.length === 0 || entrances.includes(source) || reach(entrances, wired, [reader])[source] === 1;
  }

  private isEntrance(member: Loading): boolean {
    const census = this.importers.inPackageOf(member.file);
    const outsider = census?.get(member.file)?.find((importer) => !this.inside.has(importer));
    if (outsider !== undefined) this.files.add(outsider);
    return !census || outsider !== undefined || member.looksLikeEntry;
  }

  private placesOf(files: readonly Loading[]): number[] {
    return files.flatMap((file) => this.places.get(file) ?? []);
  }
}

/** Marks some files and all that they lead to, while other files are loading already. */
function reach(starts: readonly number[], edges: Edges, loading: readonly number[] = []): Uint8Array {
  const marks = new Uint8Array(edges.length);
  for (const place of loading) marks[place] = 1;
  const open = [starts];
  for (let places; (places = open.pop());) {
    for (const place of places) {
      if (!marks[place]) open.push(edges[place]!);
      marks[place] = 1;
    }
  }
  for (const place of loading) marks[place] = 0;
  return marks;
}
