import { constants } from 'node:os';
import { Application } from '../application/application.js';
import { check } from '../errors.js';

/**
 * Terminates the application on SIGINT or SIGTERM, then exits: with 0, or with 1 if something failed to close. A second
 * signal exits at once. Returns a function that stops listening.
 */
export function terminateOnSignals(app: Application): () => void {
  check(app instanceof Application, 'terminateOnSignals', 'an Application', app);
  const signals = ['SIGINT', 'SIGTERM'] as const;
  let isTerminating = false;
  const terminate = (signal: (typeof signals)[number]): void => {
    if (isTerminating) process.exit(128 + constants.signals[signal]);
    isTerminating = true;
    // If the event loop empties first, some step never finished, and that is no success.
    process.exitCode = 1;
    app.terminate().then(
      () => process.exit(0),
      (error: unknown) => {
        console.error(error);
        process.exit(1);
      },
    );
  };
  for (const signal of signals) process.on(signal, terminate);
  return () => signals.forEach((signal) => process.off(signal, terminate));
}
