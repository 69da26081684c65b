import type { Container } from '../container/container.js';
import { type Ticket, giveBack, issue, lend } from './context.js';
import { notReady } from './faults.js';
import type { Node, Step } from './node.js';
import { Pending, awaited, gather, isPromise } from './pending.js';
import type { Scope } from './scope.js';
import { holdUp, share } from './sharing.js';
import { failure, mark, stack } from './stack.js';

type Constructor = new (...args: unknown[]) => unknown;

/** Runs a node. Gives its value, or a `Pending` if the frame waits and something has to be waited for. */
export function run(node: Node, scope: Scope): unknown {
  if (node.ready) return node.value;
  return node.lifetime === 'transient' ? produce(node, scope) : share(node, scope, produce);
}

function produce(node: Node, scope: Scope): unknown {
  if (node.before.length > 0) {
    const fired = apply(node, node.before, scope, undefined);
    if (fired instanceof Pending) return fired.next(() => assemble(node, scope));
  }
  return assemble(node, scope);
}

function assemble(node: Node, scope: Scope): unknown {
  const { inputs } = node;
  const args = new Array<unknown>(inputs.length);
  let isWaiting = false;
  for (let at = 0; at < inputs.length; at++) args[at] = run(inputs[at]!, scope);
  if (!node.sync) {
    for (const arg of args) isWaiting ||= arg instanceof Pending;
    if (!isWaiting && node.after.length === 0 && (node.create?.timing ?? 'plain') === 'plain') node.review();
  }
  return isWaiting ? gather(args).next(() => create(node, scope, args)) : create(node, scope, args);
}

function create(node: Node, scope: Scope, args: unknown[]): unknown {
  let value: unknown;
  if (node.type !== undefined) {
    mark(node);
    value = construct(node.type as unknown as Constructor, args);
  } else if (node.create === undefined) {
    value = args[0];
  } else {
    value = perform(node, node.create, scope, args);
    if (!node.sync && value instanceof Pending) return value.next((made) => complete(node, scope, made));
  }
  return complete(node, scope, value);
}

function construct(type: Constructor, args: unknown[]): unknown {
  return new type(...args);
}

/** Passes a new value through the node's extenders and hooks. */
export function complete(node: Node, scope: Scope, value: unknown): unknown {
  if (node.binding !== undefined) node.binding.resolved = true;
  return node.after.length === 0 ? value : apply(node, node.after, scope, value);
}

export function apply(node: Node, steps: readonly Step[], scope: Scope, value: unknown, from = 0): unknown {
  for (let at = from; at < steps.length; at++) {
    const step = steps[at]!;
    if (step.observes && steps === node.after && stack.within?.node === node) stack.within.preview ??= { value };
    const result = perform(node, step, scope, value);
    if (result instanceof Pending) return resumeAfter(result, node, steps, scope, value, at);
    if (!step.observes) value = result;
  }
  return value;
}

function resumeAfter(
  pending: Pending,
  node: Node,
  steps: readonly Step[],
  scope: Scope,
  value: unknown,
  at: number,
): Pending {
  return pending.next((result) => apply(node, steps, scope, steps[at]!.observes ? value : result, at + 1));
}

/** Runs one step. This is the only place where a user's promise is met. */
export function perform(node: Node, step: Step, scope: Scope, input: unknown): unknown {
  mark(node);
  if (step.timing === 'plain') return step.run(input as never, scope.container, scope);
  if (step.timing === 'async' || stack.awaiting) return performAwaiting(node, step, scope, input);
  const result = step.run(input as never, scope.container, scope);
  return isPromise(result) ? suspend(node, result, scope) : result;
}

function performAwaiting(node: Node, step: Step, scope: Scope, input: unknown): unknown {
  // Nobody would receive what this call opened, so it is not made.
  if (!stack.waits) throw failure(notReady(node.key));
  const ticket: Ticket = issue();
  let pending: Pending | undefined;
  try {
    const result = lend(ticket, scope.container, (view: Container) => step.run(input as never, view, scope));
    if (!isPromise(result)) return result;
    pending = suspend(node, result, scope);
    pending.listen(() => giveBack(ticket));
    return pending;
  } finally {
    if (pending === undefined) giveBack(ticket);
  }
}

function suspend(node: Node, promise: Promise<unknown>, scope: Scope): Pending {
  const pending = awaited(promise, scope);
  if (!stack.waits) throw failure(notReady(node.key));
  holdUp(node);
  return pending;
}
