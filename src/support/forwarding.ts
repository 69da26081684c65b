import { noMethod } from '../container/extension.js';
import { errorOf } from '../errors.js';
import { KIND, type Name } from '../keys.js';
import { hasClassSyntax } from '../metadata/declarations.js';

type Members = Record<Name, unknown>;

/** What `await`, loggers and the container read on any value, to tell what kind of thing it is. */
export function isProbe(name: Name): boolean {
  if (typeof name === 'string') return name === 'then';
  return name === KIND || name === Symbol.toStringTag || name === Symbol.for('nodejs.util.inspect.custom');
}

/** Calls a method on the object itself, so that its `#private` state works. */
export function callMethod(object: object, name: Name, args: readonly unknown[]): unknown {
  const method = (object as Members)[name];
  if (typeof method === 'function') return Reflect.apply(method, object, args);
  throw errorOf(noMethod(object.constructor, name));
}

type Method = (...args: unknown[]) => unknown;

/**
 * The traps of a proxy that stands for whatever `subject` gives at each use. The members that `isOwn` accepts
 * come from the proxy's target instead, which has none of its own.
 */
export function forwarding(
  subject: () => object,
  call = callMethod,
  isOwn?: (name: Name) => boolean,
): ProxyHandler<object> {
  const methods = new Map<Name, Method>();
  // The method that was last read, so that a run of calls to it passes the Map by.
  let lastName: Name | undefined;
  let lastMethod: Method | undefined;

  const methodFor = (target: object, name: Name, member: object): unknown => {
    if (!methods.has(name)) {
      if (name === 'constructor' || hasClassSyntax(member)) return member;
      // It looks its subject up again when it is called, so a method that was taken off and kept is never stale.
      methods.set(name, (...args) => call(subject(), name, args));
    }
    if (!(name in target)) [lastName, lastMethod] = [name, methods.get(name)];
    return methods.get(name);
  };

  return {
    get(target, name) {
      if (name !== lastName && isOwn?.(name)) return (target as Members)[name];
      const member = (subject() as Members)[name];
      if (typeof member !== 'function') return member;
      return name === lastName ? lastMethod : methodFor(target, name, member);
    },
    set: (_, name, value) => Reflect.set(subject(), name, value),
    has: (_, name) => name in subject(),
    deleteProperty: (_, name) => Reflect.deleteProperty(subject(), name),
    ownKeys: () => Reflect.ownKeys(subject()),
    getOwnPropertyDescriptor(_, name) {
      const descriptor = Reflect.getOwnPropertyDescriptor(subject(), name);
      // A proxy may not report as fixed what its target lacks.
      return descriptor && { ...descriptor, configurable: true };
    },
  };
}
