import { errorOf } from '../errors.js';
import { type Key, NONE } from '../keys.js';
import { token } from '../metadata/token.js';
import { Binding } from '../registry/binding.js';
import { resolve, toPromise } from '../resolution/entry.js';
import { Node, type Step, calling } from '../resolution/node.js';
import { type Scope, scopeOf } from '../resolution/scope.js';
import type { Container } from './container.js';

/** The plan of a singleton that is in no registry. It is still to be sealed. */
export function unboundSingleton(owner: Scope, key: Key, create: Step): Node {
  const node = new Node(key, NONE, create);
  node.binding = node.identity = new Binding(key, 'factory', 'singleton');
  node.lifetime = 'singleton';
  node.owner = owner;
  return node;
}

/** A value that a container builds once and disposes in its turn, like a singleton, but that no key leads to. */
export class Kept {
  readonly #node: Node;
  #isDisposed = false;

  constructor(container: Container, name: string, create: (container: Container) => unknown) {
    this.#node = unboundSingleton(
      scopeOf(container),
      token(name),
      calling(create, (_, view) => create(view)),
    ).seal();
  }

  get(): unknown {
    return resolve(this.#node, this.#open());
  }

  getAsync(): Promise<unknown> {
    return toPromise(resolve(this.#node, this.#open(), 'async'));
  }

  /** Disposes some values ahead of their container, by moving them to a scope of their own. */
  static async dispose(container: Container, values: Iterable<Kept>): Promise<void> {
    const scope = scopeOf(container);
    if (scope.state !== 'open') return;
    const ids = new Set<unknown>();
    for (const value of values) {
      value.#isDisposed = true;
      ids.add(value.#node.binding);
    }
    const leaving = container.createScope();
    for (const entry of scope.entries().reverse()) {
      if (!ids.has(entry.id) || entry.build) continue;
      scopeOf(leaving).add(entry.id, entry.value, entry.owned);
      scope.remove(entry);
    }
    await leaving.dispose();
  }

  #open(): Scope {
    const { owner, key } = this.#node;
    if (this.#isDisposed) {
      throw errorOf(['DISPOSED', 'Its manager has been disposed.', 'Finish using it before that.'], [key!]);
    }
    owner!.assertOpen();
    return owner!;
  }
}
