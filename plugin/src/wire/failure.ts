import { inspect } from 'node:util';

/** A fault in what the command was given. Its message says all that there is to say, so no stack is shown. */
export class Failure extends Error {}

/** What the command prints when it fails. */
export function describe(error: unknown): string {
  const isExpected = error instanceof Failure || (error instanceof Error && 'syscall' in error);
  return `${isExpected ? error.message : inspect(error)}\nkeelson-wire changed nothing.`;
}
