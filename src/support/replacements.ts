import type { Name } from '../keys.js';
import { probe } from '../probes.js';

/** An object's descriptor of a member, its own or inherited. */
export function lookUp(object: object | null, name: Name): PropertyDescriptor | undefined {
  if (object === null) return undefined;
  return Reflect.getOwnPropertyDescriptor(object, name) ?? lookUp(Reflect.getPrototypeOf(object), name);
}

/**
 * A member of a service, as it was before it was replaced through a proxy. It is put back on that same service, though
 * the proxy may stand for another by then, or for none: a test runner often restores when the container is gone.
 */
export class Replacement {
  /** The function that a test runner put in its place, if it is to be handed out as it is. */
  stub: unknown = undefined;
  isUndone = false;
  onUndo: (() => void) | undefined = undefined;
  readonly wasOwn: boolean;
  /** What the member's value was. Stubbing an accessor does not run it. */
  readonly original: unknown;
  readonly #before: PropertyDescriptor | undefined;

  constructor(
    readonly object: object,
    readonly name: Name,
    /** Whether a test runner replaces it, and not a plain assignment. */
    readonly isStub: boolean,
  ) {
    this.wasOwn = Object.hasOwn(object, name);
    this.#before = lookUp(object, name);
    this.original = isStub && this.#before?.get ? undefined : probe(object, name);
  }

  /** Whether the member was a function or an accessor, and not data. */
  get isOfCode(): boolean {
    return typeof this.original === 'function' || (this.#before !== undefined && !('value' in this.#before));
  }

  /** Whether this descriptor is that of the member as it was. */
  isOriginal(descriptor: PropertyDescriptor): boolean {
    const parts = ['value', 'get', 'set'] as const;
    return parts.every((part) => Reflect.get(descriptor, part) === Reflect.get(this.#before ?? {}, part));
  }

  undo(): boolean {
    const { object, name } = this;
    if (!this.isUndone) this.onUndo?.();
    this.isUndone = true;
    const wasSet = !this.isStub && (this.wasOwn || !Object.hasOwn(object, name));
    if (wasSet) return Reflect.set(object, name, this.original);
    return this.wasOwn ? Reflect.defineProperty(object, name, this.#before!) : Reflect.deleteProperty(object, name);
  }
}

/** The stubs that test runners have put on through one proxy. */
export class Stubs {
  #all: Replacement[] = [];

  add(stub: Replacement): void {
    this.#all = [...this.#all.filter(({ name, isUndone }) => name !== stub.name || !isUndone), stub];
  }

  /** Whether a member is a stub to be handed out as it is. */
  has(name: Name, member: unknown): boolean {
    return this.#all.length > 0 && this.#inPlace(name).some(({ stub }) => stub === member);
  }

  /** Takes away the latest stub that hides an inherited member, if there is one. */
  remove(name: Name): boolean {
    const stub = this.#inPlace(name).findLast(({ wasOwn }) => !wasOwn);
    return stub?.undo() ?? false;
  }

  /** Puts a member back, if this descriptor is what it had before a stub. A runner may do so twice. */
  restore(name: Name, descriptor: PropertyDescriptor): boolean {
    const matches = (stub: Replacement): boolean => stub.name === name && stub.isOriginal(descriptor);
    return (this.#inPlace(name).findLast(matches) ?? this.#all.findLast(matches))?.undo() ?? false;
  }

  /** The service on which a member was last stubbed. A runner also reads symbols of its own there. */
  lastObject(name: Name): object | undefined {
    return this.#all.findLast((stub) => stub.name === name || typeof name === 'symbol')?.object;
  }

  #inPlace(name: Name): Replacement[] {
    return this.#all.filter((stub) => stub.name === name && !stub.isUndone);
  }
}
