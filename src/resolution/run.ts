import { Loan } from './context.js';
import { notReady } from './faults.js';
import type { Node, Step } from './node.js';
import { Pending, after, awaited, isPending, isPromise } from './pending.js';
import type { Scope } from './scope.js';
import { holdUp, share } from './sharing.js';
import { type Frame, failure, mark } from './stack.js';

type Constructor = new (...args: unknown[]) => unknown;

/** Runs a node. Gives its value, or a `Pending` if the frame waits and something has to be waited for. */
export function run(node: Node, scope: Scope, frame: Frame): unknown {
  if (node.ready) return node.value;
  return node.lifetime === 'transient' ? produce(node, scope, frame) : share(node, scope, frame, produce);
}

/** A short cut for the commonest node. Passing a few arguments without an array is quicker in the benchmark. */
function construct(node: Node, scope: Scope, frame: Frame): unknown {
  const { inputs } = node;
  const type = node.type as unknown as Constructor;
  if (inputs.length === 0) return (mark(node, frame), new type());
  const a = argument(inputs[0]!, scope, frame);
  if (inputs.length === 1) return (mark(node, frame), new type(a));
  const b = argument(inputs[1]!, scope, frame);
  if (inputs.length === 2) return (mark(node, frame), new type(a, b));
  const c = argument(inputs[2]!, scope, frame);
  return (mark(node, frame), new type(a, b, c));
}

/** Below a node that cannot wait, nothing can, so the checks of `run` are not needed. */
function argument(node: Node, scope: Scope, frame: Frame): unknown {
  if (!node.isSimple || node.lifetime !== 'transient') return node.ready ? node.value : run(node, scope, frame);
  if (node.inputs.length > 0) return construct(node, scope, frame);
  mark(node, frame);
  return new (node.type as unknown as Constructor)();
}

/** Makes a node's value. `args` are given when it goes on after waiting for them. */
function produce(node: Node, scope: Scope, frame: Frame, args?: unknown[]): unknown {
  if (node.isSimple && args === undefined && node.isImmediate(scope, frame)) return construct(node, scope, frame);
  const gathered = args ?? gather(node, scope, frame);
  if (gathered instanceof Pending) return gathered;
  let value: unknown;
  if (node.type !== undefined) {
    mark(node, frame);
    value = Reflect.construct(node.type, gathered);
    node.isSimple = node.sync && gathered.length <= 3;
  } else value = node.create === undefined ? gathered[0] : perform(node, node.create, scope, frame, gathered);
  return complete(node, scope, frame, value);
}

/** Fires the `before` hooks and gets the inputs. If it has to wait, the `Pending` is that of the node's own value. */
function gather(node: Node, scope: Scope, frame: Frame, hasFired = false): unknown[] | Pending {
  if (node.before.length > 0 && !hasFired) {
    const fired = apply(node, node.before, scope, frame, undefined);
    if (fired instanceof Pending) return gatherAfter(fired, node, scope, frame);
  }
  const isImmediate = node.isImmediate(scope, frame);
  const { inputs } = node;
  const args = new Array<unknown>(inputs.length);
  for (let at = 0; at < inputs.length; at++) args[at] = run(inputs[at]!, scope, frame);
  if (!node.sync) node.review();
  return !isImmediate && args.some(isPending) ? produceAfter(args, node, scope, frame) : args;
}

// The closures of the `…After` functions are kept out of their callers, which would otherwise allocate on every run.
function gatherAfter(fired: Pending, node: Node, scope: Scope, frame: Frame): Pending {
  return after([fired], frame, () => {
    const gathered = gather(node, scope, frame, true);
    return gathered instanceof Pending ? gathered : produce(node, scope, frame, gathered);
  });
}

function produceAfter(args: unknown[], node: Node, scope: Scope, frame: Frame): Pending {
  return after(args, frame, () => produce(node, scope, frame, args));
}

/** Passes a new value through the node's extenders and hooks. */
export function complete(node: Node, scope: Scope, frame: Frame, value: unknown): unknown {
  if (node.after.length === 0 && node.binding?.resolved !== false) return value;
  if (node.create !== undefined && value instanceof Pending) return completeAfter(value, node, scope, frame);
  if (node.binding !== undefined) node.binding.resolved = true;
  return apply(node, node.after, scope, frame, value);
}

function completeAfter(value: Pending, node: Node, scope: Scope, frame: Frame): Pending {
  return after([value], frame, ([made]) => complete(node, scope, frame, made));
}

function apply(node: Node, steps: readonly Step[], scope: Scope, frame: Frame, value: unknown, from = 0): unknown {
  for (let at = from; at < steps.length; at++) {
    const step = steps[at]!;
    if (step.observes && steps === node.after && frame.within?.node === node) frame.within.preview ??= { value };
    const result = perform(node, step, scope, frame, value);
    if (result instanceof Pending) return applyAfter(result, node, steps, scope, frame, value, at);
    if (!step.observes) value = result;
  }
  return value;
}

function applyAfter(
  pending: Pending,
  node: Node,
  steps: readonly Step[],
  scope: Scope,
  frame: Frame,
  value: unknown,
  at: number,
): Pending {
  return after([pending], frame, ([result]) =>
    apply(node, steps, scope, frame, steps[at]!.observes ? value : result, at + 1),
  );
}

/** Runs one step. This is the only place where a user's promise is met. */
export function perform(node: Node, step: Step, scope: Scope, frame: Frame, input: unknown): unknown {
  mark(node, frame);
  if (step.timing === 'plain') return step.run(input as never, scope.container, scope);
  if (step.timing === 'async' || frame.mode === 'async') return performOnLoan(node, step, scope, frame, input);
  const result = step.run(input as never, scope.container, scope);
  return isPromise(result) ? suspend(node, result, scope, frame) : result;
}

function performOnLoan(node: Node, step: Step, scope: Scope, frame: Frame, input: unknown): unknown {
  // Nobody would receive what this call opened, so it is not made.
  if (frame.mode === 'refuse') throw failure(notReady(node.key));
  const loan = new Loan(frame, node);
  let result: unknown;
  try {
    result = loan.lend(step, input, scope);
    if (isPromise(result)) return suspend(node, result, scope, frame, loan);
  } catch (error) {
    loan.end();
    throw error;
  }
  loan.end();
  return result;
}

function suspend(node: Node, promise: Promise<unknown>, scope: Scope, frame: Frame, loan?: Loan): Pending {
  const pending = awaited(promise, scope, loan);
  if (frame.mode === 'refuse') throw failure(notReady(node.key));
  holdUp(node, frame);
  return pending;
}
