/**
 * The ownership rule. Nothing outside this module decides any part of it.
 *
 * - A kept value has one owner: the first container to keep it. Only the owner disposes it.
 * - Passing a value on never changes its owner, and what the caller gave to a container has none.
 * - Ownership ends when the owner disposes or drops the value. If a factory returns it after that, as a pool does, it
 *   is a new value: hooks fire for it, and it is disposed again.
 * - A container is never owned by itself, its scopes or its forks.
 */
import { type Key, isObject, sharedByCopies } from '../keys.js';
import type { Node } from '../plan/node.js';
import { probe } from '../probes.js';
import { createMarks } from './marks.js';
import { STORE, type Store } from './store.js';
import type { Entry } from './values.js';

/** Where one value stands. */
class Status {
  /** Whether some entry owns it. */
  isOwned = false;
  /** How many entries hold it for the caller. No container can own it meanwhile. Other copies know it by this name. */
  lenders = 0;
  /** The hooks that have fired for it. Beyond a few they are held weakly, since each scope may add its own. */
  hooks: object[] | undefined = undefined;
  moreHooks: WeakSet<object> | undefined = undefined;

  /** The values that it wraps, where an extender was given a value that is disposed in its own turn, or never. */
  originals: readonly object[] | undefined = undefined;

  constructor(readonly value: unknown) {}
}

const statuses = sharedByCopies('owners', createMarks<Status>);

/** Strings and numbers have no identity, so each is a value of its own. */
function statusOf(value: unknown, isShortLived = true): Status {
  if (!isObject(value)) return new Status(value);
  let status = statuses.get(value);
  if (status === undefined) statuses.add(value, (status = new Status(value)), isShortLived);
  return status;
}

function statusIfAny(value: unknown): Status | undefined {
  return isObject(value) ? statuses.get(value) : undefined;
}

/** Whether a store is this other one, or one of its scopes or forks. */
function stemsFrom(store: Store | undefined, other: unknown): boolean {
  return store !== undefined && (store === other || stemsFrom(store.parent, other) || stemsFrom(store.original, other));
}

/** Settles who owns the value that a store has just come to keep. `origin` is what the plan shows of it. */
export function claim(store: Store, entry: Entry, origin: Node['origin']): void {
  const status = statusOf(entry.value, store.isScope);
  const isFree = status.lenders === 0 && origin !== 'borrowed';
  const isOwner = isFree && (origin === 'constructed' || !isOwnContainer(store, entry.value));
  take(entry, status, isOwner ? 'owner' : 'for caller');
}

/** Has a scope hold a value for the caller. */
export function holdForCaller(entry: Entry<Key>): void {
  take(entry, statusOf(entry.value), 'for caller');
}

function take(entry: Entry<unknown>, status: Status, role: Entry['role']): void {
  if (status.isOwned) return;
  entry.role = role;
  entry.status = status;
  if (role === 'owner') status.isOwned = true;
  else status.lenders++;
}

/** A view of a container shows the same store. */
function isOwnContainer(store: Store, value: unknown): boolean {
  const other = probe(value, STORE);
  return other !== undefined && stemsFrom(store, other);
}

/** Whether a container owns a value, or holds it for the caller. */
export function isTaken(value: unknown): boolean {
  const status = statusIfAny(value);
  return status !== undefined && (status.isOwned || status.lenders > 0);
}

/** Notes that a value wraps one which is taken, and which it must therefore not dispose. */
export function noteWrapping(wrapper: unknown, original: unknown): void {
  const { value, originals = [] } = statusOf(original);
  statusOf(wrapper).originals = [value as object, ...originals];
}

export function originalsOf({ status }: Entry): readonly object[] | undefined {
  return (status as Status | undefined)?.originals;
}

/** Makes a value the caller's for good, unless it has an owner. */
export function leaveToCaller(value: unknown): void {
  const status = statusOf(value, false);
  if (!status.isOwned) status.lenders++;
}

/** Whether this entry is the one to dispose its value. */
export function owns(entry: Entry): boolean {
  return entry.role === 'owner';
}

/** Ends an entry's claim. This comes before a disposer, which may hand the value straight to its next owner. */
export function release(entry: Entry<unknown>): void {
  const { role, status } = entry as Entry<unknown> & { status: Status | undefined };
  entry.role = entry.status = undefined;
  if (status === undefined) return;
  if (role === 'owner') renew(status);
  else status.lenders--;
}

/** A value whose build failed was never kept, so it is new again. */
export function discard(value: unknown): void {
  if (statusIfAny(value) && !isTaken(value)) renew(statusOf(value));
}

function renew(status: Status): void {
  status.isOwned = false;
  status.hooks = status.moreHooks = status.originals = undefined;
}

let hasProxies = false;

/** Has a spy's wrapper count as the value that it wraps. */
export function countAsSame(wrapper: object, real: object): void {
  statuses.add(wrapper, statusOf(real), false);
  hasProxies = true;
}

/** The value itself, where a spy has wrapped it. */
export function realOf(value: unknown): unknown {
  return hasProxies ? (statusIfAny(value)?.value ?? value) : value;
}

/** Whether a hook has fired for a value. A factory that passes a value on does not make it new. */
export function hasSeen(hook: object, value: unknown): boolean {
  const status = statusIfAny(value);
  return status?.hooks !== undefined && (status.hooks.includes(hook) || status.moreHooks?.has(hook) === true);
}

export function noteSeen(hook: object, value: unknown): void {
  const status = statusOf(value);
  if (status.hooks === undefined) status.hooks = [hook];
  else if (status.hooks.length < 8) status.hooks.push(hook);
  else (status.moreHooks ??= new WeakSet()).add(hook);
}
