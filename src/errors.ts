import { type Key, isKey, nameOf } from './keys.js';
import { probe } from './probes.js';
import { startStackAtCaller } from './stacks.js';

/** What kind of fault a {@link ContainerError} reports. */
export type ErrorCode =
  | 'NOT_BOUND'
  | 'NO_METADATA'
  | 'BAD_PARAMETER'
  | 'CIRCULAR'
  | 'TOO_DEEP'
  | 'NO_SCOPE'
  | 'CAPTIVE'
  | 'ASYNC'
  | 'DISPOSED'
  | 'BAD_CONFIG'
  | 'BAD_ARGUMENT';

/** Every error that Keelson itself throws. What your own constructors and factories throw passes through, as the same object. */
export class ContainerError extends Error {
  override readonly name: string = 'ContainerError';
  /** The keys that led to the fault, outermost first. As JSON, it gives their names. */
  readonly path: readonly Key[];

  constructor(
    readonly code: ErrorCode,
    message: string,
    path: readonly Key[] = [],
  ) {
    super(message);
    this.path = loggable(path);
    startStackAtCaller(this);
  }
}

/** A path that a logger can write. `JSON.stringify` would otherwise give `null` for each class. */
export function loggable(path: readonly Key[]): readonly Key[] {
  const toJSON = (): string[] => path.map((key) => (typeof key === 'string' ? key : nameOf(key)));
  return Object.defineProperty([...path], 'toJSON', { value: toJSON });
}

/** A fault before its place is known. */
export interface Fault {
  readonly code: ErrorCode;
  /** What failed. */
  readonly summary: string;
  /** What to do about it. */
  readonly advice: string;
  /** Of a parameter that has no dependency: whether a caller could pass it, or is meant to. */
  readonly passing?: 'possible' | 'expected' | undefined;
}

export function messageOf({ code, summary, advice }: Fault, path: readonly Key[]): string {
  const names = path.map(nameOf);
  if (code === 'TOO_DEEP') names.splice(6, names.length - 12, '…');
  return `${summary}${path.length > 0 ? `\n  Path: ${names.join(' → ')}` : ''}\n  ${advice}`;
}

export function errorOf(fault: Fault, path: readonly Key[] = []): ContainerError {
  return new ContainerError(fault.code, messageOf(fault, path), path);
}

export const IMPORT_CYCLE =
  'If two files import each other, use a thunk and a type that is not emitted: @inject(() => Shop) shop: Readonly<Shop>.';

export const SECOND_COPY =
  'It may come from a second installed copy of keelson, or from another layer of a bundler, as in Next.js. ' +
  'Libraries should take keelson as a peer dependency. For layers, see docs/recipes/nextjs.md in the package.';

/** Refuses an argument. Every public function checks all of its arguments before it changes anything. */
export function check(ok: boolean, caller: string, expected: string, received: unknown): asserts ok {
  if (ok) return;
  const hint = received === undefined ? '\n  If it is an import, check its name and look for an import cycle.' : '';
  throw new ContainerError('BAD_ARGUMENT', `${caller}() needs ${expected}, but got ${nameOf(received)}.${hint}`);
}

/** Like `check`, for a container, which may be one of another copy of Keelson. */
export function checkOwn(ok: boolean, caller: string, expected: string, received: unknown): asserts ok {
  if (ok || !probe(received, Symbol.for('keelson.scope'))) return check(ok, caller, expected, received);
  throw new ContainerError(
    'BAD_ARGUMENT',
    `${caller}() needs ${expected}, but got ${nameOf(received)}.\n  ${SECOND_COPY}`,
  );
}
export function checkKey(caller: string, key: unknown): asserts key is Key {
  check(isKey(key), caller, 'a key (a class, token, string or symbol)', key);
}

export function checkFunction(caller: string, value: unknown): void {
  check(typeof value === 'function', caller, 'a function', value);
}

export function checkString(caller: string, value: unknown): asserts value is string {
  check(typeof value === 'string', caller, 'a string', value);
}

/** For a method whose `this` lacks the private state of its class. The runtime's own error says nothing of the cause. */
export function throwWrongThis(owner: string): never {
  throw errorOf({
    code: 'BAD_ARGUMENT',
    summary: `A method of ${owner} was called without its object, or through a proxy of that object.`,
    advice:
      'Do not destructure the method or pass it as a callback: write (c) => c.make(Key), not ({ make }) => make(Key).\n' +
      '  Keep the object out of reactive state. In Vue, wrap it in markRaw() or hold it in a shallowRef().',
  });
}
