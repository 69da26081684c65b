import { type ContainerError, type Fault, errorOf } from '../errors.js';
import type { Key } from '../keys.js';
import { circular } from './faults.js';
import { type Node, keysOf, trace } from './node.js';
import type { Scope } from './scope.js';
import type { Build } from './sharing.js';

/**
 * One call of `make` that is under way. It records only where the call began and whose code is running: the nodes
 * between the two are found in the plan, and only when an error needs them.
 */
export interface Frame {
  entry: Node | undefined;
  at: Node | undefined;
  scope: Scope | undefined;
  /** The call whose factory or constructor made this one. */
  outer: Frame | undefined;
  /** At least as many levels as the outer calls have nested. */
  depth: number;
  /** The innermost shared value being built. */
  within: Build | undefined;
  /** Whether a promise is awaited here. If not, it is an error. */
  waits: boolean;
  /** Whether the caller is `makeAsync`, so that any factory may go on resolving after an `await`. */
  awaiting: boolean;
}

/** The innermost frame. It is written in place, so that an outermost `make` allocates nothing. */
export const stack: Frame = {
  entry: undefined,
  at: undefined,
  scope: undefined,
  outer: undefined,
  depth: 0,
  within: undefined,
  waits: false,
  awaiting: false,
};

export function save(): Frame {
  const { entry, at, scope, outer, depth, within, waits, awaiting } = stack;
  return { entry, at, scope, outer, depth, within, waits, awaiting };
}

export function load(frame: Frame): void {
  stack.entry = frame.entry;
  stack.at = frame.at;
  stack.scope = frame.scope;
  stack.outer = frame.outer;
  stack.depth = frame.depth;
  stack.within = frame.within;
  stack.waits = frame.waits;
  stack.awaiting = frame.awaiting;
}

/** What the stack holds between calls. */
export const IDLE: Frame = save();

/** Notes that a node's own code is about to run. Planning rules out cycles within one call, so only nested ones check. */
export function mark(node: Node): void {
  stack.at = node;
  if (stack.outer === undefined || node.identity === undefined) return;
  for (let frame: Frame | undefined = stack.outer; frame !== undefined; frame = frame.outer) {
    if (frame.at?.identity === node.identity && frame.scope === stack.scope) throw loopError(pathOf(stack));
  }
}

/** The nodes from the outermost call down to where this frame is. */
export function pathOf(frame: Frame | undefined): Node[] {
  const parts: Node[][] = [];
  for (; frame?.entry; frame = frame.outer) parts.push(trace(frame.entry, frame.at));
  return parts.reverse().flat();
}

/** An error for a fault at the running node, or at `below` it. */
export function failure(fault: Fault, below: readonly Key[] = []): ContainerError {
  return errorOf(fault, [...keysOf(pathOf(stack)), ...below]);
}

/** A path that has come round, cut where it first does. */
export function loopError(path: readonly Node[]): ContainerError {
  const end = path.findIndex(
    ({ identity }, at) => identity && path.findIndex((node) => node.identity === identity) < at,
  );
  const keys = keysOf(end < 0 ? path : path.slice(0, end + 1));
  return errorOf(circular(keys.at(-1)), keys);
}
