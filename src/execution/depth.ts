import { errorOf } from '../errors.js';
import { MAX_DEPTH, type Node, keysOf } from '../plan/node.js';
import { NO_ROOM, TOO_DEEP } from './faults.js';
import { type Frame, pathOf } from './frame.js';

/** How many levels may nest between two looks at the call stack. A look takes microseconds, so shallow calls have none. */
const STRIDE = 16;
const SHALLOW = 64;

/** In words of the call stack: a stride of planning, a stride with users' code in it, and one level of running a plan. */
const TO_PLAN = 10_000;
const TO_RUN = 16_000;
const PER_LEVEL = 96;

/**
 * Whether the call stack has room for this many words. Users' own functions lie between the levels, so it can run
 * out before `MAX_DEPTH`. Catching the overflow would be too late: the code that cleans up needs room as well.
 */
function hasRoom(words: number): boolean {
  try {
    Reflect.apply(Function.prototype as () => void, undefined, new Array(words));
    return true;
  } catch {
    return false;
  }
}

/** Whether planning may go on to this depth without running out of call stack. */
export function hasRoomToPlan(depth: number): boolean {
  return depth % STRIDE !== 0 || hasRoom(TO_PLAN);
}

/** How deep a plan entered from `outer` starts. The quick figure may be too high, so it is checked before it refuses. */
export function depthBelow(outer: Frame, node: Node): number {
  const atMost = outer.depth + outer.start.height - (outer.node?.height ?? 0) + 1;
  return atMost + node.height < SHALLOW ? atMost : checkedDepth(outer, node, atMost);
}

function checkedDepth(outer: Frame, node: Node, atMost: number): number {
  const depth = atMost + node.height <= MAX_DEPTH ? atMost : exactDepth(outer);
  const isDue = node.height > STRIDE || Math.floor(depth / STRIDE) !== Math.floor(outer.depth / STRIDE);
  const fault =
    depth + node.height > MAX_DEPTH ? TOO_DEEP : isDue && !hasRoom(TO_RUN + node.height * PER_LEVEL) && NO_ROOM;
  if (fault) throw errorOf(fault, [...keysOf(pathOf(outer)), ...keysOf([node])]);
  return depth;
}

function exactDepth(outer: Frame): number {
  let frames = 0;
  for (let frame: Frame | undefined = outer; frame; frame = frame.outer) frames++;
  return Math.max(keysOf(pathOf(outer)).length, frames);
}
