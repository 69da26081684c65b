import type { Store } from '../ownership/store.js';
import type { Node } from '../plan/node.js';
import { type Step, isExtender } from '../plan/step.js';
import { isPromise } from '../probes.js';
import { enterNode } from './cycles.js';
import { notReady } from './faults.js';
import { type Frame, failure, isImmediate, stack } from './frame.js';
import { Pending, holdOpenFor, continueWith, isPending } from './pending.js';
import { noteWaitingOn, share } from './sharing.js';
import { StepCall } from './step-call.js';
import { noteWait } from './watching.js';

type Constructor = new (...args: unknown[]) => unknown;

/** Runs a node. Gives its value, or a `Pending` if the frame waits and something has to be waited for. */
export function run(node: Node, store: Store, frame: Frame): unknown {
  if (node.ready) return node.value;
  return node.lifetime === 'transient' ? produce(node, store, frame) : share(node, store, frame, produce);
}

/** A short cut for the commonest node, with no array of arguments. Without it, an uncompiled tree takes twice as long. */
function construct(node: Node, store: Store, frame: Frame): unknown {
  const { inputs } = node;
  const type = node.type as unknown as Constructor;
  if (inputs.length === 0) return (enterNode(node, frame), new type());
  const a = argument(inputs[0]!, store, frame);
  if (inputs.length === 1) return (enterNode(node, frame), new type(a));
  const b = argument(inputs[1]!, store, frame);
  if (inputs.length === 2) return (enterNode(node, frame), new type(a, b));
  const c = argument(inputs[2]!, store, frame);
  return (enterNode(node, frame), new type(a, b, c));
}

/** Below a node that cannot wait, nothing can, so the checks of `run` are not needed. */
function argument(node: Node, store: Store, frame: Frame): unknown {
  if (!node.isSimple || node.lifetime !== 'transient') return node.ready ? node.value : run(node, store, frame);
  if (node.inputs.length > 0) return construct(node, store, frame);
  enterNode(node, frame);
  return new (node.type as unknown as Constructor)();
}

/** Makes a node's value. `args` are given when it goes on after waiting for them. */
function produce(node: Node, store: Store, frame: Frame, args?: unknown[]): unknown {
  if (node.isSimple && args === undefined && isImmediate(node, store, frame)) return construct(node, store, frame);
  const gathered = args ?? gather(node, store, frame);
  if (gathered instanceof Pending) return gathered;
  let value: unknown;
  if (node.type !== undefined) {
    enterNode(node, frame);
    value = Reflect.construct(node.type, gathered);
    node.isSimple = node.sync && gathered.length <= 3 && node.binding?.isOverlaid !== true;
  } else value = node.create === undefined ? gathered[0] : perform(node, node.create, store, frame, gathered);
  return complete(node, store, frame, value);
}

/** Fires the `before` hooks and gets the inputs. If it has to wait, the `Pending` is that of the node's own value. */
function gather(node: Node, store: Store, frame: Frame, hasFired = false): unknown[] | Pending {
  const fired = hasFired || node.before.length === 0 ? undefined : apply(node, node.before, store, frame, undefined);
  if (fired instanceof Pending) {
    return continueWith([fired], frame, () => {
      const gathered = gather(node, store, frame, true);
      return gathered instanceof Pending ? gathered : produce(node, store, frame, gathered);
    });
  }
  const mayWait = !isImmediate(node, store, frame);
  const { inputs } = node;
  const args = new Array<unknown>(inputs.length);
  for (let at = 0; at < inputs.length; at++) args[at] = run(inputs[at]!, store, frame);
  if (!node.sync) node.review();
  return mayWait && args.some(isPending) ? continueWith(args, frame, () => produce(node, store, frame, args)) : args;
}

/** Passes a new value through the node's extenders and hooks. */
export function complete(node: Node, store: Store, frame: Frame, value: unknown): unknown {
  if (!node.needsCompleting) return value;
  if (node.create !== undefined && value instanceof Pending) {
    return continueWith([value], frame, ([made]) => complete(node, store, frame, made));
  }
  if (node.binding !== undefined) store.asBound(node.binding).resolved = true;
  return node.hasAfter ? apply(node, node.after, store, frame, value, node.pickHooks) : value;
}

/** Runs steps on a value, from the one at `from` on, and then those that `pickHooks` picks for the result. */
function apply(
  node: Node,
  steps: readonly Step[],
  store: Store,
  frame: Frame,
  value: unknown,
  pickHooks?: Node['pickHooks'],
  from = 0,
): unknown {
  const build = frame.build;
  for (let at = from; at < steps.length; at++) {
    const step = steps[at]!;
    const result = perform(node, step, store, frame, isExtender(step) && build ? build.offer(value) : value);
    if (result instanceof Pending) {
      return continueWith([result], frame, ([given]) =>
        apply(node, steps, store, frame, valueAfter(step, value, given, frame), pickHooks, at + 1),
      );
    }
    value = valueAfter(step, value, result, frame);
  }
  if (pickHooks === undefined) return value;
  if (build?.node === node) build.made ??= { value };
  enterNode(node, frame);
  return apply(node, pickHooks(value), store, frame, value);
}

function valueAfter(step: Step, value: unknown, result: unknown, { build }: Frame): unknown {
  if (isExtender(step) && build) return build.noteExtension(value, result);
  return step.result === 'value' ? result : value;
}

/**
 * Runs one step. Only here does a build meet a user's promise. Wherever one would be waited for, the function
 * runs as an activity. Nested calls recurse through here, so it keeps no helper on the call stack.
 */
export function perform(node: Node, step: Step, store: Store, frame: Frame, input: unknown): unknown {
  enterNode(node, frame);
  if (step.timing === 'plain') return step.run(input as never, store.container);
  if (frame.mode === 'sync') {
    // Nobody would receive what an async function opened, so it is not called.
    const result = step.timing === 'async' ? undefined : step.run(input as never, store.container);
    if (isPromise(result)) holdOpenFor(result, store);
    else if (step.timing !== 'async') return result;
    throw failure(notReady(node.key));
  }
  const call = new StepCall(frame);
  // A function that is expected to await gets a view of the container.
  const getsView = step.passesContainer && (step.timing === 'async' || frame.mode === 'async');
  let result: unknown;
  stack.top = call.frame;
  try {
    result = call.run(step.run, input as never, getsView ? new Proxy(store.container, call) : store.container);
  } finally {
    stack.top = frame;
    if (!isPromise(result)) call.end();
  }
  if (!isPromise(result)) return result;
  call.hasAwaited = true;
  noteWaitingOn(node, call.frame!);
  const pending = holdOpenFor(result, store, call);
  noteWait(pending, call.frame!);
  return pending;
}
