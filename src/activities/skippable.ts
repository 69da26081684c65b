/** A task of a termination, which may be passed over when time is short. The task itself goes on. */
export class Skippable {
  /** Settles as the task does, or fulfils when that is passed over. */
  readonly turn: Promise<unknown>;
  skip!: () => void;

  constructor(
    readonly describe: () => string,
    readonly work: Promise<unknown>,
  ) {
    this.turn = Promise.race([work, new Promise<void>((resolve) => (this.skip = resolve))]);
  }
}
