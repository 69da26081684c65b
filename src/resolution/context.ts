import type { Container } from '../container/container.js';
import type { Scope } from './scope.js';
import { type Frame, IDLE, load, save, stack } from './stack.js';

/** The part of `AsyncLocalStorage` that is used here. */
export interface Carrier<T> {
  getStore(): T | undefined;
  run<Result>(store: T, fn: () => Result): Result;
  disable(): void;
}

/** A frame that a factory may come back to after an `await`. It is emptied when the factory ends. */
export interface Ticket {
  frame: Frame | undefined;
  carried: boolean;
}

export const context: {
  /** Carries the ambient scope across awaits. `keelson/node` provides it. */
  scopes: Carrier<Container> | undefined;
  /** The global container. */
  global: Container | undefined;
  /** How many tickets are being carried. */
  carried: number;
} = { scopes: undefined, global: undefined, carried: 0 };

let tickets: Carrier<Ticket> | null | undefined;

/** The frame that the running code belongs to: on the stack, or left there before an `await`. */
export function activeFrame(): Frame | undefined {
  return stack.entry !== undefined ? stack : context.carried > 0 ? tickets!.getStore()?.frame : undefined;
}

/** The ambient scope, or the owner of the singleton being built. */
export function ambient(): Container | undefined {
  return context.scopes?.getStore() ?? activeFrame()?.within?.singleton?.node.owner!.container;
}

/** Runs the build of a singleton with its owner as the ambient scope, so that it neither sees nor retains a request. */
export function asOwner<T>(owner: Scope, build: () => T): T {
  const current = context.scopes?.getStore();
  return current === undefined || current === owner.container ? build() : context.scopes!.run(owner.container, build);
}

/**
 * Calls a factory that may go on resolving after an `await`, when the stack has long moved on. To see a cycle then, it
 * is handed a view of the container that brings its frame back. A factory may also use a container that it closed
 * over; only the runtime's `AsyncLocalStorage` can follow that. It slows every promise while it is on, so it is used
 * for singletons, which are built once, and where ambient scopes have it on already.
 */
export function lend(ticket: Ticket, container: Container, call: (view: Container) => unknown): unknown {
  const view = new Proxy(container, new Lender(ticket));
  if (stack.within?.singleton === undefined && context.scopes === undefined) return call(view);
  if (tickets === undefined) {
    type Hooks = { AsyncLocalStorage: new () => Carrier<Ticket> };
    const { process } = globalThis as { process?: { getBuiltinModule?(id: string): Hooks | undefined } };
    const hooks = process?.getBuiltinModule?.('node:async_hooks');
    tickets = hooks ? new hooks.AsyncLocalStorage() : null;
  }
  if (tickets === null) return call(view);
  ticket.carried = true;
  context.carried++;
  return tickets.run(ticket, () => call(view));
}

export function giveBack(ticket: Ticket): void {
  ticket.frame = undefined;
  if (!ticket.carried || --context.carried > 0) return;
  try {
    tickets!.disable();
  } catch {
    // Some edge runtimes cannot turn it off, and pay nothing for leaving it on.
  }
}

class Lender implements ProxyHandler<Container> {
  constructor(private readonly ticket: Ticket) {}

  get(container: Container, name: string | symbol): unknown {
    const member: unknown = container[name as keyof Container];
    if (typeof member !== 'function' || name === 'constructor') return member;
    return (...args: unknown[]): unknown => {
      const { frame } = this.ticket;
      if (frame === undefined || stack.entry !== undefined) return Reflect.apply(member, container, args);
      load(frame);
      try {
        return Reflect.apply(member, container, args);
      } finally {
        load(IDLE);
      }
    };
  }
}

export function issue(): Ticket {
  return { frame: save(), carried: false };
}
