import { errorOf } from '../errors.js';
import { type Name, isObject } from '../keys.js';
import { noMethod } from '../planning/faults.js';
import { hasClassSyntax, isMock, probe } from '../probes.js';
import { ifResolved, isProbe } from './member-probes.js';
import { Replacement, Stubs, lookUp } from './replacements.js';

type Members = Record<Name, unknown>;
type Method = (...args: unknown[]) => unknown;

function methodOf(object: object, name: Name): Method {
  const method = (object as Members)[name];
  if (typeof method === 'function') return method as Method;
  throw errorOf(noMethod(object.constructor, name));
}

/** Calls a method on the subject itself, so that its `#private` state works. */
export function forwarder(subject: () => object, name: Name): Method {
  return (...args) => {
    const object = subject();
    return Reflect.apply(methodOf(object, name), object, args);
  };
}

/** The target for a proxy that can be called, with `new` too. It has no `prototype`, so it is never taken for a class. */
export function callableTarget(): Method {
  return Object.defineProperty(function () {}.bind(undefined), 'name', { value: '' });
}

/** Whether any function has this member. A proxy keeps its own, so that `call`, `apply` and `bind` go through it. */
export function isOfAnyFunction(name: Name, subject: () => object): boolean {
  if (name === 'call' || name === 'apply' || name === 'bind') return !Object.hasOwn(ifResolved(subject) ?? {}, name);
  return name === 'prototype' || (name !== Symbol.hasInstance && name in Function.prototype);
}

/** A member that is a function, as a proxy hands it out. It has the function's own members, and may be kept. */
class Forwarded {
  /** Set while the member is replaced. Whoever took this before then holds the original, to call or to put back. */
  replacement: Replacement | undefined = undefined;
  readonly proxy: Method;

  constructor(
    readonly owner: Forwarding,
    readonly name: Name,
  ) {
    const target = callableTarget();
    const current = (): Method => (this.replacement?.original as Method | undefined) ?? methodOf(owner.subject(), name);
    // An event emitter reads members of its listeners, also when their service is gone.
    const member = (): Method => ifResolved(current) ?? target;
    const members = new Forwarding(member, { isOwn: (each) => isProbe(each) || isOfAnyFunction(each, member) });
    this.proxy = members.proxy(target, {
      apply: (_, self, args) => owner.call(name, args, self, this.replacement),
      construct: (_, args) => Reflect.construct(current(), args) as object,
    });
    forwardedBy.set(this.proxy, this);
  }
}

const forwardedBy = new WeakMap<object, Forwarded>();

interface Options {
  /** Picks the members that come from the proxy's target, and not from the subject. */
  readonly isOwn?: (name: Name) => boolean;
  /** Runs each call of a method. */
  readonly around?: (name: Name, args: unknown[], run: () => unknown) => unknown;
  /** Gets the proxy before it forwards anything, since a compiler may turn a private field into a property. */
  readonly onCreate?: (proxy: object) => void;
}

/** Has a proxy stand for whatever `subject` gives at each use. */
export class Forwarding {
  readonly #options: Options;
  readonly #methods = new Map<Name, Forwarded>();
  readonly #stubs = new Stubs();
  /** How many calls through the proxy are on the stack. */
  #running = 0;

  constructor(
    readonly subject: () => object,
    options: Options = {},
  ) {
    this.#options = options;
  }

  proxy<T extends object>(target: T, calls?: ProxyHandler<T>): T {
    const { subject } = this;
    const { isOwn, onCreate } = this.#options;
    const handler: ProxyHandler<T> = {};
    const proxy = new Proxy(target, handler);
    onCreate?.(proxy);
    // A proxy has to show what is fixed on its target.
    const fixed = Reflect.ownKeys(target).filter((name) => !lookUp(target, name)!.configurable);
    const isTargets = (name: Name): boolean => isOwn?.(name) === true || (fixed.length > 0 && fixed.includes(name));
    /** The member whose descriptor was the last thing asked for. */
    let inspected: Name | undefined;

    Object.assign(handler, calls, {
      get: (_, name) => ((inspected = undefined), isTargets(name) ? (target as Members)[name] : this.read(name)),
      has: (_, name) => fixed.includes(name) || name in subject(),
      ownKeys: () => [...new Set([...Reflect.ownKeys(subject()), ...fixed])],
      getOwnPropertyDescriptor: (_, name) => {
        inspected = name;
        if (isTargets(name)) return Reflect.getOwnPropertyDescriptor(target, name);
        return this.#described(name, Reflect.getOwnPropertyDescriptor(this.#subjectFor(name), name));
      },
      // Jest looks at a member and then assigns its stub. The other runners define theirs.
      set: (_, name, value) => this.#assign(name, value, inspected === name && isMock(value)),
      defineProperty: (_, name, descriptor) => this.#define(name, descriptor, name in target),
      deleteProperty: (_, name) => this.#stubs.remove(name) || Reflect.deleteProperty(this.#subjectFor(name), name),
    } satisfies ProxyHandler<T>);
    return proxy;
  }

