import { steady } from '../container/steady.js';
import { ContainerError, checkKey } from '../errors.js';
import { type Key, type Resolved, nameOf } from '../keys.js';
import { Forwarding, isProbe } from './forwarding.js';

class Facade extends Forwarding {
  constructor(
    key: Key,
    private readonly label: () => string,
  ) {
    super(steady(key) as () => object);
  }

  override get(target: object, name: string | symbol): unknown {
    if (isProbe(name)) return undefined;
    try {
      return super.get(target, name);
    } catch (error) {
      // It can be printed even where its service cannot be resolved.
      const isPrinting = name === Symbol.toPrimitive || name === 'toString' || name === 'toJSON';
      if (isPrinting && error instanceof ContainerError) return this.label;
      throw error;
    }
  }
}

/**
 * An object that forwards each use to a key's value in the current container: the ambient scope, or else the global one.
 *
 * @example
 * export const Mail = facade(Mailer);
 * Mail.send('ada@example.com');
 */
export function facade<const K extends Key>(key: K): Resolved<K> {
  checkKey('facade', key);
  const label = (): string => `[facade of ${nameOf(key)}]`;
  // Node prints a proxy's target without asking the proxy.
  const target = Object.create({ [Symbol.for('nodejs.util.inspect.custom')]: label }) as object;
  return new Proxy(target, new Facade(key, label)) as Resolved<K>;
}
