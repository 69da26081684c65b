import { isPromise } from './probes.js';

/** The option `log` of a container. */
export type Log = (entry: { level: 'warn' | 'error'; message: string; error?: unknown }) => unknown;

/** A container's store, which has the option. */
export interface LogSource {
  readonly log: Log | undefined;
}

export function logWarning({ log }: LogSource, message: string): void {
  write(log, { level: 'warn', message });
}

/** Logs a failure that no caller is left to hear. As an unhandled rejection, it would end the process. */
export function logError({ log }: LogSource, message: string, ...error: [error?: unknown]): void {
  write(log, error.length > 0 ? { level: 'error', message, error: error[0] } : { level: 'error', message });
}

/** The library's one use of the console, which also takes the entry of a `log` that fails. */
function write(log: Log | undefined, entry: Parameters<Log>[0]): void {
  const { level, message } = entry;
  // eslint-disable-next-line no-console
  if (log === undefined) return console[level](...('error' in entry ? [`${message}:`, entry.error] : [message]));
  try {
    const result = log({ ...entry });
    if (isPromise(result)) result.catch(() => write(undefined, entry));
  } catch {
    write(undefined, entry);
  }
}