  read(name: Name): unknown {
    const object = typeof name === 'symbol' ? this.#subjectFor(name) : this.subject();
    return this.#shown(name, (object as Members)[name]);
  }

  call(name: Name, args: unknown[], self: unknown, replaced: Replacement | undefined): unknown {
    const object = replaced !== undefined && self === replaced.object ? replaced.object : this.subject();
    // After a plain assignment, a method that was taken earlier is the new one, except when the new one calls it.
    const isOriginal =
      replaced !== undefined && replaced.object === object && (replaced.isStub || self === object || this.#running > 0);
    const method = isOriginal ? (replaced.original as Method) : methodOf(object, name);
    const around = isOriginal && !replaced.isStub ? undefined : this.#options.around;
    this.#running++;
    try {
      if (around === undefined) return Reflect.apply(method, object, args);
      return around(name, args, () => Reflect.apply(method, object, args));
    } finally {
      this.#running--;
    }
  }

  /** The descriptor of a member that the subject inherits, or of a method that it makes up, as a manager does. */
  describeInherited(name: Name): PropertyDescriptor | undefined {
    const object = this.#subjectFor(name);
    const inherited = lookUp(Reflect.getPrototypeOf(object), name);
    const value = inherited ? undefined : probe(object, name);
    return this.#described(name, typeof value === 'function' ? { value, writable: true } : inherited);
  }

  #described(name: Name, descriptor: PropertyDescriptor | undefined): PropertyDescriptor | undefined {
    if (descriptor !== undefined && 'value' in descriptor) descriptor.value = this.#shown(name, descriptor.value);
    // A proxy may not report as fixed what its target lacks.
    return descriptor && { ...descriptor, configurable: true };
  }

  #shown(name: Name, member: unknown): unknown {
    if (typeof member !== 'function' || this.#stubs.has(name, member)) return member;
    let method = this.#methods.get(name);
    if (method === undefined) {
      if (name === 'constructor' || hasClassSyntax(member)) return member;
      this.#methods.set(name, (method = new Forwarded(this, name)));
    }
    return method.proxy;
  }

  /** A test runner may restore a member, more than once too, when the container is gone. */
  #subjectFor(name: Name): object {
    const stubbed = this.#stubs.lastObject(name);
    return stubbed === undefined ? this.subject() : (ifResolved(this.subject) ?? stubbed);
  }

  #assign(name: Name, value: unknown, isStub: boolean): boolean {
    if (this.#restores(name, { value })) return true;
    const object = this.subject();
    if (this.#methods.has(name)) this.#replace(object, name, isStub).stub = value;
    return Reflect.set(object, name, value);
  }

  #define(name: Name, descriptor: PropertyDescriptor, isOnTarget: boolean): boolean {
    if (this.#restores(name, descriptor)) return true;
    const object = this.subject();
    const replacement = this.#replace(object, name, true);
    // A runner that found the original on the target's prototype calls it on `this`, which must then be the subject.
    if (replacement.wasOwn || !isOnTarget) replacement.stub = descriptor.value;
    return Reflect.defineProperty(object, name, descriptor);
  }

  #replace(object: object, name: Name, isStub: boolean): Replacement {
    const replacement = new Replacement(object, name, isStub);
    if (isStub && replacement.isOfCode) this.#stubs.add(replacement);
    const method = this.#methods.get(name);
    if (method !== undefined && typeof replacement.original === 'function') {
      method.replacement = replacement;
      this.#methods.delete(name);
      replacement.onUndo = () => {
        method.replacement = undefined;
        this.#methods.set(name, method);
      };
    }
    return replacement;
  }

  /** Undoes a replacement, if this is the member as it was before one. */
  #restores(name: Name, descriptor: PropertyDescriptor): boolean {
    const method = isObject(descriptor.value) ? forwardedBy.get(descriptor.value) : undefined;
    if (method?.owner !== this || method.name !== name) {
      return this.#stubs.restore(name, descriptor);
    }
    // It never goes onto the subject, where it would call itself for ever.
    method.replacement?.undo();
    return true;
  }
}
