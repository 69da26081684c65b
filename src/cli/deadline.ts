/** A user's code may never finish. The command must then say why it stopped, and never exit with 0. */
import { writeSync } from 'node:fs';

/** After this long, the user is told what the command is waiting for. */
const PATIENCE_MS = 3000;

/** Some work of the user's that a command waits for. */
interface Wait {
  readonly file: string;
  readonly doing: string;
  readonly seconds: number;
  /** The exit status if it does not finish. */
  readonly status: number;
  readonly advice?: string;
}

/** The work did not finish. The message is all that the user sees. */
export class Unfinished extends Error {
  constructor({ file, doing, advice }: Wait, why: string) {
    super(`${file} never finished ${doing}: ${why}${advice ? `\n${advice}` : ''}`);
  }
}

/** Gives what `work` does, unless it takes too long, can never finish, or ends the process. */
export async function withinDeadline<T>(wait: Wait, work: () => Promise<T>): Promise<T> {
  const { file, doing, seconds } = wait;
  let fail: (why: string) => void;
  const failure = new Promise<never>((_, reject) => (fail = (why) => reject(new Unfinished(wait, why))));
  const stalled = (): void => fail('it awaits a promise that nothing is left to settle.');
  const exited = (): void => {
    writeSync(process.stderr.fd, `${new Unfinished(wait, 'it ended the process.').message}\n`);
    process.exitCode = wait.status;
  };
  const timers = [
    setTimeout(() => console.error(`Still waiting for ${file} to finish ${doing}…`), PATIENCE_MS),
    setTimeout(
      () => fail(`it was still waiting after ${seconds} s. If it is only slow, raise --timeout.`),
      seconds * 1000,
    ),
  ].map((timer) => timer.unref());
  process.on('beforeExit', stalled).on('exit', exited);
  try {
    return await Promise.race([work(), failure]);
  } finally {
    timers.forEach(clearTimeout);
    process.off('beforeExit', stalled).off('exit', exited);
  }
}
