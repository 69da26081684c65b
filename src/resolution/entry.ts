import { errorOf } from '../errors.js';
import type { Key } from '../keys.js';
import { compile } from './compile.js';
import { activeFrame, context } from './context.js';
import { TOO_DEEP, captive, noScope } from './faults.js';
import { MAX_DEPTH, type Node, follow, keysOf } from './node.js';
import { Pending } from './pending.js';
import { run } from './run.js';
import type { Scope } from './scope.js';
import { type Frame, IDLE, load, pathOf, save, stack } from './stack.js';

/** Runs a plan for `make`. An outermost call uses the compiled function, once the plan is hot. */
export function resolve(node: Node, scope: Scope): unknown {
  if (node.ready) return node.value;
  const isNested = stack.entry !== undefined || (context.carried > 0 && activeFrame() !== undefined);
  if (isNested || (node.needsScope !== undefined && scope.parent === undefined))
    return enter(node, scope, false, false);
  if (node.compiled === undefined && node.runs++ === scope.settings.hotAfter) node.compiled = compile(node);
  stack.entry = node;
  stack.scope = scope;
  try {
    return node.compiled === undefined ? run(node, scope) : node.compiled(scope);
  } finally {
    stack.entry = stack.at = stack.scope = undefined;
  }
}

/** Runs a plan for `makeAsync`. Gives the value, or a `Pending`. */
export function resolveAwaiting(node: Node, scope: Scope): unknown {
  return node.sync ? resolve(node, scope) : enter(node, scope, true, true);
}

/** What `makeAsync` returns. An `async` function would do, but takes two more turns to hand on a promise. */
export function promised(work: () => unknown): Promise<unknown> {
  try {
    const result = work();
    return result instanceof Pending ? result.toPromise() : Promise.resolve(result);
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Runs a plan in a frame of its own, below whatever is under way. */
export function enter(node: Node, scope: Scope, waits: boolean, awaiting: boolean): unknown {
  const previous = stack.entry === undefined ? IDLE : save();
  const outer = previous === IDLE ? activeFrame() : previous;
  const depth = outer === undefined ? 0 : depthBelow(outer, node);
  if (scope.parent === undefined && node.needsScope !== undefined) {
    throw scopeError(node, keysOf(pathOf(outer)), outer?.within?.singleton?.node);
  }
  stack.entry = node;
  stack.at = undefined;
  stack.scope = scope;
  stack.outer = outer;
  stack.depth = depth;
  stack.within = outer?.within;
  stack.waits = waits;
  stack.awaiting = awaiting;
  try {
    return run(node, scope);
  } finally {
    load(previous);
  }
}

/** How deep a plan entered from `outer` starts. The quick figure may be too high, so it is checked before it refuses. */
function depthBelow(outer: Frame, node: Node): number {
  const atMost = outer.depth + outer.entry!.height - (outer.at?.height ?? 0) + 1;
  if (atMost + node.height <= MAX_DEPTH) return atMost;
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
