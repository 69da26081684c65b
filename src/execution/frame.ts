import { ContainerError, type Fault, errorOf } from '../errors.js';
import { type Key, nameOf } from '../keys.js';
import type { Store } from '../ownership/store.js';
import type { BuiltFrom } from '../ownership/values.js';
import { type Node, keysOf, pathBetween } from '../plan/node.js';
import { addToStack } from '../stacks.js';
import type { Build } from './sharing.js';
import type { StepCall } from './step-call.js';

/** The singleton that is going to hold whatever is being built, and the container that owns it. */
export interface Holder extends BuiltFrom {
  readonly store: Store;
  readonly supervisor: Supervisor | undefined;
}

/** Has a say in the singletons that are built on its behalf, however they are reached. `warmUp` is one. */
export interface Supervisor {
  /** Makes the value of the frame's build, by way of `produce`. */
  supervise(frame: Frame, produce: () => unknown): unknown;
  /** Hears that `make` is about to refuse a build that is not ready. */
  onNotReady(frame: Frame, build: Build): void;
}

/**
 * What becomes of a promise. In `'sync'`, as under `make`, it is an error. In `'background'`, a shared build that `make`
 * began waits for it all the same. In `'async'`, as under `makeAsync`, a factory may also resolve after an `await`.
 */
export type Mode = 'sync' | 'background' | 'async';

/**
 * A place in a call of `make` that is under way. A call starts with one frame, and branches wherever a part of it may go
 * on later. A frame records only the node where the call began and the one whose code is running: the nodes between the
 * two are found in the plan, and only when an error needs them.
 */
export class Frame {
  /** The frame that the call began in, which stands for the call. */
  readonly first: Frame;
  /** The node whose code is running. */
  node: Node | undefined = undefined;
  /** The call of a user's function that this branch was made for, if any. */
  stepCall: StepCall | undefined = undefined;

  constructor(
    readonly start: Node,
    readonly store: Store,
    public mode: Mode,
    /** The innermost shared value being built, and the innermost singleton. */
    readonly build: Build | undefined,
    readonly holder: Holder | undefined,
    /** The frame whose factory or constructor made this call, and the node that it was at. */
    readonly outer: Frame | undefined,
    readonly callerNode: Node | undefined,
    /** At least as many levels as the outer calls have nested. */
    readonly depth: number,
    first?: Frame,
  ) {
    this.first = first ?? this;
  }

  /** The same call, further in. */
  branch(mode = this.mode, store = this.store, build = this.build, holder = this.holder): Frame {
    const { start, outer, callerNode, depth, first } = this;
    const frame = new Frame(start, store, mode, build, holder, outer, callerNode, depth, first);
    frame.node = this.node;
    return frame;
  }
}

/** The innermost frame, if anything is being built. */
export const stack: { top: Frame | undefined } = { top: undefined };

/**
 * Whether running a node now is sure not to give a `Pending`. Even a synchronous node can meet a scoped value that an
 * earlier plan is still building, though only in a scope that has builds under way.
 */
export function isImmediate(node: Node, store: Store, frame: Frame): boolean {
  return node.sync && (node.needsScope === undefined || store.awaits === 0 || frame.mode === 'sync');
}

/** The nodes from the outermost call down to where this frame is. */
export function pathOf(frame: Frame | undefined): Node[] {
  const parts: Node[][] = [];
  for (let at = frame?.node; frame; at = frame.callerNode, frame = frame.outer) {
    parts.push(pathBetween(frame.start, at));
  }
  return parts.reverse().flat();
}

/** An error for a fault at the running node, or at `below` it. */
export function failure(fault: Fault, below: readonly Key[] = []): ContainerError {
  return errorOf(fault, [...keysOf(pathOf(stack.top)), ...below]);
}

/** Notes on an error from a user's constructor, factory or hook what was being built. Keelson's own have a path. */
export function withPath(error: unknown, frame: Frame | undefined): unknown {
  addToStack(error, () => {
    const keys = error instanceof ContainerError && error.path.length > 0 ? [] : keysOf(pathOf(frame));
    return keys.length > 0 ? `while building ${keys.map(nameOf).join(' → ')}` : undefined;
  });
  return error;
}
