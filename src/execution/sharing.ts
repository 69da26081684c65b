import { type Trace, type Tracer, tracerOf } from '../activities/tracing.js';
import { isObject } from '../keys.js';
import { keep, keepBuilt } from '../ownership/keeping.js';
import { discard } from '../ownership/owners.js';
import type { Store } from '../ownership/store.js';
import type { Entry } from '../ownership/values.js';
import { isUndisposableOf, safeToWrap } from '../ownership/wrappers.js';
import { type Node, keysOf, pathBetween } from '../plan/node.js';
import { asOwner, context, isForeignTo } from './context.js';
import { loopError } from './cycles.js';
import { notReady } from './faults.js';
import { type Frame, type Holder, failure, isImmediate, pathOf, stack, withPath } from './frame.js';
import { Pending, holdOpenFor, continueWith } from './pending.js';
import { noteWait, tracedBuild } from './watching.js';

type Produce = (node: Node, store: Store, frame: Frame) => unknown;

/** A singleton or scoped value under construction, which every caller shares. */
export class Build {
  /** The build that started it. */
  starter: Build | undefined;
  /** The call that started it. */
  readonly firstFrame: Frame;
  readonly holder: Holder | undefined;
  /** The frames that came later and wait for it. */
  joiners: Frame[] | undefined = undefined;
  /** Set once the build has had to wait. */
  outcome: Pending | undefined = undefined;
  /** The first node that made it wait. */
  waitingOn: Node | undefined = undefined;
  /** The value, once only hooks are left to run. What those hooks resolve may have it. */
  made: { value: unknown } | undefined = undefined;
  /** What extenders were given, by what they made of it. */
  private originals: Map<unknown, unknown> | undefined = undefined;
  /** Of the outcome, for callers in other async contexts. */
  promise: Promise<unknown> | undefined = undefined;
  trace: Trace | undefined = undefined;
  /** How the request that started a singleton's build tells its host not to cancel that build. */
  keepAlive: Store['keepAlive'] = undefined;

  constructor(
    readonly node: Node,
    readonly owner: Store,
    private readonly entry: Entry,
    frame: Frame,
  ) {
    this.starter = frame.build;
    this.firstFrame = frame.first;
    this.holder = frame.holder;
    if (node.lifetime !== 'singleton') return;
    this.holder = { plan: node, asked: undefined, store: owner, supervisor: frame.holder?.supervisor };
    entry.builtFrom = this.holder;
    this.keepAlive = frame.build?.keepAlive ?? this.firstFrame.store.keepAlive ?? context.scopes?.getStore()?.keepAlive;
  }

  /** What an extender is given for a value. A wrapper that is never disposed cannot pass disposal on. */
  offer(value: unknown): unknown {
    return this.node.binding!.source === 'unownedLayer' ? value : safeToWrap(value);
  }

  /** Notes what an extender made of a value, and gives that. */
  noteExtension(original: unknown, result: unknown): unknown {
    if (result === original || isUndisposableOf(result, original)) return original;
    if (isObject(original)) (this.originals ??= new Map()).set(result, original);
    return result;
  }

  /** Ends the build. A failure is forgotten, so that the next caller tries again. */
  onSettled(failed: boolean, value: unknown): void {
    const { node, owner, entry } = this;
    this.starter = this.joiners = this.keepAlive = undefined;
    if (failed) {
      owner.remove(entry);
      discard(this.made?.value);
    } else if (keepBuilt(owner, node, entry, value, this.originals) && node.lifetime === 'singleton') {
      node.settle(value);
    }
  }
}

/** Gives the value that a container keeps for a node, building it if need be. Nested calls recurse through here. */
export function share(node: Node, store: Store, frame: Frame, produce: Produce): unknown {
  const isSingleton = node.lifetime === 'singleton';
  const owner = isSingleton ? store.at(node.ownerDepth) : store;
  const entry = !isSingleton || node.binding!.begun ? owner.find(node.binding!) : undefined;
  if (entry !== undefined) {
    if (entry.build !== undefined) return join(entry.build as Build, node, store, frame);
    if (isSingleton) node.settle(entry.value);
    return entry.value;
  }
  // Where nothing can wait, nobody else can arrive before the value is there.
  if (isImmediate(node, store, frame)) return keep(store, node, produce(node, store, frame));

  const inner = (stack.top = begin(node, owner, frame));
  let result: unknown;
  try {
    const tracer = owner.isScope ? undefined : tracerOf('build');
    const isPlain = !isSingleton || (tracer === undefined && !isForeignTo(owner) && !inner.holder!.supervisor);
    result = isPlain ? produce(node, owner, inner) : produceSingleton(node, inner, produce, tracer);
  } catch (error) {
    inner.build!.onSettled(true, withPath(error, inner));
    throw error;
  } finally {
    stack.top = frame;
  }
  return afterProducing(inner.build!, result, store, frame);
}

