import { errorOf } from '../errors.js';
import type { Key } from '../keys.js';
import { compile } from './compile.js';
import { activeFrame } from './context.js';
import { TOO_DEEP, captive, noScope } from './faults.js';
import { MAX_DEPTH, type Node, follow, keysOf } from './node.js';
import { Pending, after, awaited } from './pending.js';
import { run } from './run.js';
import type { Scope } from './scope.js';
import { type Frame, pathOf, stack } from './stack.js';

/** Async factories take much of the engine's stack, so a chain of them lets it unwind after this many. */
const UNWIND_EVERY = 100;

/**
 * Runs a plan in a frame of its own, below whatever is under way: compiled once it is hot. Gives the value, or a
 * `Pending` if the mode allows one.
 */
export function resolve(node: Node, scope: Scope, mode: Frame['mode'] = 'refuse'): unknown {
  if (node.ready) return node.value;
  const { top } = stack;
  const outer = activeFrame();
  if (node.needsScope !== undefined && scope.parent === undefined) throw rootError(node, outer);
  if (node.program === undefined && node.runs++ === scope.settings.hotAfter) node.program = compile(node);

  // Generated code takes it that no scoped value is half built.
  let program = mode !== 'refuse' && scope.busy > 0 && node.needsScope !== undefined ? undefined : node.program;
  let frame: Frame;
  if (outer === undefined) {
    frame = { entry: node, at: undefined, scope, outer, from: undefined, depth: 0, within: undefined, mode };
  } else {
    frame = {
      entry: node,
      at: undefined,
      scope,
      outer,
      from: outer.at,
      depth: depthBelow(outer, node),
      within: outer.within,
      mode,
    };
    if (mode === 'async' && frame.depth % UNWIND_EVERY < outer.depth % UNWIND_EVERY) return runNextTurn(frame);
    if (program?.mayLoopIn(frame)) program = undefined;
  }
  stack.top = frame;
  try {
    return program === undefined ? run(node, scope, frame) : program.run(scope, frame);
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
