// Circumstances that have nothing to do with a program, and so must change none of its results.
import { expect } from 'vitest';
import { gate } from './helpers.js';

/** A program that runs for the first time, with nothing around it. A model test calls each method where it says. */
export class Cold {
  /** Whether the program's requests have been served before. Each model has its own way to rehearse them. */
  isWarmed = false;
  /** On the root, before the program's first step. */
  begin(_root) {}
  /** On each scope, before the program uses it. */
  async enter(_scope) {}
  /** Before the root is disposed. */
  async end() {}
}

class Warmed extends Cold {
  isWarmed = true;
}

/** More than any short cut for a small scope allows. */
const PADDING = Array.from({ length: 20 }, (_, at) => [`supplied padding ${at}`, `scoped padding ${at}`]);

class Padded extends Cold {
  begin(root) {
    for (const [supplied, scoped] of PADDING) root.supplied(supplied).scoped(scoped, () => ({}));
  }
  async enter(scope) {
    for (const [supplied] of PADDING) scope.instance(supplied, {});
    for (const [, scoped] of PADDING) await scope.makeAsync(scoped);
  }
}

class Hooked extends Cold {
  begin(root) {
    class Unrelated {}
    for (const event of ['beforeResolving', 'resolving', 'afterResolving', 'disposing']) {
      for (const target of [Unrelated, 'unrelated']) root[event](target, () => expect.unreachable());
    }
  }
}

class Busy extends Cold {
  #gate = gate();
  #build;
  begin(root) {
    this.#build = root.singleton('unrelated build', async () => this.#gate.opened).makeAsync('unrelated build');
  }
  async end() {
    this.#gate.open({});
    await this.#build;
  }
}

/** Every condition but the cold one, which they are compared with. */
export const CONDITIONS = Object.entries({
  warmed: Warmed,
  'with its scopes padded': Padded,
  'with unrelated hooks': Hooked,
  'beside a pending build': Busy,
});
