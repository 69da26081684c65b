import { errorOf } from '../errors.js';
import type { Key } from '../keys.js';
import { compile, suitsProgram } from './compile.js';
import { activeFrame, context } from './context.js';
import { TOO_DEEP, captive, noScope } from './faults.js';
import { MAX_DEPTH, type Node, follow, keysOf } from './node.js';
import { Pending, after, awaited } from './pending.js';
import { run } from './run.js';
import type { Scope } from './scope.js';
import { type Frame, pathOf, stack } from './stack.js';

/** Async factories take much of the engine's stack, so a chain of them lets it unwind after this many. */
const UNWIND_EVERY = 100;

/** Runs a plan: compiled, once it is hot. Gives the value, or a `Pending` if the mode allows one. */
export function resolve(node: Node, scope: Scope, mode: Frame['mode'] = 'refuse'): unknown {
  const frame = node.rootFrame;
  if (
    frame === undefined ||
    frame.scope !== scope ||
    mode !== 'refuse' ||
    stack.top !== undefined ||
    context.carried > 0
  ) {
    return enter(node, scope, mode);
  }
  stack.top = frame;
  try {
    return node.program!(scope, frame);
  } finally {
    stack.top = undefined;
  }
}

/** Runs a plan in a new frame, below whatever is under way. */
function enter(node: Node, scope: Scope, mode: Frame['mode']): unknown {
  if (node.ready) return node.value;
  const { top } = stack;
  const outer = activeFrame();
  if (node.needsScope !== undefined && scope.parent === undefined) throw rootError(node, outer);
  if (node.program === undefined && node.runs++ === scope.settings.hotAfter) compile(node);

  const depth = outer === undefined ? 0 : depthBelow(outer, node);
  const frame: Frame = {
    entry: node,
    at: undefined,
    scope,
    outer,
    from: outer?.at,
    depth,
    within: outer?.within,
    mode,
  };
  if (mode === 'async' && outer !== undefined && depth % UNWIND_EVERY < outer.depth % UNWIND_EVERY) {
    return runNextTurn(frame);
  }
  const program = node.program !== undefined && suitsProgram(frame) ? node.program : undefined;
  // Nothing changes such a frame but `at`, so the next call can use it again. The benchmark's smallest `make` shows it.
  if (program !== undefined && outer === undefined && mode === 'refuse' && scope.parent === undefined) {
    node.rootFrame = frame;
  }
  stack.top = frame;
  try {
    return program === undefined ? run(node, scope, frame) : program(scope, frame);
  } finally {
    stack.top = top;
  }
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

/** How deep a plan entered from `outer` starts. The quick figure may be too high, so it is checked before it refuses. */
function depthBelow(outer: Frame, node: Node): number {
  const atMost = outer.depth + outer.entry.height - (outer.at?.height ?? 0) + 1;
  return atMost + node.height <= MAX_DEPTH ? atMost : exactDepthBelow(outer, node);
}

function exactDepthBelow(outer: Frame, node: Node): number {
  const path = keysOf(pathOf(outer));
  let frames = 0;
  for (let frame: Frame | undefined = outer; frame; frame = frame.outer) frames++;
  const depth = Math.max(path.length, frames);
  if (depth + node.height > MAX_DEPTH) throw errorOf(TOO_DEEP, [...path, ...keysOf([node])]);
  return depth;
}

/** The error for a plan that needs a scope and has none: `CAPTIVE` if a singleton is what asked. */
export function scopeError(node: Node, above: readonly Key[], holder: Node | undefined): Error {
  const keys = keysOf(follow(node, ({ needsScope }) => needsScope));
  return errorOf(holder ? captive(holder.key, keys.at(-1)) : noScope(keys.at(-1)), [...above, ...keys]);
}
