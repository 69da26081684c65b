import { type Callable, type Class, NONE, type Name } from '../keys.js';
import { hasClassSyntax, isMock } from '../probes.js';
import { isExpression, isNative } from '../source/functions.js';
import { type Parameter, mayBeLowered, mayHaveParameters, readParameters } from '../source/parameters.js';
import { forwardsArguments } from '../source/subclasses.js';
import { factsOf } from './class-facts.js';
import { type Declaration, declarationOf, membersOf, parentOf, staticList } from './declarations.js';
import { membersIn } from './lists.js';
import { checkListOfSpy, isAutomocked, originalOfMock } from './mocked-classes.js';
import { emittedTypes, isBuiltIn } from './platform.js';
import { type WiredParameter, wiredMethod, wiringOf } from './wiring.js';
import { classDeclarationOf, mixedInto, wrappedBy } from './wrappers.js';

/** What one constructor, method or function asks for, however that was declared. */
export class Signature {
  /** How many parameters there are to fill, short of any that only a name or a position would reach. */
  readonly length: number;
  /** The parameters before this position have no default and are not a rest, which is mostly known without reading source. */
  readonly required: number;
  /** Whether a decorator, a list or the plugin's record is on it. */
  readonly isDeclared: boolean;
  readonly injected: ReadonlyMap<number, unknown> | undefined;
  /** What the first parameter's members ask for, where the list is an object. */
  readonly members: Readonly<Record<Name, unknown>> | undefined;
  /** The key that each parameter's type stands for, as the plugin or else the compiler recorded it. */
  readonly types: readonly unknown[] | undefined;
  /** Whether a wrapper or a mixin hides parameters that it may have. */
  isHidden = false;

  constructor(
    /** The class or function whose source spells the parameters out. */
    readonly author: Class | Callable | undefined,
    declaration: Declaration | undefined,
    readonly list: readonly unknown[] | undefined,
    emitted?: readonly unknown[],
    readonly wired?: readonly WiredParameter[],
  ) {
    const injected = (this.injected = declaration?.injected);
    const types = (this.types = wired?.map(({ key }) => key?.()) ?? emitted);
    this.members = list === undefined || injected?.has(0) ? undefined : membersIn(list);
    this.isDeclared = (declaration ?? list ?? wired) !== undefined;
    if (wired) this.required = requiredAmong(wired, (each) => each.default || each.rest);
    else if (author && mayBeLowered(author)) {
      this.required = requiredAmong(this.parameters, (each) => each.hasDefault || each.isRest);
    } else this.required = author ? lengthOf(author) : 0;
    // With no list or types to count, only the source shows a required parameter that follows a default.
    const isUncounted = author && !list && !types && mayHaveParameters(author);
    const counted = isUncounted ? this.parameters.length : Math.max(list?.length ?? 0, types?.length ?? 0);
    this.length = Math.max(this.required, counted, injected ? Math.max(...injected.keys()) + 1 : 0);
  }

  get parameters(): readonly Parameter[] {
    if (this.wired === undefined) return this.author ? parametersOf(this.author) : NONE;
    return this.wired.map((each) => ({ name: each.name, hasDefault: !!each.default, isRest: !!each.rest }));
  }
}

function lengthOf(fn: object): number {
  return Reflect.get(fn, 'length') as number;
}

function requiredAmong<P>(parameters: readonly P[], isOptional: (parameter: P) => boolean | undefined): number {
  const at = parameters.findIndex(isOptional);
  return at < 0 ? parameters.length : at;
}

function parametersOf(fn: object): readonly Parameter[] {
  const reading = readParameters(fn);
  return typeof reading === 'object' ? reading : NONE;
}

/** The class that gets the arguments which this one passes on: the one that it wraps, or else its parent. */
function receiverOf(type: Class): Class | undefined {
  const [wrapped] = wrappedBy(type);
  // A `Proxy` has the length of its target, but no source.
  if (wrapped !== undefined) return forwardsArguments(type) !== false || isNative(type) ? wrapped : undefined;
  const parent = lengthOf(type) === 0 ? (mixinOf(type) ?? parentOf(type)) : undefined;
  // Where that is unknown, too many arguments do less harm than too few, and `validate` warns.
  return parent !== undefined && passesToParent(type) !== false ? parent : undefined;
}

/** Whether a subclass of length 0 hands its arguments to its parent. `undefined` if nothing shows. */
export function passesToParent(type: Class): boolean | undefined {
  const wiring = wiringOf(type);
  if (wiring !== undefined && wiring.parameters === undefined) return true;
  const hasOwn = (listOf(type) ?? emittedTypes(type) ?? declarationOf(type)?.injected) !== undefined;
  return forwardsArguments(type) ?? (wiring ? wiring.parameters![0]?.rest === true : hasOwn ? false : undefined);
}

/** A mixin library gives all its classes the same arguments, so one can speak for them if the rest ask for no others. */
function mixinOf(type: Class): Class | undefined {
  const asked = mixedInto(type).map((each) => ({ each, keys: askedBy(constructorSignature(each)) }));
  const longest = asked.sort((a, b) => b.keys.length - a.keys.length)[0];
  return asked.every(({ keys }) => keys.every((key, at) => key === longest!.keys[at])) ? longest?.each : undefined;
}

function askedBy({ length, injected, list, types }: Signature): unknown[] {
  return Array.from({ length }, (_, at) => injected?.get(at) ?? (list ?? types)?.[at]);
}

