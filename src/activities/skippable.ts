/** A step of a termination, which a hurry may pass over. The step itself goes on. */
export class Skippable {
  /** Settles as the step does, or fulfils when that is passed over. */
  readonly turn: Promise<unknown>;
  skip!: () => void;

  constructor(
    readonly describe: () => string,
    readonly work: Promise<unknown>,
  ) {
    this.turn = Promise.race([work, new Promise<void>((resolve) => (this.skip = resolve))]);
  }
}
