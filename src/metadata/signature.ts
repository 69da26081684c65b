import { type Callable, type Class, NONE, type Name } from '../keys.js';
import { type Declaration, type Property, declarationOf, hasClassSyntax } from './declarations.js';
import { isAnyPropertyDeclared, membersOf, parentOf, prototypeOf, staticList } from './declarations.js';
import { type Parameter, readParameters } from './parameters.js';
import { emittedTypes, isBuiltIn, sourceOf } from './platform.js';

/** What one constructor, method or function asks for, however that was declared. */
export class Signature {
  /** How many parameters there are to fill, short of any that only a name or a position would reach. */
  readonly length: number;
  /** Whether a decorator or a list is on it. */
  readonly isDeclared: boolean;
  readonly injected: ReadonlyMap<number, unknown> | undefined;

  constructor(
    /** The class or function whose source spells the parameters out. */
    readonly author: Class | Callable | undefined,
    declaration: Declaration | undefined,
    readonly list: readonly unknown[] | undefined,
    readonly emitted?: readonly unknown[],
    /** The parameters before this position have no default and are not a rest, which is known without reading source. */
    readonly required = author ? lengthOf(author) : 0,
  ) {
    const injected = (this.injected = declaration?.injected);
    this.isDeclared = (declaration ?? list) !== undefined;
    const lastInjected = injected ? Math.max(...injected.keys()) : -1;
    // With no list or types to count, only the source shows a required parameter that follows a default.
    const isUncounted = author && !list && !emitted && /^(?!class\b)|constructor\s*\((?!\))/.test(sourceOf(author));
    const counted = isUncounted ? this.parameters.length : Math.max(list?.length ?? 0, emitted?.length ?? 0);
    this.length = Math.max(this.required, counted, lastInjected + 1);
  }

  get parameters(): readonly Parameter[] {
    return this.author ? parametersOf(this.author) : [];
  }
}

function lengthOf(fn: object): number {
  return Reflect.get(fn, 'length') as number;
}

function parametersOf(fn: object): readonly Parameter[] {
  const reading = readParameters(fn);
  return typeof reading === 'object' ? reading : [];
}

/** Whether a class or function only passes its arguments on, having no parameters of its own. */
function forwards(type: Class | Callable): boolean {
  if (type.length > 0) return false;
  const reading = readParameters(type);
  return typeof reading !== 'object' || reading[0]?.isRest === true;
}

/** The nearest class, from this one up, whose constructor has parameters of its own. */
function authorOf(type: Class): Class {
  const parent = lengthOf(type) === 0 ? parentOf(type) : undefined;
  if (parent === undefined || !forwards(type)) return type;
  const author = authorOf(parent);
  if (declarationOf(author)?.list ?? staticList(author)) return author;
  if (!declarationOf(author) && (!hasClassSyntax(author) || isBuiltIn(author))) return type;
  // A rest parameter is the class's own when there is nobody to hand it to.
  const isOwnRest = typeof readParameters(type) === 'object' && author.length + parametersOf(author).length === 0;
  return isOwnRest ? type : author;
}

export function constructorSignature(type: Class): Signature {
  const ownRequired = lengthOf(type);
  const author = ownRequired > 0 ? type : authorOf(type);
  for (let level = type; ; level = parentOf(level)!) {
    const declaration = declarationOf(level);
    const list = declaration?.list ?? staticList(level);
    if (!list && level !== author && !declaration?.injected) continue;
    // A list speaks for the whole constructor. An empty one also says that the parent needs nothing.
    if (list?.length === 0 && level !== author) return new Signature(undefined, declaration, list);
    const source = list ? author : level;
    const emitted = list ? undefined : emittedTypes(level);
    return new Signature(source, declaration, list, emitted, source === type ? ownRequired : undefined);
  }
}

export function functionSignature(fn: Callable): Signature {
  const declaration = declarationOf(fn);
  return new Signature(declaration?.wraps ?? fn, declaration, declaration?.list);
}

/** The prototype that defines a method. A spy, a facade or a bound copy may stand in front of it. */
function definerOf(object: object, name: Name): object | undefined {
  let owner = (
    typeof object === 'function' ? object : ((object.constructor as Class | undefined)?.prototype ?? null)
  ) as object | null;
  while (owner !== null && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner) as object | null;
  return owner ?? undefined;
}

/** Whether another decorator has put `function (...args)` in a method's place, which says nothing of its parameters. */
function isWrapper(fn: Callable, name: Name): boolean {
  const isMethod = fn.name === name && !/^(?:async\s*)?(?:function\b|[([])/.test(sourceOf(fn));
  return !isMethod && typeof name === 'string' && forwards(fn);
}

export function methodSignature(object: object, name: Name, method: Callable): Signature {
  const owner = definerOf(object, name);
  const defined = owner && (Object.getOwnPropertyDescriptor(owner, name)!.value as unknown);
  if (typeof defined !== 'function' || declarationOf(method)?.wraps) return functionSignature(method);
  const declaration =
    (typeof owner === 'function' ? undefined : membersOf(owner!.constructor as Class)?.methods?.get(name)) ??
    declarationOf(defined);
  const emitted = emittedTypes(owner!, name);
  const author = declaration?.decorated ?? (defined as Callable);
  const isOpaque = (declaration ?? emitted) !== undefined && isWrapper(author, name);
  return new Signature(isOpaque ? undefined : author, declaration, declaration?.list, emitted);
}

/** The injected properties of a class, its parents' first. */
export function propertiesOf(type: Class): readonly Property[] {
  if (!isAnyPropertyDeclared()) return NONE;
  let all: Map<unknown, Property> | undefined;
  for (let level: Class | undefined = type; level;) {
    const prototype = prototypeOf(level);
    const own = membersOf(level, prototype)?.properties;
    level = parentOf(level, prototype);
    if (own) all = new Map([...own, ...(all ?? [])]);
  }
  return all ? [...all.values()] : NONE;
}

/** Every method that instances of a class have, with the prototype that defines it. */
export function methodsOf(type: Class): [prototype: object, name: string | symbol, method: Callable][] {
  const parent = parentOf(type);
  const prototype = type.prototype as object;
  const own = Reflect.ownKeys(prototype).flatMap((name): ReturnType<typeof methodsOf> => {
    const method: unknown = Object.getOwnPropertyDescriptor(prototype, name)!.value;
    return typeof method === 'function' && name !== 'constructor' ? [[prototype, name, method as Callable]] : [];
  });
  return parent ? [...own, ...methodsOf(parent)] : own;
}

/** Whether any method of a class has a parameter of this name. */
export function methodsTake(type: Class, name: string): boolean {
  return methodsOf(type).some(([, , method]) => parametersOf(method).some((parameter) => parameter.name === name));
}
