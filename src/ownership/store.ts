import type { Skippable } from '../activities/skippable.js';
import type { Container } from '../container/container.js';
import { throwWrongThis } from '../errors.js';
import type { Key } from '../keys.js';
import type { Log } from '../log.js';
import type { Binding } from '../registry/binding.js';
import type { Registry } from '../registry/registry.js';
import { type Entry, ValueList } from './values.js';

/** Work that a container's end waits for. Each count includes the work of its scopes. */
type Work =
  | 'awaits' //    promises that builds are waiting for, such as a factory's, which `dispose` waits for too
  | 'promises' //  promises given to `waitUntil`, which keep the container open
  | 'anonymous' // those of the promises that came from no ambient scope, so that their code cannot be recognised
  | 'jobs'; //     scopes of `runInScope` and the adapters, which `terminate` and a child's `dispose` wait for

/**
 * What one container keeps and was given, and whether it is open. No parent points at a scope. The same object holds the
 * container's registrations, which is the part that `PlanningStore` adds.
 */
export abstract class Store extends ValueList {
  /** The registrations that this container sees. */
  abstract readonly registry: Registry;
  /** The option `log`, if it was given. */
  abstract readonly log: Log | undefined;
  readonly parent: this | undefined;
  /** While `'draining'`, it serves only the work that it waits for. It is `'disposed'` from when its disposers start. */
  phase: 'open' | 'draining' | 'disposed' = 'open';
  readonly depth: number;
  /** A root and a child are no scopes, and keep no scoped value. */
  isScope: boolean;
  /** What `createChild` made, oldest first, until each has been disposed. */
  children: Set<this> | undefined = undefined;
  /** Told of each singleton's build that this scope starts and that has to wait, for a host that would cancel it. */
  keepAlive: ((build: Promise<unknown>) => void) | undefined;
  /** The values given to a scope's `instance`, by key. */
  supplied: ValueList<Key> | undefined = undefined;
  /** The container that this one is a fork of. */
  original: Store | undefined = undefined;
  disposal: Promise<void> | undefined = undefined;
  /** The disposer that a root or a child is waiting for. */
  disposing: Skippable | undefined = undefined;

  awaits = 0;
  promises = 0;
  anonymous = 0;
  jobs = 0;
  /** Whether it is one of its parent's `jobs`. */
  isJob = false;
  /** The scope that was ambient when this job began, and may be waiting for it. */
  outerJob: Store | undefined = undefined;
  /** Whether its parents wait for its promises. */
  private isAwaited = true;
  /** Whether its own end has stopped waiting for anything. */
  hasGivenUp = false;
  private watchers: (() => void)[] | undefined = undefined;

  constructor(
    readonly container: Container,
    parent: Store | undefined,
  ) {
    super();
    this.parent = parent as this | undefined;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
    this.isScope = parent !== undefined;
    this.keepAlive = parent?.keepAlive;
  }

  /** Drops the plans, which hold the singletons too. */
  abstract outdate(): void;

  /** The binding as its container made it, where the one in a plan is an overlay's. */
  abstract asBound(binding: Binding): Binding;

  get isChild(): boolean {
    return this.parent !== undefined && !this.isScope;
  }

  /** Whether it and all its parents are open. */
  get isOpen(): boolean {
    return this.phase === 'open' && (this.parent === undefined || this.parent.isOpen);
  }

  /** Whether work keeps it open. A root's own jobs do not: `terminate` waits for those, since it has a timeout. */
  get isInUse(): boolean {
    return !this.hasGivenUp && (this.promises > 0 || (this.isChild && this.jobs > 0));
  }

  /** This store or the parent that is so many scopes deep. */
  at(depth: number): this {
    return this.depth === depth ? this : this.parent!.at(depth);
  }

  descendsFrom(other: Store): boolean {
    return this.depth >= other.depth && this.at(other.depth) === other;
  }

  /** The value supplied for a key by this scope or the nearest above it. */
  findSupplied(key: Key): Entry<Key> | undefined {
    return this.supplied?.find(key) ?? this.parent?.findSupplied(key);
  }

  /** Whether a binding has given a value. For a scoped one, whether it has in this scope. */
  hasResolved(binding: Binding): boolean {
    if (binding.lifetime !== 'scoped') return this.asBound(binding).resolved;
    return (binding.isProvided ? this.findSupplied(binding.key) : this.find(binding)) !== undefined;
  }

  count(work: Work, change: number): void {
    this[work] += change;
    if (this.watchers !== undefined && this[work] === 0) this.wake();
    if (this.isAwaited || work !== 'promises') this.parent?.count(work, change);
  }

  beginJob(): void {
    this.isJob = true;
    this.parent!.count('jobs', 1);
  }

  endJob(): void {
    if (this.isJob) this.parent!.count('jobs', -1);
    this.isJob = false;
    this.outerJob = undefined;
  }

  /** Has its parents end without waiting for it, since it is what waits for them. */
  stopBeingAwaited(): void {
    this.endJob();
    if (this.isAwaited) this.parent!.count('promises', -this.promises);
    this.isAwaited = false;
  }

  /** Has its end wait for nothing more. */
  giveUp(): void {
    this.hasGivenUp = true;
    this.wake();
    for (const child of this.children ?? []) child.giveUp();
  }

  isWaitingFor(...kinds: Work[]): boolean {
    return !this.hasGivenUp && kinds.some((work) => this[work] > 0);
  }

  /** Settles when one of the counts next falls to zero. */
  nextChange(): Promise<void> {
    return new Promise((resolve) => (this.watchers ??= []).push(resolve));
  }

  private wake(): void {
    for (const watcher of this.watchers ?? []) watcher();
    this.watchers = undefined;
  }
}

/** The name under which a container shows its store. It is a registered symbol, so it also tells a container of another copy. */
export const STORE: unique symbol = Symbol.for('keelson.scope');

/** Every method of a container finds its store through here, and so this is where a wrong `this` is noticed. */
export function storeOf(container: Container | undefined): NonNullable<Container[typeof STORE]> {
  return container?.[STORE] ?? throwWrongThis('a container');
}
