import type { Container } from '../container/container.js';
import { buildSoon } from '../container/extension.js';
import { errorOf } from '../errors.js';
import { assertOpen } from '../execution/context.js';
import { runPlan } from '../execution/run-plan.js';
import { toPromise } from '../execution/pending.js';
import type { Class } from '../keys.js';
import { isInjected } from '../metadata/declarations.js';
import { tokenWith } from '../metadata/token.js';
import { disposeValues } from '../ownership/disposal.js';
import { type Store, storeOf } from '../ownership/store.js';
import { ValueList } from '../ownership/values.js';
import { type Node, unboundSingleton } from '../plan/node.js';
import { calling } from '../plan/step.js';

const ADVICE = {
  needsScope: (key: string): string =>
    `A driver lasts as long as its manager's container. Bind the manager with scoped(), or have the driver keep container.factory(${key}) and call it at each use.`,
  isAsync: 'Use await manager.driverAsync(). Once the driver is ready, the manager serves it as any other.',
};
/** One driver of a manager. Its container builds it once and disposes it in its turn, though no key leads to it. */
export class NamedDriver {
  readonly #store: Store;
  readonly #node: Node;
  #isDisposed = false;

  constructor(container: Container, name: string, creator: (container: Container) => unknown) {
    const listed = isInjected(creator) ? (creator as unknown as Class) : undefined;
    const create = calling(creator, (_, view) => (listed ? buildSoon(view, listed) : creator(view)));
    this.#store = storeOf(container);
    this.#node = unboundSingleton(
      tokenWith(`the driver '${name}'`, { advice: ADVICE }),
      this.#store.depth,
      create,
    ).seal();
  }

  get(): unknown {
    return runPlan(this.#node, this.#open());
  }

  getAsync(): Promise<unknown> {
    return toPromise(runPlan(this.#node, this.#open(), 'async'));
  }

  /** Disposes some drivers ahead of their container. */
  static async dispose(container: Container, drivers: Iterable<NamedDriver>): Promise<void> {
    const store = storeOf(container);
    if (store.phase !== 'open') return;
    const ids = new Set<unknown>();
    for (const driver of drivers) {
      driver.#isDisposed = true;
      ids.add(driver.#node.binding);
    }
    const leaving = new ValueList();
    for (const entry of store.entries().reverse()) {
      if (!ids.has(entry.id) || !entry.isServed || entry.build) continue;
      store.remove(entry);
      leaving.makeNewest(entry);
    }
    await disposeValues(store, leaving.newest, 'early disposal');
  }

  #open(): Store {
    if (this.#isDisposed) {
      throw errorOf(
        { code: 'DISPOSED', summary: 'Its manager has been disposed.', advice: 'Finish using it before that.' },
        [this.#node.key!],
      );
    }
    assertOpen(this.#store, this.#node.key);
    return this.#store;
  }
}
