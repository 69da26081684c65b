import { check, checkKey, errorOf } from '../errors.js';
import { type Callable, type Key, type Name, type Resolved, isObject, nameOf } from '../keys.js';
import { leaveToCaller } from '../ownership/owners.js';
import { isGivenFunction, serviceOf } from './facade-service.js';
import { Forwarding, callableTarget, isOfAnyFunction } from './forwarding.js';
import { ifResolved, isProbe } from './member-probes.js';

/**
 * An object that forwards each use to a key's value in the current container: the ambient scope, or else the global one.
 * For a service that is a function, pass `{ callable: true }`, and the facade is a function too.
 *
 * @example
 * export const Mail = facade(Mailer);
 * Mail.send('ada@example.com');
 */
export function facade<const K extends Key>(
  key: K,
  // As a callback, as in `keys.map(facade)`, it is given an index or a name.
  options?: { readonly callable?: boolean } | number | string,
): Resolved<K>;
export function facade(key: Key, options?: { readonly callable?: boolean } | number | string): unknown {
  checkKey('facade', key);
  const callable = (isObject(options) ? options.callable : undefined) ?? isGivenFunction(key);
  check(typeof callable === 'boolean', 'facade', 'callable to be true or false', callable);
  const label = (): string => `[facade of ${nameOf(key)}]`;
  const service = serviceOf(key) as () => object;
  // It can be printed even where its service cannot be resolved. Node prints a proxy's target without asking the proxy.
  const printers = {
    [Symbol.for('nodejs.util.inspect.custom')]: label,
    [Symbol.toPrimitive]: label,
    toString: label,
    toJSON: label,
  };
  const isOwn = (name: Name): boolean =>
    isProbe(name) ||
    (callable && isOfAnyFunction(name, service)) ||
    (Object.hasOwn(printers, name) && ifResolved(service) === undefined);
  // Whoever keeps the service disposes it, even if a factory returns its facade.
  const forwarding = new Forwarding(service, { isOwn, onCreate: leaveToCaller });
  if (callable) Object.setPrototypeOf(printers, Function.prototype);
  const prototype = showingInherited(printers, forwarding);
  if (!callable) return forwarding.proxy(Object.create(prototype) as object);
  return forwarding.proxy(Object.setPrototypeOf(callableTarget(), prototype) as Callable, {
    apply: (_, self, args): unknown => Reflect.apply(asFunction(key, service()), self, args),
    construct: (_, args) => Reflect.construct(asFunction(key, service()), args) as object,
  });
}

/**
 * A test runner looks for a method along an object's prototypes, so a facade's shows those that the service inherits.
 * The service's own prototype will not do: `instanceof`, which is asked of any value, would have to resolve it.
 */
function showingInherited(printers: object, forwarding: Forwarding): object {
  return new Proxy(printers, {
    getOwnPropertyDescriptor: (_, name) => ifResolved(() => forwarding.describeInherited(name)),
    ownKeys: () => [...new Set(inheritedNames(ifResolved(forwarding.subject) ?? {}))],
  });
}

function inheritedNames(object: object): Name[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  const isRoot = prototype === null || Object.getPrototypeOf(prototype) === null;
  return isRoot ? [] : [...Reflect.ownKeys(prototype), ...inheritedNames(prototype)];
}

function asFunction(key: Key, service: unknown): Callable {
  if (typeof service === 'function') return service as Callable;
  throw errorOf(
    {
      code: 'BAD_ARGUMENT',
      summary: `The facade of ${nameOf(key)} was called, but its service is ${nameOf(service)}.`,
      advice: 'Bind the key to a function, or call one of its methods.',
    },
    [key],
  );
}
