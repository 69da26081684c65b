import type { Container } from '../container/container.js';
import type { Node, Step } from './node.js';
import type { Scope } from './scope.js';
import { type Frame, stack } from './stack.js';

/** The part of `AsyncLocalStorage` that is used here. */
export interface Carrier<T> {
  getStore(): T | undefined;
  run<Result>(store: T, fn: () => Result): Result;
  disable(): void;
}

export const context: {
  /** Carries the ambient scope across awaits. `keelson/node` provides it. */
  scopes: Carrier<Scope> | undefined;
  /** The global container. */
  global: Scope | undefined;
  /** How many loans are being carried across awaits. */
  carried: number;
} = { scopes: undefined, global: undefined, carried: 0 };

let loans: Carrier<Loan> | null | undefined;

/** The frame that the running code belongs to: on the stack, or left there before an `await`. */
export function activeFrame(): Frame | undefined {
  return stack.top ?? (context.carried > 0 ? loans!.getStore()?.resume() : undefined);
}

/** The ambient scope, or the owner of the singleton being built. */
export function ambient(): Scope | undefined {
  return context.scopes?.getStore() ?? activeFrame()?.within?.singleton?.node.owner;
}

/** The ambient scope, or else the global container. The first test is all that a facade pays where nothing is ambient. */
export function ambientOrGlobal(): Scope | undefined {
  if (context.scopes === undefined && stack.top === undefined && context.carried === 0) return context.global;
  return ambient() ?? context.global;
}

/** Whether a request's scope is ambient, which a singleton of this owner must neither see nor retain. */
export function isForeignTo(owner: Scope): boolean {
  const current = context.scopes?.getStore();
  return current !== undefined && current !== owner;
}

export function asOwner<T>(owner: Scope, build: () => T): T {
  return isForeignTo(owner) ? context.scopes!.run(owner, build) : build();
}

/**
 * A frame, lent to a factory that may go on resolving after an `await`, when the stack has long moved on. Without it
 * a cycle could not be seen then.
 *
 * The factory is handed a view of its container that brings the frame back. It may also use a container that it closed
 * over, which only the runtime's `AsyncLocalStorage` can follow. That slows every promise while it is on, so it is used
 * for singletons, which are built once, and where ambient scopes have it on already.
 */
export class Loan implements ProxyHandler<Container> {
  private isCarried = false;

  constructor(
    private frame: Frame | undefined,
    private at: Node | undefined,
  ) {}

  lend(step: Step, input: unknown, scope: Scope): unknown {
    const view = step.lends ? new Proxy(scope.container, this) : scope.container;
    const isWorthCarrying = this.frame!.within?.singleton !== undefined || context.scopes !== undefined;
    if (!isWorthCarrying || (loans ??= platformCarrier()) === null) return step.run(input as never, view, scope);
    this.isCarried = true;
    context.carried++;
    return loans.run(this, () => step.run(input as never, view, scope));
  }

  resume(): Frame | undefined {
    if (this.frame !== undefined) this.frame.at = this.at;
    return this.frame;
  }

  /** The factory has settled. A view that it kept is now no different from the container. */
  end(): void {
    this.frame = this.at = undefined;
    if (!this.isCarried || --context.carried > 0) return;
    try {
      loans!.disable();
    } catch {
      // Some edge runtimes cannot turn it off, and pay nothing for leaving it on.
    }
  }

  get(container: Container, name: string | symbol): unknown {
    const member = (container as unknown as Record<string | symbol, unknown>)[name];
    if (typeof member !== 'function' || name === 'constructor') return member;
    return (...args: unknown[]): unknown => {
      const { top } = stack;
      stack.top ??= this.resume();
      try {
        return Reflect.apply(member, container, args);
      } finally {
        stack.top = top;
      }
    };
  }
}

function platformCarrier(): Carrier<Loan> | null {
  type Hooks = { AsyncLocalStorage: new () => Carrier<Loan> };
  const { process } = globalThis as { process?: { getBuiltinModule?(id: string): Hooks | undefined } };
  const hooks = process?.getBuiltinModule?.('node:async_hooks');
  return hooks ? new hooks.AsyncLocalStorage() : null;
}
