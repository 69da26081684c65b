import type { Node } from '../plan/node.js';
import type { Binding } from '../registry/binding.js';
import type { Hook } from '../registry/hooks.js';

/** A singleton's own plan and those that its functions have asked for, so that a test double can tell that it is too late. */
export interface BuiltFrom {
  readonly plan: Node;
  asked: Set<Node> | undefined;
}

/** One value that a container holds. Its `id` is the binding that built it, or else the key that it was supplied for. */
export class Entry<Id = Binding> {
  /** Whether its id still leads to it. One that has been forgotten keeps its place until it is disposed. */
  isServed = true;
  /** Set while the value is being built. */
  build: object | undefined = undefined;
  /** Once it is no longer served: its `disposing` hooks as they were then, since its key may be bound anew. */
  hooks: readonly Hook[] | undefined = undefined;
  /** Whether it owns the value, or holds it for the caller. These two are for `owners.ts` alone. */
  role: 'owner' | 'for caller' | undefined = undefined;
  status: object | undefined = undefined;
  /** The value that an extender wrapped to make this one, if it was built for nothing else. It is in no list. */
  wrapped: Entry | undefined = undefined;
  builtFrom: BuiltFrom | undefined = undefined;
  older: Entry<Id> | undefined = undefined;
  newer: Entry<Id> | undefined = undefined;

  constructor(
    readonly id: Id,
    public value: unknown,
  ) {}
}

/** Up to this many entries, walking the list is quicker than making a Map. */
const FEW = 16;

/** Values in the order in which they were completed. */
export class ValueList<Id = Binding> {
  newest: Entry<Id> | undefined = undefined;

  private added = 0;
  /** Made when a long list is first searched. */
  private index: Map<Id, Entry<Id>> | undefined = undefined;

  find(id: Id): Entry<Id> | undefined {
    if (this.added > FEW) return (this.index ?? this.makeIndex()).get(id);
    let entry = this.newest;
    while (entry !== undefined && !(entry.id === id && entry.isServed)) entry = entry.older;
    return entry;
  }

  add(id: Id, value: unknown): Entry<Id> {
    const entry = new Entry(id, value);
    this.link(entry);
    if (++this.added > FEW) this.index?.set(id, entry);
    return entry;
  }

  makeNewest(entry: Entry<Id>): void {
    if (entry === this.newest) return;
    this.unlink(entry);
    this.link(entry);
  }

  stopServing(entry: Entry<Id>): void {
    if (entry.isServed) this.index?.delete(entry.id);
    entry.isServed = false;
  }

  remove(entry: Entry<Id>): void {
    this.stopServing(entry);
    this.unlink(entry);
  }

  /** Newest first. */
  entries(): Entry<Id>[] {
    const entries: Entry<Id>[] = [];
    for (let entry = this.newest; entry !== undefined; entry = entry.older) entries.push(entry);
    return entries;
  }

  /** Empties the list, and gives the newest entry, from which the rest can still be reached. */
  takeAll(): Entry<Id> | undefined {
    const { newest } = this;
    this.newest = this.index = undefined;
    return newest;
  }

  private makeIndex(): Map<Id, Entry<Id>> {
    return (this.index = new Map(this.entries().flatMap((entry) => (entry.isServed ? [[entry.id, entry]] : []))));
  }

  private link(entry: Entry<Id>): void {
    entry.older = this.newest;
    if (this.newest !== undefined) this.newest.newer = entry;
    this.newest = entry;
  }

  private unlink(entry: Entry<Id>): void {
    if (entry.older !== undefined) entry.older.newer = entry.newer;

    if (entry.newer !== undefined) entry.newer.older = entry.older;
    else if (this.newest === entry) this.newest = entry.older;
    entry.older = entry.newer = undefined;
  }
}
