import { isObject } from '../keys.js';
import type { Build } from './sharing.js';

/** One value that a container holds. */
export class Entry {
  /** Set while the value is being built. */
  build: Build | undefined = undefined;
  newer: Entry | undefined = undefined;

  constructor(
    /** The binding that built the value, or the key that it was supplied for. */
    public id: unknown,
    public value: unknown,
    /** Whether this container is the one to dispose it. */
    public owned: boolean,
    public older: Entry | undefined,
  ) {}
}

/** Up to this many entries, walking the list is quicker than making a Map. */
const FEW = 16;

/** Objects that the caller gave, or that some container adopted. */
const claimed = new WeakSet<object>();

export function claim(value: unknown): void {
  if (isObject(value)) claimed.add(value);
}

export function disclaim(value: unknown): void {
  claimed.delete(value as object);
}

/** The values that one container holds, in the order in which they were completed. */
export class Instances {
  newest: Entry | undefined = undefined;
  private count = 0;
  /** These two are made when a long list is first searched, by id or by value. */
  private index: Map<unknown, Entry> | undefined = undefined;
  private values: WeakSet<object> | undefined = undefined;

  constructor(readonly parent: Instances | undefined) {}

  find(id: unknown): Entry | undefined {
    if (this.count > FEW) return (this.index ?? this.makeIndex()).get(id);
    let entry = this.newest;
    while (entry !== undefined && entry.id !== id) entry = entry.older;
    return entry;
  }

  add(id: unknown, value: unknown, owned: boolean): Entry {
    const entry = new Entry(id, value, owned, this.newest);
    if (this.newest !== undefined) this.newest.newer = entry;
    this.newest = entry;
    if (++this.count > FEW) {
      this.index?.set(id, entry);
      this.note(value);
    }
    return entry;
  }

  /** Makes an entry the newest. */
  complete(entry: Entry): void {
    this.note(entry.value);
    if (entry === this.newest) return;
    this.unlink(entry);
    entry.older = this.newest;
    if (this.newest !== undefined) this.newest.newer = entry;
    this.newest = entry;
  }

  /** Stops serving an entry. With a new id it stays in line for disposal. */
  remove(entry: Entry, newId?: unknown): void {
    this.index?.delete(entry.id);
    entry.id = newId;
    if (newId === undefined) this.unlink(entry);
  }

  /** Whether a value that this container did not construct itself is now its own: no other has had it first. */
  adopts(value: unknown): boolean {
    if (!isObject(value)) return true;
    if (claimed.has(value)) return false;
    claimed.add(value);
    return !this.holds(value);
  }

  /** Newest first. */
  entries(): Entry[] {
    const entries: Entry[] = [];
    for (let entry = this.newest; entry !== undefined; entry = entry.older) entries.push(entry);
    return entries;
  }

  clear(): void {
    this.newest = this.index = this.values = undefined;
  }

  private makeIndex(): Map<unknown, Entry> {
    return (this.index = new Map(this.entries().map((entry) => [entry.id, entry])));
  }

  private holds(value: object): boolean {
    if (this.count > FEW) {
      this.values ??= new WeakSet(this.entries().flatMap((entry) => (isObject(entry.value) ? [entry.value] : [])));
      if (this.values.has(value)) return true;
    } else {
      for (let entry = this.newest; entry !== undefined; entry = entry.older) if (entry.value === value) return true;
    }
    return this.parent?.holds(value) ?? false;
  }

  private note(value: unknown): void {
    if (this.values !== undefined && isObject(value)) this.values.add(value);
  }

  private unlink(entry: Entry): void {
    if (entry.older !== undefined) entry.older.newer = entry.newer;
    if (entry.newer !== undefined) entry.newer.older = entry.older;
    else if (this.newest === entry) this.newest = entry.older;
    entry.older = entry.newer = undefined;
  }
}
