/** A module may never hand over its container. The command must then say why it stopped, and never exit with 0. */
import { writeSync } from 'node:fs';
import { Misuse } from './commands.js';

const ADVICE =
  'Export the container, or a function that returns it, from a module that does not connect, listen or exit.';

/** After this long, the user is told what the command is waiting for. */
const PATIENCE_MS = 3000;

/** Gives what `load` does, unless it takes more than `seconds`, can never finish, or ends the process. */
export async function withinDeadline<T>(file: string, seconds: number, load: () => Promise<T>): Promise<T> {
  const unfinished = (why: string): string => `${file} never finished loading: ${why}\n${ADVICE}`;
  let fail: (why: string) => void;
  const failure = new Promise<never>((_, reject) => (fail = (why) => reject(new Misuse(unfinished(why)))));
  const stalled = (): void => fail('it awaits a promise that nothing is left to settle.');
  const exited = (): void => {
    writeSync(process.stderr.fd, `${unfinished('it ended the process.')}\n`);
    process.exitCode = 2;
  };
  const timers = [
    setTimeout(() => console.error(`Still waiting for ${file} to finish loading…`), PATIENCE_MS),
    setTimeout(
      () => fail(`it was still waiting after ${seconds} s. If it is only slow, raise --timeout.`),
      seconds * 1000,
    ),
  ].map((timer) => timer.unref());
  process.on('beforeExit', stalled).on('exit', exited);
  try {
    return await Promise.race([load(), failure]);
  } finally {
    timers.forEach(clearTimeout);
    process.off('beforeExit', stalled).off('exit', exited);
  }
}
