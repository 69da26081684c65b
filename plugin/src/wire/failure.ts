import { inspect } from 'node:util';

/** A fault in what the command was given. Its message says all that there is to say, so no stack is shown. */
export class Failure extends Error {}

/** Whether the fault lies in the user's files, and not in the command. */
export function isExpected(error: unknown): error is Error {
  return error instanceof Failure || (error instanceof Error && 'syscall' in error);
}

/** What the command prints when it fails. */
export function describe(error: unknown): string {
  return `${isExpected(error) ? error.message : inspect(error)}\nkeelson-wire changed nothing.`;
}
