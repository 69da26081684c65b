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

/** The traps of a proxy that stands for whatever `subject` gives at each use. Its own target stays empty. */
export class Forwarding implements ProxyHandler<object> {
  readonly #methods = new Map<Name, (...args: unknown[]) => unknown>();

  constructor(
    protected readonly subject: () => object,
    private readonly call: typeof callMethod = callMethod,
  ) {}

  get(_: object, name: Name): unknown {
    const member = (this.subject() as Members)[name];
    if (typeof member !== 'function') return member;
    let method = this.#methods.get(name);
    if (method !== undefined) return method;
    if (name === 'constructor' || hasClassSyntax(member)) return member;
    // It looks its subject up again when it is called, so a method that was taken off and kept is never stale.
    this.#methods.set(name, (method = (...args) => this.call(this.subject(), name, args)));
    return method;
  }

  set(_: object, name: Name, value: unknown): boolean {
    return Reflect.set(this.subject(), name, value);
  }

  has(_: object, name: Name): boolean {
    return name in this.subject();
  }

  deleteProperty(_: object, name: Name): boolean {
    return Reflect.deleteProperty(this.subject(), name);
  }

  ownKeys(): Name[] {
    return Reflect.ownKeys(this.subject());
  }

  getOwnPropertyDescriptor(_: object, name: Name): PropertyDescriptor | undefined {
    const descriptor = Reflect.getOwnPropertyDescriptor(this.subject(), name);
    // A proxy may not report as fixed what its target lacks.
    return descriptor && { ...descriptor, configurable: true };
  }
}
