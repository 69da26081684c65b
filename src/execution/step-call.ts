import { Activity, currentActivity } from '../activities/activity.js';
import type { Container } from '../container/container.js';
import { type Frame, stack } from './frame.js';

/**
 * One call of a factory, extender or hook that may go on resolving after an `await`, when the stack has long moved on.
 * It remembers its frame, without which a cycle could not be seen then.
 *
 * The function is handed a view of its container, a proxy that brings the frame back. It may also use a container that
 * it closed over, which only following the activity can account for.
 */
export class StepCall extends Activity implements ProxyHandler<Container> {
  /** `undefined` once the function has settled. A view that it kept is then no different from the container. */
  frame: Frame | undefined;
  /** Whether the function has returned its promise, and so left the call stack. */
  hasAwaited = false;
  /** The calls of `make` below it that have come back to a function which was under way. */
  retries: Set<Frame> | undefined = undefined;

  constructor(caller: Frame) {
    super('build', caller.first.store);
    (this.frame = caller.branch()).stepCall = this;
  }

  override end(): void {
    this.frame = undefined;
    super.end();
  }

  /** The proxy's one trap. */
  get(container: Container, name: string | symbol): unknown {
    const member = (container as unknown as Record<string | symbol, unknown>)[name];
    if (typeof member !== 'function' || name === 'constructor') return member;
    return (...args: unknown[]): unknown => {
      if (stack.top !== undefined || this.frame === undefined) return Reflect.apply(member, container, args);
      stack.top = this.frame;
      try {
        return this.run((): unknown => Reflect.apply(member, container, args));
      } finally {
        stack.top = undefined;
      }
    };
  }
}

/** The unfinished call that the running code is part of, if any. */
export function enclosingCall(): StepCall | undefined {
  let activity = currentActivity();
  while (activity !== undefined && !(activity instanceof StepCall)) activity = activity.outer;
  return activity;
}
