/** The cycles that only running can show. Planning has ruled out those within one call. */
import { type ContainerError, errorOf } from '../errors.js';
import { type Node, keysOf } from '../plan/node.js';
import { circular } from './faults.js';
import { type Frame, pathOf } from './frame.js';
import type { StepCall } from './step-call.js';

/** How often a factory may resolve its own key again after an `await`, and a longer loop re-enter its factories. */
const MOST_RETRIES = 99;
const MOST_REENTRIES = 30;

/** Notes that a node's own code is about to run. */
export function enterNode(node: Node, frame: Frame): void {
  frame.node = node;
  if (frame.outer !== undefined && node.identity !== undefined) checkReentry(node, frame);
}

/**
 * Refuses a node that is under way further out, unless its function has since awaited, as one that retries does.
 * Nothing waits for itself then. All retries below a function's first call share a count, so a loop that branches ends.
 */
function checkReentry(node: Node, frame: Frame): void {
  let latest: Frame | undefined;
  let outermost: StepCall | undefined;
  for (let inner = frame; inner.outer !== undefined; inner = inner.outer) {
    const { store, stepCall } = inner.outer;
    const isSameNode = inner.callerNode?.identity === node.identity && store === frame.store;
    const isRetrying = stepCall?.retries !== undefined;
    if (isSameNode) latest ??= inner.outer;
    if (isSameNode || isRetrying) outermost = stepCall ?? outermost;
  }
  if (latest === undefined) return;
  if (!latest.stepCall?.hasAwaited) throw loopError(pathOf(frame));
  const retries = (outermost!.retries ??= new Set());
  if (retries.has(frame.first)) return;
  const most = latest === frame.outer ? MOST_RETRIES : MOST_REENTRIES;
  if (retries.add(frame.first).size > most) throw loopError(pathOf(frame), most);
}

/** A path that has come round, cut where it first does. */
export function loopError(path: readonly Node[], reentries?: number): ContainerError {
  const end = path.findIndex(
    ({ identity }, at) => identity && path.findIndex((node) => node.identity === identity) < at,
  );
  const keys = keysOf(end < 0 ? path : path.slice(0, end + 1));
  return errorOf(circular(keys.at(-1), reentries), keys);
}
