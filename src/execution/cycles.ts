/** The cycles that only running can show. Planning has ruled out those within one call. */
import { type ContainerError, errorOf } from '../errors.js';
import { type Node, keysOf } from '../plan/node.js';
import { circular } from './faults.js';
import { type Frame, pathOf, trunkOf } from './frame.js';

/** How often a factory may resolve its own key again after an `await`, and a longer loop re-enter its factories. */
const MOST_RETRIES = 99;
const MOST_REENTRIES = 30;

/** Notes that a node's own code is about to run. */
export function mark(node: Node, frame: Frame): void {
  frame.at = node;
  if (frame.outer !== undefined && node.identity !== undefined) checkReentry(node, frame);
}

/**
 * Refuses a node that is under way further out, unless its function has since awaited, as one that retries does.
 * Nothing waits for itself then. All retries below a function's first call share a count, so a loop that branches ends.
 */
function checkReentry(node: Node, frame: Frame): void {
  let latest: Frame | undefined;
  let counter: Frame | undefined;
  for (let inner = frame; inner.outer !== undefined; inner = inner.outer) {
    const isSame = inner.from?.identity === node.identity && inner.outer.store === frame.store;
    if (isSame) latest ??= inner.outer;
    if (isSame || inner.outer.retries > 0) counter = inner.outer;
  }
  if (latest === undefined) return;
  if (!latest.hasAwaited) throw loopError(pathOf(frame));
  const call = trunkOf(frame);
  if (call.isRetry) return;
  call.isRetry = true;
  const most = latest === frame.outer ? MOST_RETRIES : MOST_REENTRIES;
  if (++counter!.retries > most) throw loopError(pathOf(frame), most);
}

/** A path that has come round, cut where it first does. */
export function loopError(path: readonly Node[], reentries?: number): ContainerError {
  const end = path.findIndex(
    ({ identity }, at) => identity && path.findIndex((node) => node.identity === identity) < at,
  );
  const keys = keysOf(end < 0 ? path : path.slice(0, end + 1));
  return errorOf(circular(keys.at(-1), reentries), keys);
}