/** The classes that a constructor's arguments pass through, ending with the one that has parameters of its own. */
function routeOf(type: Class): Class[] {
  const receiver = receiverOf(type);
  if (receiver === undefined) return [type];
  const route = [type, ...routeOf(receiver)];
  const author = route.at(-1)!;
  if (route.some((each, at) => at > 0 && listOf(each)) || wrappedBy(type).length > 0) return route;
  const isDeclared = route.some((each, at) => at > 0 && (declarationOf(each) ?? wiringOf(each) ?? emittedTypes(each)));
  if (!isDeclared && (!hasClassSyntax(author) || isBuiltIn(author))) return [type];
  // A rest parameter is the class's own when there is nobody to hand it to.
  const isOwnRest = typeof readParameters(type) === 'object' && author.length + parametersOf(author).length === 0;
  return isOwnRest ? [type] : route;
}

function listOf(type: Class): readonly unknown[] | undefined {
  return declarationOf(type)?.list ?? staticList(type);
}

export function constructorSignature(type: Class, facts = factsOf(type)): Signature {
  if (facts.signature instanceof Signature) return facts.signature;
  const { own, wrapped, list, wiring } = facts;
  if (own === undefined && isMock(type)) {
    if (isAutomocked(facts)) return new Signature(undefined, undefined, NONE);
    const original = originalOfMock(type);
    if (original !== undefined) return constructorSignature(original);
    checkListOfSpy(facts);
  }
  const signature =
    wrapped.length === 0 && lengthOf(type) > 0
      ? new Signature(type, own, list, list ? undefined : emittedTypes(type), wiring?.parameters)
      : signatureAlongRoute(type);
  // What a class takes from another can change unseen, and emitted types may be yet to come.
  if (signature.author === type && (list ?? signature.types)) facts.signature = signature;
  return signature;
}

/** The signature of a class that may only pass its arguments on. */
function signatureAlongRoute(type: Class): Signature {
  const route = routeOf(type);
  const author = route.at(-1)!;
  const level =
    author === type ? type : route.find((each) => each === author || listOf(each) || declarationOf(each)?.injected)!;
  const list = listOf(level);
  // A list speaks for the whole constructor. An empty one also says that the parent needs nothing.
  if (list?.length === 0 && level !== author) return new Signature(undefined, declarationOf(level), list);
  const speaker = list ? author : level;
  const declaration = declarationOf(level) ?? (wrappedBy(type).includes(level) ? classDeclarationOf(type) : undefined);
  const emitted = list ? undefined : emittedTypes(level);
  const signature = new Signature(speaker, declaration, list, emitted, wiringOf(speaker)?.parameters);
  signature.isHidden = signature.required === 0 && !list && !signature.injected && passesOnUnseen(author);
  return signature;
}

/** Whether a constructor ends in a plain function that hands its arguments to something that cannot be seen. */
function passesOnUnseen(type: Class | undefined): boolean {
  if (type === undefined || lengthOf(type) > 0 || mixinOf(type)) return false;
  const parent = parentOf(type);
  if (parent !== undefined) return passesToParent(type) !== false && passesOnUnseen(parent);
  return !hasClassSyntax(type) && !isBuiltIn(type) && forwardsArguments(type) === true;
}

export function functionSignature(fn: Callable): Signature {
  const declaration = declarationOf(fn);
  return new Signature(declaration?.wraps ?? fn, declaration, declaration?.list);
}

/** The prototype that defines a method. A spy, a facade or a bound copy may stand in front of it. */
function definerOf(object: object, name: Name): object | undefined {
  const type = object.constructor as Class | undefined;
  // An instance of a spied class has a mock of its own as its `constructor`.
  const prototype: unknown = isMock(type) ? Object.getPrototypeOf(object) : type?.prototype;
  let owner = typeof object === 'function' ? object : (prototype ?? null);
  while (owner !== null && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner) as object | null;
  return owner ?? undefined;
}

/** Whether another decorator has put `function (...args)` in a method's place, which says nothing of its parameters. */
function isWrapper(fn: Callable, name: Name): boolean {
  const isMethod = fn.name === name && !isExpression(fn);
  return !isMethod && typeof name === 'string' && (forwardsArguments(fn) ?? isNative(fn));
}

export function methodSignature(object: object, name: Name, method: Callable): Signature {
  const owner = definerOf(object, name);
  const defined = owner && (Object.getOwnPropertyDescriptor(owner, name)!.value as unknown);
  if (typeof defined !== 'function' || declarationOf(method)?.wraps) return functionSignature(method);
  const declaration =
    (typeof owner === 'function' ? undefined : membersOf(owner!.constructor as Class, owner)?.methods?.get(name)) ??
    declarationOf(defined);
  const emitted = emittedTypes(owner!, name);
  const wired = wiredMethod(owner!, name);
  const author = declaration?.decorated ?? (defined as Callable);
  const isOpaque = (declaration ?? emitted) !== undefined && isWrapper(author, name);
  const signature = new Signature(isOpaque ? undefined : author, declaration, declaration?.list, emitted, wired);
  signature.isHidden = !wired && (isOpaque || isNative(author));
  return signature;
}

type MethodOf = [owner: object, name: string | symbol, method: Callable];

/** Every method that instances of a class have, with the prototype that defines it. */
export function methodsOf(type: Class): MethodOf[] {
  const parent = parentOf(type);
  return [...ownMethodsOf(type.prototype as object), ...(parent ? methodsOf(parent) : [])];
}

export function ownMethodsOf(owner: object): MethodOf[] {
  return Reflect.ownKeys(owner).flatMap((name): MethodOf[] => {
    const method: unknown = Object.getOwnPropertyDescriptor(owner, name)!.value;
    return typeof method === 'function' && name !== 'constructor' ? [[owner, name, method as Callable]] : [];
  });
}
