import { ContainerError } from '../errors.js';
import { NO_ROOM } from '../execution/faults.js';
import type { Frame, Holder, Supervisor } from '../execution/frame.js';
import { Pending, continueWith, holdOpenFor } from '../execution/pending.js';
import { type Build, join } from '../execution/sharing.js';
import { DONE } from '../ownership/disposal.js';
import { discard } from '../ownership/owners.js';
import type { Store } from '../ownership/store.js';
import type { Binding } from '../registry/binding.js';

/**
 * How `warmUp` builds singletons whose order no plan shows. A plain factory may `make` an async singleton that is not
 * ready. Its own build then stays open, waits for that one, and runs again. Whoever needs it meanwhile finds it under way
 * and waits in turn, so a factory runs once more for each singleton that it came too early for, and no more.
 */
export class Patience implements Supervisor {
  /** By the build that asked: the last singleton that was not ready, and where it was asked for. */
  readonly #tooEarly = new Map<Holder, { build: Build; frame: Frame }>();
  /** Each failure is repeated once to each singleton that needs the value. One that asks again wants another try. */
  readonly #failures = new Map<Binding, { error: unknown; heardBy: Set<Binding | undefined> }>();
  #isOver = false;

  constructor(
    private readonly store: Store,
    private readonly throwIfClosing: () => void,
  ) {}

  /** Singletons remember their supervisor, and a `lazy` may begin a build long after, which is then left alone. */
  end(): void {
    this.#isOver = true;
    this.#tooEarly.clear();
    this.#failures.clear();
  }

  onNotReady(frame: Frame, build: Build): void {
    // Any other build would be a new one at each try.
    const isLasting = build.node.lifetime === 'singleton' && this.store.descendsFrom(build.owner);
    if (isLasting && !this.#isOver) this.#tooEarly.set(frame.holder!, { build, frame: frame.branch() });
  }

  supervise(frame: Frame, produce: () => unknown): unknown {
    if (this.#isOver) return produce();
    const { node, starter } = frame.build!;
    const asker = starter?.node.binding;
    const failure = this.#failures.get(node.binding!);
    if (failure !== undefined && (asker === undefined || !failure.heardBy.has(asker))) {
      failure.heardBy.add(asker);
      throw failure.error;
    }
    const fail = (error: unknown): unknown => this.#failures.set(node.binding!, { error, heardBy: new Set([asker]) });
    try {
      const result = this.#attempt(frame, produce, new Set());
      if (result instanceof Pending) result.listen({ onSettled: (failed, error) => failed && fail(error) });
      return result;
    } catch (error) {
      fail(error);
      throw error;
    }
  }

  /** `reasons` are those for which it has already been given another try. */
  #attempt(frame: Frame, produce: () => unknown, reasons: Set<unknown>): unknown {
    const own = frame.build!;
    const retry = (reason: unknown, ready?: unknown): Pending => {
      reasons.add(reason);
      discard(own.made?.value);
      own.made = undefined;
      return continueWith([holdOpenFor(DONE, own.owner), ready], frame, () => {
        this.throwIfClosing();
        return this.#attempt(frame, produce, reasons);
      });
    };
    const recover = (error: unknown): Pending => {
      const early = this.#tooEarly.get(frame.holder!);
      if (early === undefined || reasons.has(early.build.node.key)) throw error;
      const waiter = early.frame.branch('async', own.owner, own);
      return retry(early.build.node.key, join(early.build, early.frame.node!, own.owner, waiter));
    };
    let result: unknown;
    try {
      result = produce();
    } catch (error) {
      // Supervising takes room on the call stack, so a chain that has run out of it goes on from an empty one.
      return this.#isNewlyTooDeep(error) && !reasons.has(NO_ROOM) ? retry(NO_ROOM) : recover(error);
    }
    return result instanceof Pending ? catching(result, frame, recover) : result;
  }

  #isNewlyTooDeep(error: unknown): boolean {
    const isTooDeep = error instanceof ContainerError && error.code === 'TOO_DEEP';
    return isTooDeep && ![...this.#failures.values()].some((failure) => failure.error === error);
  }
}

function catching(pending: Pending, frame: Frame, recover: (error: unknown) => unknown): Pending {
  const result = new Pending();
  pending.listen({
    onSettled(failed, outcome) {
      if (failed) continueWith([holdOpenFor(DONE, frame.store)], frame, () => recover(outcome)).listen(result);
      else result.onSettled(false, outcome);
    },
  });
  return result;
}
