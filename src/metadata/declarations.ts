import { type Callable, type Class, type Key, sharedByCopies } from '../keys.js';
import { isMock } from '../probes.js';
import { listFrom } from './lists.js';

/** How long a value is kept. */
export type Lifetime = 'transient' | 'singleton' | 'scoped';

export interface Property {
  readonly name: string | symbol;
  readonly dependency: unknown;
  readonly set: (object: object, value: unknown) => void;
}

/** A method marked `@postConstruct`. */
export interface Initializer {
  readonly declared: Callable;
  /** `undefined` where it is `#private`. */
  readonly name: string | symbol | undefined;
  /** Gives the function that an instance has for it. */
  readonly of: (object: object) => unknown;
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
  initializers?: Map<unknown, Initializer>;
  methods?: Map<string | symbol, Declaration>;
  /** The class whose place a later standard decorator gave to this one. */
  replaces?: Class;
  /** Of a prototype: the decorated classes that have it, innermost first. There are several if one wraps another. */
  classes?: Class[];
  /** Of a prototype: its function, if `injecting` made that or one of its parameters is decorated. */
  owner?: Class;
  /** Of a class: what has been worked out from the rest, for every container. A further decorator clears it. */
  known?: { wrapped?: readonly Class[]; facts?: unknown } | undefined;
}

// A library's `@singleton` class must never be mistaken for a plain one.
const shared = sharedByCopies('declarations', () => ({
  declarations: new WeakMap<object, Declaration>(),
  hasProperties: false,
  collected: undefined as Set<Class> | undefined,
  methodOwners: undefined as Set<Class> | undefined,
}));
const { declarations } = shared;

export function declarationOf(target: object): Declaration | undefined {
  return declarations.get(target) ?? (typeof target === 'function' ? declarationOfSpy(target as Class) : undefined);
}

/** The class or function behind a spy of `vi.mock(path, { spy: true })`, which has its prototype and runs its code. */
export function spiedOn(type: Class): Class | undefined {
  const onPrototype = isMock(type) ? declarations.get(prototypeOf(type)) : undefined;
  const original = onPrototype?.classes?.at(-1) ?? onPrototype?.owner;
  return original === type ? undefined : original;
}

/** The spy of a function that `injecting` made has that function's list. */
function declarationOfSpy(fn: Class): Declaration | undefined {
  const declaration = declarations.get(spiedOn(fn)!);
  return declaration?.wraps && declaration;
}

export function declare(target: object): Declaration {
  let declaration = declarations.get(target);
  if (declaration === undefined) declarations.set(target, (declaration = {}));
  declaration.known = undefined;
  return declaration;
}

const CLASS_TAG = 'keelson.class';

/** Other copies of Keelson read it as an array. Vitest's automock would empty one, but keeps an object that has a tag. */
class ClassTag {
  readonly 0: Class;

  constructor(type: Class) {
    this[0] = type;
  }

  get [Symbol.toStringTag](): string {
    return CLASS_TAG;
  }
}

/**
 * Notes a decorated class on its prototype, which is what a wrapper shares with it. A mixin library copies the members
 * of several prototypes into one, so each also gets a hidden member under a symbol of its own.
 */
export function declareClass(type: Class): void {
  const prototype = prototypeOf(type);
  if (!prototype) return;
  const declaration = declare(prototype);
  if (declaration.classes === undefined) {
    declaration.classes = [type];
    Reflect.defineProperty(prototype, Symbol(CLASS_TAG), { value: new ClassTag(type), configurable: true });
  } else if (!declaration.classes.includes(type)) declaration.classes.push(type);
  shared.collected?.add(type);
}

/** The classes whose hidden members a prototype has. */
export function classesTaggedOn(prototype: object | undefined): Class[] {
  const tags = Object.getOwnPropertySymbols(prototype ?? {}).filter(({ description }) => description === CLASS_TAG);
  return tags.flatMap((tag) => (Reflect.get(prototype!, tag) as ClassTag)[0] ?? []);
}

/** Sets that gain, from now on, every class that is decorated, and every class that has a decorated method. */
export function collectDecorated(): { classes: Set<Class>; methodOwners: Set<Class> } {
  return { classes: (shared.collected ??= new Set()), methodOwners: (shared.methodOwners ??= new Set()) };
}

/** `target` is what a legacy decorator of a method is given: a prototype, or for a static method the class. */
export function collectOwner(target: object): void {
  shared.methodOwners?.add((typeof target === 'function' ? target : target.constructor) as Class);
}

export function declareMember<Kind extends 'properties' | 'initializers'>(
  owner: Declaration,
  kind: Kind,
  id: unknown,
  member: Kind extends 'properties' ? Property : Initializer,
): void {
  ((owner[kind] ??= new Map()) as Map<unknown, unknown>).set(id, member);
  shared.hasProperties = true;
}

/** Until some class injects a property or marks a method, no class's ancestry need be searched for one. */
export function isAnyMemberDeclared(): boolean {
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
  if (parent === Object.prototype || parent === null || parent.constructor === type) return undefined;
  // Under Jest, mocks and Node's own classes come from another realm, which has its own `Object`.
  if (Object.getPrototypeOf(parent) === null && parent.constructor?.name === 'Object') return undefined;
  if (!isMock(parent.constructor)) return parent.constructor;
  // A spy has taken the place of the parent on its prototype.
  const extended = Object.getPrototypeOf(type) as Class;
  return spiedOn(parent.constructor) ?? (prototypeOf(extended) === parent ? extended : parent.constructor);
}

/** The class's own `static inject` list. */
export function staticList(type: Class): readonly unknown[] | undefined {
  return Object.hasOwn(type, 'inject') ? listFrom(Reflect.get(type, 'inject')) : undefined;
}

/** Whether this is a function that `injecting` made. */
export function isInjected(value: unknown): value is Callable {
  return typeof value === 'function' && declarationOf(value)?.wraps !== undefined;
}
