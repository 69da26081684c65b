import type { Node } from '../plan/node.js';

/** One value that a container holds. */
export class Entry {
  /** Set while the value is being built. */
  build: object | undefined = undefined;
  /** Whether it owns the value, or holds it for somebody else. These two are for `owners.ts` alone. */
  role: 'owner' | 'lender' | undefined = undefined;
  status: object | undefined = undefined;
  /** The value that an extender wrapped to make this one, if it was built for nothing else. It is in no list. */
  wrapped: Entry | undefined = undefined;
  /** Of a singleton: the plans that it was built from. */
  plans: Set<Node> | undefined = undefined;
  newer: Entry | undefined = undefined;

  constructor(
    /** What it is found by: the binding that built the value, or the key that it was supplied for. */
    public id: unknown,
    public value: unknown,
    public older: Entry | undefined,
  ) {}
}

/** Up to this many entries, walking the list is quicker than making a Map. */
const FEW = 16;

/** Values in the order in which they were completed. */
export class ValueList {
  newest: Entry | undefined = undefined;

  private added = 0;
  /** Made when a long list is first searched. */
  private index: Map<unknown, Entry> | undefined = undefined;

  find(id: unknown): Entry | undefined {
    if (this.added > FEW) return (this.index ?? this.makeIndex()).get(id);
    let entry = this.newest;
    while (entry !== undefined && entry.id !== id) entry = entry.older;
    return entry;
  }

  add(id: unknown, value: unknown): Entry {
    const entry = new Entry(id, value, undefined);
    this.link(entry);
    if (++this.added > FEW) this.index?.set(id, entry);
    return entry;
  }

  makeNewest(entry: Entry): void {
    if (entry === this.newest) return;
    this.unlink(entry);
    this.link(entry);
  }

  /** Stops serving an entry. With a new id it keeps its place in the order. */
  remove(entry: Entry, newId?: unknown): void {
    this.index?.delete(entry.id);
    entry.id = newId;
    if (newId === undefined) this.unlink(entry);
  }

  /** Newest first. */
  entries(): Entry[] {
    const entries: Entry[] = [];
    for (let entry = this.newest; entry !== undefined; entry = entry.older) entries.push(entry);
    return entries;
  }

  /** Empties the list, and gives the newest entry, from which the rest can still be reached. */
  takeAll(): Entry | undefined {
    const { newest } = this;
    this.newest = this.index = undefined;
    return newest;
  }

  private makeIndex(): Map<unknown, Entry> {
    return (this.index = new Map(this.entries().map((entry) => [entry.id, entry])));
  }

  private link(entry: Entry): void {
    entry.older = this.newest;
    if (this.newest !== undefined) this.newest.newer = entry;
    this.newest = entry;
  }

  private unlink(entry: Entry): void {
    if (entry.older !== undefined) entry.older.newer = entry.newer;

    if (entry.newer !== undefined) entry.newer.older = entry.older;
    else if (this.newest === entry) this.newest = entry.older;
    entry.older = entry.newer = undefined;
  }
}
