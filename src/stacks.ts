/** What the `stack` of an error shows. No result depends on any of it. */
import { probe } from './probes.js';

const FRAME = /^\s+at /;
const OWN_FRAME = /[\\/]keelson[\\/](?:[\d.]+[\\/])?dist[\\/]/;
const FOLDER = /\((?:file:\/\/)?(.*[\\/])/;
/** A frame of the runtime's, such as `Array.map`, may lie between two of Keelson's. */
const RUNTIME_FRAME = /\((?:<anonymous>|native|node:.*)\)$/;

/** Where a bundler has mixed Keelson's code with the program's, the stack is left long enough to reach the caller. */
const MOST_FRAMES_IN_A_BUNDLE = 100;

const engine = Error as { stackTraceLimit?: number; captureStackTrace?(error: object, from: unknown): void };

/** Errors that were raised after an `await`, with none of the program's code on the call stack. */
const callerless = new WeakSet<object>();

/** A stack's lines above its frames, and the frames. */
function partsOf(stack: string): [head: string[], frames: string[]] {
  const head = stack.split('\n');
  return [head, head.splice(head.findLastIndex((line) => !FRAME.test(line)) + 1)];
}

/** Gives an error the present stack, from the call into Keelson on. Some runtimes have no way to, and it stays as it is. */
export function startStackAtCaller(error: Error): void {
  const limit = engine.stackTraceLimit;
  if (!limit || !engine.captureStackTrace || !Reflect.set(engine, 'stackTraceLimit', Infinity)) return;
  engine.captureStackTrace(error, startStackAtCaller);
  engine.stackTraceLimit = limit;
  if (typeof error.stack !== 'string') return;
  const [head, frames] = partsOf(error.stack);
  const callers = frames.filter((frame) => !OWN_FRAME.test(frame) && !RUNTIME_FRAME.test(frame));
  if (callers.length === 0) callerless.add(error);
  const isBundled = callers[0] === frames[0];
  const shown = isBundled ? frames.slice(0, MOST_FRAMES_IN_A_BUNDLE) : (callers[0] ? callers : frames).slice(0, limit);
  error.stack = [...head, ...shown].join('\n');
}

/** The stack of a user's error, in which Keelson's frames give way to those of the caller if they have crowded it out. */
function withCaller(stack: string): string {
  const [head, frames] = partsOf(stack);
  const here = new Error();
  // An error that was made before Keelson was called has lost nothing.
  const ownFolder = FOLDER.exec(partsOf(String(here.stack))[1][0]!)?.[1];
  if (frames.length !== engine.stackTraceLimit || !frames.some((frame) => frame.includes(ownFolder!))) return stack;
  startStackAtCaller(here);
  const callers = partsOf(String(here.stack))[1].filter((frame) => !frames.includes(frame));
  return [...head, ...[...frames, ...callers].filter((frame) => !OWN_FRAME.test(frame))].join('\n');
}

/** A promise that rejects with an error. If that has no caller in its stack, it gains whoever awaits the promise. */
export async function rejectedForCaller(error: unknown): Promise<never> {
  // The engine can tell who is waiting only once the caller's promise has adopted this one.
  await Promise.resolve().then();
  if (callerless.delete(error as object)) startStackAtCaller(error as Error);
  throw error;
}

export function lacksCaller(error: unknown): boolean {
  return callerless.has(error as object);
}

const annotated = new WeakSet<object>();

/** Adds a line to the stack of a user's error, unless it has gained one before. */
export function addToStack(error: unknown, line: () => string | undefined): void {
  const stack = probe(error, 'stack');
  if (typeof stack !== 'string' || annotated.has(error as object)) return;
  try {
    const added = line();
    if (added === undefined) return;
    annotated.add(error as object);
    const enumerable = Object.prototype.propertyIsEnumerable.call(error, 'stack');
    Object.defineProperty(error, 'stack', {
      value: `${withCaller(stack)}\n    ${added}`,
      enumerable,
      writable: true,
      configurable: true,
    });
  } catch {
    // The error is frozen, or is the overflow of the call stack.
  }
}