/** Opens a build, and gives its frame. It is always seen through, even for `make`, so that no part is built twice. */
function begin(node: Node, owner: Store, frame: Frame): Frame {
  node.binding!.begun = true;
  if (node.extenders !== undefined) catchUpWithExtenders(node, owner);
  const entry = owner.add(node.binding!, undefined);
  const build = (entry.build = new Build(node, owner, entry, frame));
  return frame.branch(frame.mode === 'async' ? 'async' : 'background', owner, build, build.holder);
}

/** A plan that was running when an extender came builds the value without it. Later plans then add it as a layer. */
function catchUpWithExtenders({ binding, extenders }: Node, owner: Store): void {
  const all = owner.registry.hooksOf('extend', binding!.key);
  const missed = all.filter((hook) => !extenders!.includes(hook));
  if (missed.length === 0) return;
  binding!.late = [...(binding!.late ?? []), ...missed];
  owner.outdate();
}

/** Ends a build whose value is there. Any other goes on, for this caller and for those who join it. */
function afterProducing(build: Build, result: unknown, store: Store, frame: Frame): unknown {
  if (!(result instanceof Pending)) {
    build.onSettled(false, result);
    return result;
  }
  (build.outcome = result).listen(build);
  if (build.node.lifetime === 'singleton') {
    // Workers let a request await another's work only through a promise that the other has made.
    const settled = (build.promise = result.toPromise(true)).catch(() => {});
    build.keepAlive?.(settled);
  }
  if (frame.mode === 'sync') build.starter = undefined;
  return outcomeFor(build, build.node, store, frame);
}

/** Produces a singleton with its owner as the ambient container, under its supervisor and its tracer if it has them. */
function produceSingleton(node: Node, frame: Frame, produce: Produce, tracer: Tracer | undefined): unknown {
  const { supervisor } = frame.holder!;
  const once = (): unknown => produce(node, frame.store, frame);
  const work = (): unknown => asOwner(frame.store, supervisor ? () => supervisor.supervise(frame, once) : once);
  return tracer === undefined ? work() : tracedBuild(tracer, frame.build!, work);
}

/** Gives a frame the outcome of a build that is already under way, unless that build is waiting for the frame. */
export function join(build: Build, node: Node, store: Store, frame: Frame): unknown {
  frame.node = node;
  const links = linksTo(build, frame.build);
  if (links !== undefined) {
    if (build.made) return build.made.value;
    const loop = pathOf(frame);
    for (const path of links.map(pathOf)) {
      loop.push(...path.slice(path.findIndex(({ binding }) => binding === loop.at(-1)!.binding) + 1));
    }
    throw loopError(loop);
  }
  if (frame.mode !== 'sync' && frame.build !== undefined) (build.joiners ??= []).push(frame.branch());
  if (frame.mode !== 'sync') noteWait(build.outcome!, frame, build);
  return outcomeFor(build, node, store, frame);
}

/** If `waiter` waits for `build`, by way of any others: the frames where one of them joined the next. */
function linksTo(waiter: Build, build: Build | undefined, seen?: Set<Build>): Frame[] | undefined {
  if (build === waiter) return [];
  if (build === undefined || seen?.has(build)) return undefined;
  // Only joiners give a second way to the same build.
  if (build.joiners !== undefined) seen ??= new Set();
  seen?.add(build);
  const direct = linksTo(waiter, build.starter, seen);
  if (direct || build.joiners === undefined) return direct;
  for (const frame of build.joiners) {
    const links = linksTo(waiter, frame.build, seen);
    if (links) return [...links, frame];
  }
  return undefined;
}

function outcomeFor(build: Build, node: Node, store: Store, frame: Frame): Pending {
  frame.node = node;
  if (frame.mode === 'sync') {
    frame.holder?.supervisor?.onNotReady(frame, build);
    const below = keysOf(pathBetween(build.node, build.waitingOn)).slice(1);
    throw failure(notReady(below.at(-1) ?? node.key), below);
  }
  noteWaitingOn(build.waitingOn ?? node, frame);
  // One call has one async context, except that each singleton is built in its owner's.
  const isSameContext = build.firstFrame === frame.first && build.holder === frame.holder;
  return isSameContext ? build.outcome! : relay((build.promise ??= build.outcome!.toPromise(true)), store, frame);
}

/** Passes an outcome through a promise, so that the caller goes on in its own async context and not in the builder's. */
function relay(outcome: Promise<unknown>, store: Store, frame: Frame): Pending {
  return continueWith([holdOpenFor(outcome, store)], frame, ([box]) => (box as unknown[])[0]);
}

/** Notes what the builds under way are waiting for, which is what an `ASYNC` error names. */
export function noteWaitingOn(node: Node, frame: Frame): void {
  for (let build = frame.build; build && !build.waitingOn; build = build.starter) build.waitingOn = node;
}
