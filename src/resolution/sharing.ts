import { asOwner, isForeignTo } from './context.js';
import { retire } from './disposal.js';
import { notReady } from './faults.js';
import type { Entry } from './instances.js';
import { type Node, keysOf, trace } from './node.js';
import { Pending, after, awaited } from './pending.js';
import type { Scope } from './scope.js';
import { type Frame, branch, failure, loopError, pathOf, stack, trunkOf } from './stack.js';

type Produce = (node: Node, scope: Scope, frame: Frame) => unknown;

/** A singleton or scoped value under construction, which every caller shares. */
export class Build {
  /** This build or the nearest around it that is of a singleton. */
  readonly singleton: Build | undefined;
  /** The frames that came later and wait for it. */
  joiners: Frame[] | undefined = undefined;
  /** Set once the build has had to wait. */
  outcome: Pending | undefined = undefined;
  /** The first node that made it wait. */
  heldUpBy: Node | undefined = undefined;
  /** The value, once only hooks are left to run. What those hooks resolve may have it. */
  preview: { value: unknown } | undefined = undefined;
  /** Its key was rebound or forgotten meanwhile, so the value is kept only to be disposed. */
  forgotten = false;
  done = false;

  constructor(
    readonly node: Node,
    private readonly owner: Scope,
    private readonly entry: Entry,
    /** The build that started it. */
    public starter: Build | undefined,
    /** The call that started it. */
    readonly call: Frame,
  ) {
    this.singleton = node.owner ? this : starter?.singleton;
  }

  /** Ends the build. A failure is forgotten, so that the next caller tries again. */
  hear(failed: boolean, value: unknown): void {
    const { node, owner, entry } = this;
    this.done = true;
    entry.build = this.starter = this.joiners = undefined;
    if (failed) return owner.remove(entry);
    entry.owned = node.fresh || (node.binding!.source !== 'view' && owner.adopts(value));
    entry.value = value;
    owner.complete(entry);
    if (this.forgotten) retire(owner, entry, node.binding);
    else if (node.owner !== undefined) node.settle(value);
  }
}

/** Gives the value that a container keeps for a node, building it if need be. */
export function share(node: Node, scope: Scope, frame: Frame, produce: Produce): unknown {
  const owner = node.owner ?? scope;
  let entry = node.owner === undefined || node.binding!.begun ? owner.find(node.binding) : undefined;
  let result: unknown;
  if (entry !== undefined) {
    if (entry.build !== undefined) return join(entry.build, node, scope, frame);
    if (node.owner !== undefined) node.settle(entry.value);
    return entry.value;
  }
  // Where nothing can wait, nobody else can arrive before the value is there.
  if (node.isImmediate(scope, frame)) {
    result = produce(node, scope, frame);
    scope.add(node.binding, result, node.fresh || scope.adopts(result));
    return result;
  }

  node.binding!.begun = true;
  entry = owner.add(node.binding, undefined, false);
  const build = (entry.build = new Build(node, owner, entry, frame.within, trunkOf(frame)));
  // A shared value is always seen through, even for `make`, so that no part of it is ever built twice.
  const inner = (stack.top = branch(frame, owner, build, frame.mode === 'async' ? 'async' : 'wait'));
  try {
    result =
      node.owner !== undefined && isForeignTo(owner)
        ? produceAsOwner(node, inner, produce)
        : produce(node, owner, inner);
  } catch (error) {
    build.hear(true, error);
    throw error;
  } finally {
    stack.top = frame;
  }
  if (!(result instanceof Pending)) {
    build.hear(false, result);
    return result;
  }
  (build.outcome = result).listen(build);
  if (frame.mode === 'refuse') build.starter = undefined;
  return wait(build, node, scope, frame);
}

function produceAsOwner(node: Node, frame: Frame, produce: Produce): unknown {
  return asOwner(frame.scope, () => produce(node, frame.scope, frame));
}

function join(build: Build, node: Node, scope: Scope, frame: Frame): unknown {
  frame.at = node;
  const links = linksTo(build, frame.within);
  if (links !== undefined) {
    if (build.preview) return build.preview.value;
    const loop = pathOf(frame);
    for (const path of links.map(pathOf)) {
      loop.push(...path.slice(path.findIndex(({ binding }) => binding === loop.at(-1)!.binding) + 1));
    }
    throw loopError(loop);
  }
  if (frame.mode !== 'refuse' && frame.within !== undefined) (build.joiners ??= []).push(branch(frame));
  return wait(build, node, scope, frame);
}

/** If `waiter` waits for `build`, by way of any others: the frames where one of them joined the next. */
function linksTo(waiter: Build, build: Build | undefined, seen?: Set<Build>): Frame[] | undefined {
  if (build === waiter) return [];
  if (build === undefined || build.done || seen?.has(build)) return undefined;
  // Only joiners give a second way to the same build.
  if (build.joiners !== undefined) seen ??= new Set();
  seen?.add(build);
  const direct = linksTo(waiter, build.starter, seen);
  if (direct || build.joiners === undefined) return direct;
  for (const frame of build.joiners) {
    const links = linksTo(waiter, frame.within, seen);
    if (links) return [...links, frame];
  }
  return undefined;
}

function wait(build: Build, node: Node, scope: Scope, frame: Frame): Pending {
  frame.at = node;
  if (frame.mode === 'refuse') throw notReadyError(build, node);
  holdUp(build.heldUpBy ?? node, frame);
  // One call has one async context, except that each singleton is built in its owner's.
  const isSameContext = build.call === trunkOf(frame) && build.singleton === frame.within?.singleton;
  return isSameContext ? build.outcome! : relay(build.outcome!, scope, frame);
}

/** Passes an outcome through a promise, so that the caller goes on in its own async context and not in the builder's. */
function relay(outcome: Pending, scope: Scope, frame: Frame): Pending {
  return after([awaited(outcome.toPromise(true), scope)], frame, ([box]) => (box as unknown[])[0]);
}

function notReadyError(build: Build, node: Node): Error {
  const below = keysOf(trace(build.node, build.heldUpBy)).slice(1);
  return failure(notReady(below.at(-1) ?? node.key), below);
}

/** Notes what the builds under way are waiting for, which is what an `ASYNC` error names. */
export function holdUp(node: Node, frame: Frame): void {
  for (let build = frame.within; build && !build.heldUpBy; build = build.starter) build.heldUpBy = node;
}
