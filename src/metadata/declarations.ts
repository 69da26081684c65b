import { type Callable, type Class, type Key, sharedByCopies } from '../keys.js';
import { emittedTypes, sourceOf } from './platform.js';

export type Lifetime = 'transient' | 'singleton' | 'scoped';

export interface Property {
  readonly name: string | symbol;
  readonly dependency: unknown;
  readonly set: (object: object, value: unknown) => void;
}

/** What decorators said about one class, method or function. Nothing in it is inherited. */
export interface Declaration {
  list?: readonly unknown[];
  /** What `@inject` named, by position. */
  injected?: Map<number, unknown>;
  /** The function that `injecting` was given. */
  wraps?: Callable;
  /** The method as `@injectable` found it, before any later decorator wrapped it. */
  decorated?: Callable;
  lifetime?: Lifetime;
  /** The implementations of a contract, by environment. */
  contract?: Readonly<Record<string, () => Key>>;
  /** By name; by the property itself where it is `#private`, since a subclass may reuse that name. */
  properties?: Map<unknown, Property>;
  methods?: Map<string | symbol, Declaration>;
}

// A library's `@singleton` class must never be mistaken for a plain one.
const shared = sharedByCopies('declarations', () => ({
  declarations: new WeakMap<object, Declaration>(),
  hasProperties: false,
}));
const { declarations } = shared;

export function declarationOf(target: object): Declaration | undefined {
  return declarations.get(target);
}

export function declare(target: object): Declaration {
  let declaration = declarations.get(target);
  if (declaration === undefined) declarations.set(target, (declaration = {}));
  return declaration;
}

export function declareProperty(owner: Declaration, id: unknown, property: Property): void {
  (owner.properties ??= new Map()).set(id, property);
  shared.hasProperties = true;
}

/** Until some class injects a property, no class's ancestry need be searched for one. */
export function isAnyPropertyDeclared(): boolean {
  return shared.hasProperties;
}

/** Each class has a shape of its own, so a plain read of it misses the engine's caches. `Reflect.get` starts up faster. */
export function prototypeOf(type: Class): object {
  return Reflect.get(type, 'prototype') as object;
}

/**
 * What decorators said about the members of a class. Legacy decorators see its prototype; standard ones see only its
 * metadata object.
 */
export function membersOf(type: Class, prototype = prototypeOf(type)): Declaration | undefined {
  const metadata = Object.hasOwn(type, Symbol.metadata) ? type[Symbol.metadata] : null;
  return (metadata ? declarations.get(metadata) : undefined) ?? declarations.get(prototype);
}

export function parentOf(type: Class, prototype = prototypeOf(type)): Class | undefined {
  const parent = Object.getPrototypeOf(prototype ?? Object.prototype) as { constructor?: Class } | null;
  return parent === Object.prototype || parent?.constructor === type ? undefined : parent?.constructor;
}

/** The class's own `static inject` list. */
export function staticList(type: Class): readonly unknown[] | undefined {
  const list = Object.hasOwn(type, 'inject') ? (Reflect.get(type, 'inject') as unknown) : undefined;
  return Array.isArray(list) ? list : undefined;
}

export function hasClassSyntax(fn: object): boolean {
  return Object.getOwnPropertyDescriptor(fn, 'prototype')?.writable === false;
}

/** Tells a class from a factory or a thunk. A plain `function` can be either, and is judged by how it is written. */
export function isClass(value: unknown): value is Class {
  if (typeof value !== 'function') return false;
  if (hasClassSyntax(value)) return true;
  if (!value.prototype) return false;
  const type = value as Class;
  if (declarations.has(type) || staticList(type) || emittedTypes(type)) return true;
  if (!Object.hasOwn(type.prototype as object, 'constructor')) return !(Symbol.toStringTag in type);
  if (Reflect.ownKeys(type.prototype as object).length > 1 || parentOf(type)) return true;
  const source = sourceOf(type);
  const isNamedAsOne = /^[A-Z]/.test(type.name) && !/\breturn\b/.test(source);
  return isNamedAsOne || /\bthis\.[\w$]+\s*=[^=]|^function [\w$]+\(\)\s*\{\s*\}$/.test(source);
}
