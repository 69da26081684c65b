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
import { createMarks } from './marks.js';
import { STORE, type Store } from './store.js';
import type { Entry } from './values.js';

/** Where one value stands. */
class Status {
  /** Whether some entry owns it. */
  isOwned = false;
  /** How many entries hold it for the caller. No container can own it meanwhile. */
  lenders = 0;
  /** The hooks that have fired for it. Beyond a few they are held weakly, since each scope may add its own. */
  hooks: object[] | undefined = undefined;
  moreHooks: WeakSet<object> | undefined = undefined;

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
export function claim(store: Store, entry: Entry, origin: Node['origin']): void {
  const status = statusOf(entry.value);
  if (status.isOwned) return;
  entry.claim = status;
  const isFree = status.lenders === 0 && origin !== 'borrowed';
  if (isFree && (origin === 'constructed' || !isOwnContainer(store, entry.value))) status.isOwned = true;
  else status.lenders++;
}

/** A view of a container shows the same store. */
function isOwnContainer(store: Store, value: unknown): boolean {
  const other = probe(value, STORE);
  return other !== undefined && stemsFrom(store, other);
}

/** Makes a value the caller's for good, unless it has an owner. */
export function leaveToCaller(value: unknown): void {
  const status = statusOf(value);
  if (!status.isOwned) status.lenders++;
}

/** Whether this entry is the one to dispose its value. */
export function owns(entry: Entry): boolean {
  return (entry.claim as Status | undefined)?.isOwned === true;
}

/** Ends an entry's claim. This comes before a disposer, which may hand the value straight to its next owner. */
export function release(entry: Entry): void {
  const status = entry.claim as Status | undefined;
  entry.claim = undefined;
  if (status === undefined) return;
  if (status.isOwned) renew(status);
  else status.lenders--;
}

/** A value whose build failed was never kept, so it is new again. */
export function discard(value: unknown): void {
  const status = statusIfAny(value);
  if (status !== undefined && !status.isOwned && status.lenders === 0) renew(status);
}

function renew(status: Status): void {
  status.isOwned = false;
  status.hooks = status.moreHooks = undefined;
}

/** Has a spy's wrapper count as the value that it wraps. */
export function standIn(wrapper: object, real: object): void {
  statuses.add(wrapper, statusOf(real));
}

/** The value itself, where a spy has wrapped it. */
export function realOf(value: unknown): unknown {
  return statusIfAny(value)?.value ?? value;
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
