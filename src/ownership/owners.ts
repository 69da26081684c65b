/**
 * The ownership rule. Nothing outside this module decides any part of it.
 *
 * - A kept value has one owner: the first container to keep it. Only the owner disposes it.
 * - Passing a value on never changes its owner, and what the caller gave to a container has none.
 * - Ownership ends when the owner disposes or drops the value. If a factory returns it after that, as a pool does, it
 *   is a new value: hooks fire for it, and it is disposed again.
 * - A container is never owned by itself, its scopes or its forks.
 */
import { isObject, sharedByCopies } from '../keys.js';
import type { Node } from '../plan/node.js';
import { probe } from '../probes.js';
import { disposeMethodOf, hasDisposer } from './disposers.js';
import { createMarks } from './marks.js';
import { STORE, type Store } from './store.js';
import { type Entry, FEW, type ValueList } from './values.js';

/** Where one value stands. */
class Status {
  /** Whether some entry owns it. */
  isOwned = false;
  /** How many entries hold it for the caller. No container can own it meanwhile. */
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
function statusOf(value: unknown): Status {
  if (!isObject(value)) return new Status(value);
  let status = statuses.get(value);
  if (status === undefined) statuses.add(value, (status = new Status(value)));
  return status;
}

function statusIfAny(value: unknown): Status | undefined {
  return isObject(value) ? statuses.get(value) : undefined;
}

/** Whether a store is this other one, or one of its scopes or forks. */
function stemsFrom(store: Store | undefined, other: unknown): boolean {
  return store !== undefined && (store === other || stemsFrom(store.parent, other) || stemsFrom(store.original, other));
}

/** Settles who owns the value that a store has just come to keep. */
export function claim(store: Store, entry: Entry, node: Node): void {
  const { origin } = node;
  if (origin === 'constructed' && node.lifetime === 'scoped' && !store.isLong) {
    node.hasDisposer ??= hasDisposer(store.state.registry, node.binding, entry.value);
    if (!node.hasDisposer) return claimPrivately(entry, 'owner');
  }
  if (origin !== 'constructed') publishClaimsOn(store, realOf(entry.value));
  const status = statusOf(entry.value);
  if (status.isOwned) return;
  const isFree = status.lenders === 0 && origin !== 'borrowed';
  entry.role = isFree && (origin === 'constructed' || !isOwnContainer(store, entry.value)) ? 'owner' : 'lender';
  publish(entry, status);
}

/** Has a scope hold a value for the caller. */
export function lend(store: Store, entry: Entry): void {
  claimPrivately(entry, 'lender');
  if (store.supplied!.isLong || disposeMethodOf(entry.value)) publish(entry, statusOf(entry.value));
}

/**
 * Marking a value would double the time of a request, and most of a request's values have nothing to dispose. The claim
 * on such a value is in its entry alone, until the value is passed on: within the scope, or to another container.
 */
function claimPrivately(entry: Entry, role: Entry['role']): void {
  entry.role = role;
}

function publish(entry: Entry, status: Status): void {
  if (status.isOwned) return void (entry.role = undefined);
  entry.status = status;
  if (entry.role === 'owner') status.isOwned = true;
  else status.lenders++;
}

const ANY = Symbol();

/** Marks every private claim of a scope and its parents, since another container's factory is drawing on them. */
export function publishClaims(store: Store): void {
  publishClaimsOn(store, ANY);
}

function publishClaimsOn(store: Store, value: unknown): void {
  for (let scope = store; scope.parent !== undefined; scope = scope.parent) {
    publishAmong(scope.supplied, value);
    publishAmong(scope, value);
  }
}

function publishAmong(list: ValueList | undefined, value: unknown): void {
  let entry = list?.oldest;
  // Only a short list takes private claims, so they are among its first few entries.
  for (let left = FEW; entry !== undefined && left > 0; entry = entry.newer, left--) {
    const isPrivate = entry.role !== undefined && entry.status === undefined;
    if (isPrivate && (value === ANY || entry.value === value)) publish(entry, statusOf(entry.value));
  }
}

/** A view of a container shows the same store. */
function isOwnContainer(store: Store, value: unknown): boolean {
  const other = probe(value, STORE);
  return other !== undefined && stemsFrom(store, other);
}

/** Notes that extenders turned one value into another. If somebody has the first, the second must not dispose it. */
export function noteWrapping(store: Store, wrapper: unknown, original: unknown): void {
  publishClaimsOn(store, realOf(original));
  const status = statusIfAny(original);
  if (status === undefined || (!status.isOwned && status.lenders === 0)) return;
  statusOf(wrapper).originals = [status.value as object, ...(status.originals ?? [])];
}

export function originalsOf({ status }: Entry): readonly object[] | undefined {
  return (status as Status | undefined)?.originals;
}

/** Makes a value the caller's for good, unless it has an owner. */
export function leaveToCaller(value: unknown): void {
  const status = statusOf(value);
  if (!status.isOwned) status.lenders++;
}

/** Whether this entry is the one to dispose its value. */
export function owns(entry: Entry): boolean {
  return entry.role === 'owner';
}

/** Ends an entry's claim. This comes before a disposer, which may hand the value straight to its next owner. */
export function release(entry: Entry): void {
  const { role, status } = entry as Entry & { status: Status | undefined };
  entry.role = entry.status = undefined;
  if (status === undefined) return;
  if (role === 'owner') renew(status);
  else status.lenders--;
}

/** A value whose build failed was never kept, so it is new again. */
export function discard(value: unknown): void {
  const status = statusIfAny(value);
  if (status !== undefined && !status.isOwned && status.lenders === 0) renew(status);
}

function renew(status: Status): void {
  status.isOwned = false;
  status.hooks = status.moreHooks = status.originals = undefined;
}

let hasStandIns = false;

/** Has a spy's wrapper count as the value that it wraps. */
export function standIn(wrapper: object, real: object): void {
  statuses.add(wrapper, statusOf(real));
  hasStandIns = true;
}

/** The value itself, where a spy has wrapped it. */
export function realOf(value: unknown): unknown {
  return hasStandIns ? (statusIfAny(value)?.value ?? value) : value;
}

/** Whether a hook has fired for a value. A factory that passes a value on does not make it new. */
export function hasSeen(hook: object, value: unknown): boolean {
  const status = statusIfAny(value);
  return status?.hooks !== undefined && (status.hooks.includes(hook) || status.moreHooks?.has(hook) === true);
}

export function markSeen(hook: object, value: unknown): void {
  const status = statusOf(value);
  if (status.hooks === undefined) status.hooks = [hook];
  else if (status.hooks.length < 8) status.hooks.push(hook);
  else (status.moreHooks ??= new WeakSet()).add(hook);
}
