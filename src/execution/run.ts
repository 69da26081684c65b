import { looksAsync } from '../activities/activity.js';
import type { Store } from '../ownership/store.js';
import type { Node } from '../plan/node.js';
import type { Step } from '../plan/step.js';
import { isPromise } from '../probes.js';
import { context } from './context.js';
import { notReady } from './faults.js';
import { type Frame, failure, isImmediate, mark } from './frame.js';
import { Pending, after, awaited, isPending } from './pending.js';
import { holdUp, share } from './sharing.js';
import { StepCall } from './step-call.js';

type Constructor = new (...args: unknown[]) => unknown;

/** Runs a node. Gives its value, or a `Pending` if the frame waits and something has to be waited for. */
export function run(node: Node, store: Store, frame: Frame): unknown {
  if (node.ready) return node.value;
  return node.lifetime === 'transient' ? produce(node, store, frame) : share(node, store, frame, produce);
}

/** A short cut for the commonest node. Passing a few arguments without an array is quicker in the benchmark. */
function construct(node: Node, store: Store, frame: Frame): unknown {
  const { inputs } = node;
  const type = node.type as unknown as Constructor;
  if (inputs.length === 0) return (mark(node, frame), new type());
  const a = argument(inputs[0]!, store, frame);
  if (inputs.length === 1) return (mark(node, frame), new type(a));
  const b = argument(inputs[1]!, store, frame);
  if (inputs.length === 2) return (mark(node, frame), new type(a, b));
  const c = argument(inputs[2]!, store, frame);
  return (mark(node, frame), new type(a, b, c));
}

/** Below a node that cannot wait, nothing can, so the checks of `run` are not needed. */
function argument(node: Node, store: Store, frame: Frame): unknown {
  if (!node.isSimple || node.lifetime !== 'transient') return node.ready ? node.value : run(node, store, frame);
  if (node.inputs.length > 0) return construct(node, store, frame);
  mark(node, frame);
  return new (node.type as unknown as Constructor)();
}

/** Makes a node's value. `args` are given when it goes on after waiting for them. */
function produce(node: Node, store: Store, frame: Frame, args?: unknown[]): unknown {
  if (node.isSimple && args === undefined && isImmediate(node, store, frame)) return construct(node, store, frame);
  const gathered = args ?? gather(node, store, frame);
  if (gathered instanceof Pending) return gathered;
  let value: unknown;
  if (node.type !== undefined) {
    mark(node, frame);
    value = Reflect.construct(node.type, gathered);
    node.isSimple = node.sync && gathered.length <= 3;
  } else value = node.create === undefined ? gathered[0] : perform(node, node.create, store, frame, gathered);
  return complete(node, store, frame, value);
}

/** Fires the `before` hooks and gets the inputs. If it has to wait, the `Pending` is that of the node's own value. */
function gather(node: Node, store: Store, frame: Frame, hasFired = false): unknown[] | Pending {
  if (node.before.length > 0 && !hasFired) {
    const fired = apply(node, node.before, store, frame, undefined);
    if (fired instanceof Pending) return gatherAfter(fired, node, store, frame);
  }
  const mayWait = !isImmediate(node, store, frame);
  const { inputs } = node;
  const args = new Array<unknown>(inputs.length);
  for (let at = 0; at < inputs.length; at++) args[at] = run(inputs[at]!, store, frame);
  if (!node.sync) node.review();
  return mayWait && args.some(isPending) ? produceAfter(args, node, store, frame) : args;
}

// The closures of the `…After` functions are kept out of their callers, which would otherwise allocate on every run.
function gatherAfter(fired: Pending, node: Node, store: Store, frame: Frame): Pending {
  return after([fired], frame, () => {
    const gathered = gather(node, store, frame, true);
    return gathered instanceof Pending ? gathered : produce(node, store, frame, gathered);
  });
}

function produceAfter(args: unknown[], node: Node, store: Store, frame: Frame): Pending {
  return after(args, frame, () => produce(node, store, frame, args));
}

/** Passes a new value through the node's extenders and hooks. */
export function complete(node: Node, store: Store, frame: Frame, value: unknown): unknown {
  if (node.after.length === 0 && node.binding?.resolved !== false) return value;
  if (node.create !== undefined && value instanceof Pending) return completeAfter(value, node, store, frame);
  if (node.binding !== undefined) node.binding.resolved = true;
  return apply(node, node.after, store, frame, value);
}

function completeAfter(value: Pending, node: Node, store: Store, frame: Frame): Pending {
  return after([value], frame, ([made]) => complete(node, store, frame, made));
}

function apply(node: Node, steps: readonly Step[], store: Store, frame: Frame, value: unknown, from = 0): unknown {
  for (let at = from; at < steps.length; at++) {
    const step = steps[at]!;
    if (frame.within?.node === node && steps === node.after) frame.within.note(step, value);
    const result = perform(node, step, store, frame, value);
    if (result instanceof Pending) return applyAfter(result, node, steps, store, frame, value, at);
    if (step.result === 'steps') return apply(node, result as readonly Step[], store, frame, value);
    if (step.result === 'value') value = result;
  }
  return value;
}

function applyAfter(
  pending: Pending,
  node: Node,
  steps: readonly Step[],
  store: Store,
  frame: Frame,
  value: unknown,
  at: number,
): Pending {
  return after([pending], frame, ([result]) =>
    apply(node, steps, store, frame, steps[at]!.result === 'value' ? result : value, at + 1),
  );
}

/** Runs one step. This is the only place where a user's promise is met. */
export function perform(node: Node, step: Step, store: Store, frame: Frame, input: unknown): unknown {
  mark(node, frame);
  if (step.timing === 'plain') return step.run(input as never, store.container);
  const isAsync = step.timing === 'async' || frame.mode === 'async';
  if (isAsync || (frame.mode === 'wait' && step.mayLoop === 'unknown' && looksAsync(step.fn!))) {
    return performAsCall(node, step, store, frame, input, isAsync);
  }
  const result = step.run(input as never, store.container);
  if (isPromise(result)) return suspend(node, result, store, frame);
  if (step.mayLoop === 'unknown') step.mayLoop = 'no';
  return result;
}

function performAsCall(node: Node, step: Step, store: Store, frame: Frame, input: unknown, isAsync: boolean): unknown {
  // Nobody would receive what this call opened, so it is not made.
  if (frame.mode === 'refuse') throw failure(notReady(node.key));
  const call = new StepCall(frame, node, step);
  const container = isAsync && step.passesContainer ? new Proxy(store.container, call) : store.container;
  // Following has a price, unless ambient scopes have paid it already. A singleton pays it only once.
  const follows = step.mayLoop !== 'no' || frame.holder !== undefined || context.scopes !== undefined;
  let result: unknown;
  try {
    result = call.run(() => step.run(input as never, container), follows);
  } catch (error) {
    call.finish(true);
    throw error;
  }
  if (isPromise(result)) return suspend(node, result, store, frame, call);
  call.finish(false);
  return result;
}

function suspend(node: Node, promise: Promise<unknown>, store: Store, frame: Frame, call?: StepCall): Pending {
  const pending = awaited(promise, store, call);
  if (frame.mode === 'refuse') throw failure(notReady(node.key));
  holdUp(node, frame);
  return pending;
}
