import { asOwner } from './context.js';
import { retire } from './disposal.js';
import { notReady } from './faults.js';
import { type Entry, claim } from './instances.js';
import { type Node, keysOf, trace } from './node.js';
import { Pending, awaited } from './pending.js';
import type { Scope } from './scope.js';
import { type Frame, failure, loopError, pathOf, save, stack } from './stack.js';

type Produce = (node: Node, scope: Scope) => unknown;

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
    /** The build that started it. */
    public starter: Build | undefined,
  ) {
    this.singleton = node.owner ? this : starter?.singleton;
  }
}

/** Gives the value that a container keeps for a node, building it if need be. */
export function share(node: Node, scope: Scope, produce: Produce): unknown {
  const owner = node.owner ?? scope;
  const entry = owner.find(node.binding);
  if (entry !== undefined) {
    if (entry.build !== undefined) return join(entry.build, node, scope);
    if (node.owner !== undefined) node.settle(entry.value);
    return entry.value;
  }
  // Where nothing can wait, nobody else can arrive before the value is there.
  if (node.sync && node.owner === undefined) {
    const value = produce(node, scope);
    scope.add(node.binding, value, node.fresh || scope.adopts(value));
    return value;
  }
  return start(node, owner, scope, produce);
}

function start(node: Node, owner: Scope, scope: Scope, produce: Produce): unknown {
  const { within, waits, scope: asking } = stack;
  const build = new Build(node, within);
  const entry = owner.add(node.binding, undefined, false);
  let result: unknown;
  entry.build = stack.within = build;
  stack.scope = owner;
  // A shared value is always seen through, even for `make`, so that no part of it is ever built twice.
  stack.waits = true;
  try {
    result = node.owner === undefined ? produce(node, owner) : asOwner(owner, () => produce(node, owner));
  } catch (error) {
    finish(entry, owner, true, error);
    throw error;
  } finally {
    stack.within = within;
    stack.scope = asking;
    stack.waits = waits;
  }
  if (node.sync || !(result instanceof Pending)) {
    finish(entry, owner, false, result);
    return result;
  }
  result.listen((failed, outcome) => finish(entry, owner, failed, outcome));
  build.outcome = result;
  if (!waits) build.starter = undefined;
  return waits && node.owner === undefined ? result : wait(build, node, scope);
}

function finish(entry: Entry, owner: Scope, failed: boolean, value: unknown): void {
  const build = entry.build!;
  const { node } = build;
  build.done = true;
  entry.build = build.starter = build.joiners = undefined;
  if (failed) return owner.remove(entry);
  entry.owned = node.fresh || owner.adopts(value);
  entry.value = value;
  owner.complete(entry);
  if (node.owner !== undefined) claim(value);
  if (build.forgotten) retire(owner, entry, node.binding!);
  else if (node.owner !== undefined) node.settle(value);
}

function join(build: Build, node: Node, scope: Scope): unknown {
  stack.at = node;
  const links = linksTo(build, stack.within, new Set());
  if (links !== undefined) {
    if (build.preview) return build.preview.value;
    const loop = pathOf(stack);
    for (const path of links.map(pathOf)) {
      loop.push(...path.slice(path.findIndex(({ binding }) => binding === loop.at(-1)!.binding) + 1));
    }
    throw loopError(loop);
  }
  if (stack.waits && stack.within !== undefined) (build.joiners ??= []).push(save());
  return wait(build, node, scope);
}

/** If `waiter` waits for `build`, by way of any others: the frames where one of them joined the next. */
function linksTo(waiter: Build, build: Build | undefined, seen: Set<Build>): Frame[] | undefined {
  if (build === waiter) return [];
  if (build === undefined || build.done || seen.has(build)) return undefined;
  seen.add(build);
  const direct = linksTo(waiter, build.starter, seen);
  if (direct) return direct;
  for (const frame of build.joiners ?? []) {
    const links = linksTo(waiter, frame.within, seen);
    if (links) return [...links, frame];
  }
  return undefined;
}

function wait(build: Build, node: Node, scope: Scope): Pending {
  stack.at = node;
  if (!stack.waits) {
    const below = keysOf(trace(build.node, build.heldUpBy)).slice(1);
    throw failure(notReady(below.at(-1) ?? node.key), below);
  }
  holdUp(build.heldUpBy ?? node);
  // By way of a promise, so that each caller goes on in its own async context and not in the builder's.
  return awaited(build.outcome!.toPromise(true), scope, true);
}

/** Notes what the builds under way are waiting for, which is what an `ASYNC` error names. */
export function holdUp(node: Node): void {
  for (let build = stack.within; build && !build.heldUpBy; build = build.starter) build.heldUpBy = node;
}
