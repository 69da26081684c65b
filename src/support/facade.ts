import { ContainerError, checkKey } from '../errors.js';
import { type Key, type Name, type Resolved, nameOf } from '../keys.js';
import { leaveToCaller } from '../ownership/owners.js';
import { serviceOf } from './facade-service.js';
import { forwarding, isProbe } from './forwarding.js';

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
  const service = serviceOf(key) as () => object;
  // It can be printed even where its service cannot be resolved. Node prints a proxy's target without asking the proxy.
  const printers = {
    [Symbol.for('nodejs.util.inspect.custom')]: label,
    [Symbol.toPrimitive]: label,
    toString: label,
    toJSON: label,
  };
  const isOwn = (name: Name): boolean => isProbe(name) || (Object.hasOwn(printers, name) && !resolves(service));
  const proxy = new Proxy(Object.create(printers) as object, forwarding(service, { isOwn }));
  // Whoever keeps the service disposes it, even if a factory returns its facade.
  leaveToCaller(proxy);
  return proxy as Resolved<K>;
}

function resolves(service: () => object): boolean {
  try {
    service();
    return true;
  } catch (error) {
    if (error instanceof ContainerError) return false;
    throw error;
  }
}
