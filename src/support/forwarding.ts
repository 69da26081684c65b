import { errorOf } from '../errors.js';
import { KIND, type Name } from '../keys.js';
import { hasClassSyntax } from '../metadata/declarations.js';
import { STORE } from '../ownership/store.js';
import { noMethod } from '../planning/faults.js';

type Members = Record<Name, unknown>;

/** What loggers and the container read on any value, to tell what kind of thing it is. */
const PROBES = [KIND, STORE, Symbol.toStringTag, /* @__PURE__ */ Symbol.for('nodejs.util.inspect.custom')];

export function isProbe(name: Name): boolean {
  return typeof name === 'string' ? name === 'then' : PROBES.includes(name);
}

type Method = (...args: unknown[]) => unknown;

/** Calls a method on the subject itself, so that its `#private` state works. It may be kept, and is never stale. */
export function forwarder(subject: () => object, name: Name): Method {
  return (...args) => {
    const object = subject();
    const method = (object as Members)[name];
    if (typeof method === 'function') return Reflect.apply(method, object, args) as unknown;
    throw errorOf(noMethod(object.constructor, name));
  };
}

export interface Forwarding {
  /** Picks the members that come from the proxy's target, which has none of its own, and not from the subject. */
  readonly isOwn?: (name: Name) => boolean;
  /** Wraps each method. */
  readonly around?: (name: Name, method: Method) => Method;
}

/** The traps of a proxy that stands for whatever `subject` gives at each use. */
export function forwarding(subject: () => object, { isOwn, around }: Forwarding): ProxyHandler<object> {
  const methods = new Map<Name, Method>();
  // The method that was last read, so that a run of calls to it passes the Map by.
  const last: { name: Name; method: Method | undefined } = { name: Symbol(), method: undefined };

  const read = (target: object, name: Name): unknown => {
    if (isOwn?.(name)) return (target as Members)[name];
    const member = (subject() as Members)[name];
    if (typeof member !== 'function') return member;
    let method = methods.get(name);
    if (method === undefined) {
      if (name === 'constructor' || hasClassSyntax(member)) return member;
      method = forwarder(subject, name);
      methods.set(name, (method = around?.(name, method) ?? method));
    }
    if (!(name in target)) {
      last.name = name;
      last.method = method;
    }
    return method;
  };

  return {
    get(target, name) {
      if (name !== last.name) return read(target, name);
      const member = (subject() as Members)[name];
      return typeof member === 'function' ? last.method : member;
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
