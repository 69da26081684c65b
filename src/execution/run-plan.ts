import { errorOf } from '../errors.js';
import type { Key } from '../keys.js';
import type { Store } from '../ownership/store.js';
import { type Node, keysOf, pathAlong } from '../plan/node.js';
import { type Program, compile, hasProgramFor } from './compile.js';
import { activeFrame, currentStore } from './context.js';
import { depthBelow } from './depth.js';
import { captive, noScope } from './faults.js';
import { Frame, type Holder, type Mode, pathOf, stack, withPath } from './frame.js';
import { type Pending, holdOpenFor, continueWith } from './pending.js';
import { run } from './run.js';

/** Async factories take much of the engine's stack, so a chain of them lets it unwind after this many. */
const UNWIND_EVERY = 100;

/**
 * Runs a plan below whatever is under way: compiled, once it is hot. Gives a `Pending` only if the mode allows one.
 * `given` is the singleton that is going to hold the value, where that is not under way itself.
 */
export function runPlan(node: Node, store: Store, mode: Mode = 'sync', given?: Holder): unknown {
  const outer = node.ready ? stack.top : activeFrame();
  const holder = given ?? outer?.holder;
  // A factory may ask for any number of plans with parameters, which have a binding but no identity.
  if (holder && (node.ready || node.identity || !node.binding)) (holder.asked ??= new Set()).add(node);
  if (node.ready) return node.value;
  if (node.needsScope !== undefined && !store.isScope) throw scopeError(node, store, outer, given);
  if (node.runsUntilHot >= 0 && node.runsUntilHot-- === 0) compile(node);
  const depth = outer ? depthBelow(outer, node) : 0;
  const frame = new Frame(node, store, mode, outer?.build, holder, outer, outer?.node, depth);
  if (outer !== undefined && isTimeToUnwind(frame, outer)) return runNextTurn(frame);
  // Nested calls recurse through here, so it hands nothing on to a helper that would stay on the call stack.
  const { top } = stack;
  stack.top = frame;
  try {
    return hasProgramFor(frame) ? (node.program as Program)(store, frame) : run(node, store, frame);
  } catch (error) {
    throw withPath(error, frame);
  } finally {
    stack.top = top;
  }
}

function isTimeToUnwind({ mode, depth }: Frame, outer: Frame): boolean {
  const hasPassedMultiple = depth % UNWIND_EVERY < outer.depth % UNWIND_EVERY;
  return mode === 'async' && hasPassedMultiple;
}

function runNextTurn(frame: Frame): Pending {
  return continueWith([holdOpenFor(Promise.resolve(), frame.store)], frame, () => run(frame.start, frame.store, frame));
}

/** The error for a plan that needs a scope and has none: `CAPTIVE` if a singleton is what asked. */
function scopeError(node: Node, asked: Store, outer: Frame | undefined, lazyHolder: Holder | undefined): Error {
  const holder = lazyHolder ?? outer?.holder;
  const above: Key[] = lazyHolder ? [lazyHolder.plan.key!] : keysOf(pathOf(outer));
  const keys = keysOf(pathAlong(node, ({ needsScope }) => needsScope));
  const fault = holder
    ? captive(holder.plan.key, keys.at(-1))
    : noScope(keys.at(-1), currentStore(asked).isScope, asked.isChild);
  return errorOf(fault, [...above, ...keys]);
}
