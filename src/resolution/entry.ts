import { errorOf } from '../errors.js';
import type { Key } from '../keys.js';
import { compile, suitsProgram } from './compile.js';
import { activeFrame, context } from './context.js';
import { depthBelow } from './depth.js';
import { captive, noScope } from './faults.js';
import { type Node, follow, keysOf } from './node.js';
import { Pending, after, awaited } from './pending.js';
import { run } from './run.js';
import type { Scope } from './scope.js';
import { type Frame, pathOf, stack } from './stack.js';

/** Async factories take much of the engine's stack, so a chain of them lets it unwind after this many. */
const UNWIND_EVERY = 100;

/** Whether `rerun` can serve: the root container has run this plan before, and nothing else is under way. */
export function canRerun(node: Node, scope: Scope): boolean {
  return node.rootFrame?.scope === scope && stack.top === undefined && context.carried === 0;
}

/** Runs a hot plan in the frame that it had last time. Nothing changes such a frame but `at`. */
export function rerun(node: Node, scope: Scope): unknown {
  const frame = (stack.top = node.rootFrame!);
  try {
    return node.program === undefined ? run(node, scope, frame) : node.program(scope, frame);
  } finally {
    stack.top = undefined;
  }
}

/** Runs a plan below whatever is under way: compiled, once it is hot. Gives a `Pending` only if the mode allows one. */
export function resolve(node: Node, scope: Scope, mode: Frame['mode'] = 'refuse'): unknown {
  if (node.ready) return node.value;
  const { top } = stack;
  const frame = frameFor(node, scope, mode);
  warm(node, frame);
  if (isTimeToUnwind(frame)) return runNextTurn(frame);
  stack.top = frame;
  try {
    return node.program !== undefined && suitsProgram(frame) ? node.program(scope, frame) : run(node, scope, frame);
  } finally {
    stack.top = top;
  }
}

function frameFor(node: Node, scope: Scope, mode: Frame['mode']): Frame {
  const outer = activeFrame();
  if (node.needsScope !== undefined && scope.parent === undefined) throw rootError(node, outer);
  const depth = outer === undefined ? 0 : depthBelow(outer, node);
  return {
    trunk: undefined,
    entry: node,
    at: undefined,
    scope,
    outer,
    from: outer?.at,
    depth,
    within: outer?.within,
    mode,
  };
}

/** Counts a run. A plan that has had enough is compiled, and keeps the root's frame for `rerun`. */
function warm(node: Node, frame: Frame): void {
  const { settings, parent } = frame.scope;
  if (node.runs <= settings.hotAfter) {
    if (node.runs++ < settings.hotAfter) return;
    if (settings.compiles && node.program === undefined) compile(node);
  }
  if (frame.outer === undefined && frame.mode === 'refuse' && parent === undefined) node.rootFrame = frame;
}

function isTimeToUnwind({ mode, outer, depth }: Frame): boolean {
  return mode === 'async' && outer !== undefined && depth % UNWIND_EVERY < outer.depth % UNWIND_EVERY;
}

function runNextTurn(frame: Frame): Pending {
  return after([awaited(Promise.resolve(), frame.scope)], frame, () => run(frame.entry, frame.scope, frame));
}

export function toPromise<T>(result: unknown): Promise<T> {
  return (result instanceof Pending ? result.toPromise() : Promise.resolve(result)) as Promise<T>;
}

function rootError(node: Node, outer: Frame | undefined): Error {
  return scopeError(node, keysOf(pathOf(outer)), outer?.within?.singleton?.node);
}

/** The error for a plan that needs a scope and has none: `CAPTIVE` if a singleton is what asked. */
export function scopeError(node: Node, above: readonly Key[], holder: Node | undefined): Error {
  const keys = keysOf(follow(node, ({ needsScope }) => needsScope));
  return errorOf(holder ? captive(holder.key, keys.at(-1)) : noScope(keys.at(-1)), [...above, ...keys]);
}
