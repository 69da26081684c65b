import { ContainerError, check, checkFunction } from '../errors.js';
import { type Callable, type Class, type Injected, type Key, type Sealed, isName, isObject } from '../keys.js';
import { hasClassSyntax } from '../probes.js';
import {
  type Declaration,
  type Lifetime,
  collectOwner,
  declare,
  declareClass,
  declareMember,
  prototypeOf,
} from './declarations.js';
import type { ClassMarker, Injector, Marker, MethodMarker } from './decorator-types.js';
import { type Dependency, isDependency } from './dependencies.js';
import type { List, Receiver, Takes } from './list-types.js';
import { listFrom } from './lists.js';

/** What standard decorators get as their second argument. Legacy ones get a member's name, or nothing. */
interface Context {
  kind: string;
  name: string | symbol;
  static?: boolean;
  private?: boolean;
  metadata?: object;
  access: { get: (object: object) => unknown; set: (object: object, value: unknown) => void };
  addInitializer?: (initializer: (this: Class) => void) => void;
}

type Where = Context | string | symbol | undefined;

function ownerOf(target: unknown, where: Where): Declaration {
  if (!isObject(where)) {
    return declare(typeof target === 'function' ? (target.prototype as object) : (target as object));
  }
  if (where.metadata) return declare(where.metadata);
  throw new ContainerError(
    'NO_METADATA',
    `The compiler gave the decorator on ${String(where.name)} no metadata object.\n` +
      '  Use TypeScript 5.2 or later, or Babel decorators of version 2023-11.',
  );
}

/** The declaration of the class or method that a decorator is on. */
function subjectOf(target: unknown, where: Where): Declaration {
  if (isObject(where) ? where.kind === 'class' : where === undefined) return declare(target as Class);
  const isStatic = isObject(where) ? where.static : typeof target === 'function';
  const name = isObject(where) ? where.name : where!;
  if (isStatic) {
    return declare(isObject(where) ? (target as Callable) : (Reflect.get(target as Class, name) as Callable));
  }
  const methods = (ownerOf(target, where).methods ??= new Map<string | symbol, Declaration>());
  if (!methods.has(name)) methods.set(name, {});
  return methods.get(name)!;
}

function marker(caller: string, given: List | undefined, more?: Declaration): Marker {
  const list = listFrom(given);
  check(given === undefined || list !== undefined, caller, 'its parentheses, with a list or nothing in them', given);
  return (target: unknown, where?: unknown, member?: unknown) => {
    const legacy = where === undefined ? 'class' : isObject(member) && 'value' in member ? 'method' : 'other';
    const kind = isObject(where) ? (where as Context).kind : legacy;
    const fits = isObject(target) && (kind === 'class' || (kind === 'method' && !more));
    check(fits, caller, more ? 'a class' : 'a class or a method', isObject(where) ? kind : (where ?? target));
    const declaration = subjectOf(target, where as Where);
    if (more) Object.assign(declaration, more);
    if (list) declaration.list = list;
    if (kind === 'class') {
      declareClass(target as Class);
      // A standard decorator is told which class finally takes this one's place.
      (where as Context | undefined)?.addInitializer?.(function () {
        if (this !== target) declare(this).replaces = target as Class;
      });
    } else {
      if (!isObject(where)) collectOwner(target);
      declaration.decorated = (isObject(where) ? target : (member as PropertyDescriptor).value) as Callable;
    }
  };
}

/**
 * Marks a class or a method for injection. With no list, the compiler's emitted types say what it needs.
 *
 * @example
 * \@injectable([Db, optional(Log)])
 * class Users { constructor(db: Db, log?: Log) {} }
 */
export function injectable<const L extends List | undefined = undefined>(list?: L): Marker<L> {
  return marker('@injectable', list);
}

function living<L extends List | undefined>(lifetime: Lifetime, list?: L): ClassMarker<L> {
  return marker(`@${lifetime}`, list, { lifetime });
}

/** Like {@link injectable}, and the root container builds the class once. An explicit binding's lifetime wins. */
export function singleton<const L extends List | undefined = undefined>(list?: L): ClassMarker<L> {
  return living('singleton', list);
}

/** Like {@link injectable}, and each scope builds the class once. An explicit binding's lifetime wins. */
export function scoped<const L extends List | undefined = undefined>(list?: L): ClassMarker<L> {
  return living('scoped', list);
}

/**
 * Marks an abstract class, which is never constructed. It may name an implementation for each environment.
 *
 * @example
 * \@contract({ default: () => SmtpMailer, testing: () => FakeMailer })
 * abstract class Mailer {}
 */
export function contract(
  implementations: Readonly<Record<string, () => Key>> = {},
): (type: Class | Sealed, context?: { kind: 'class' }) => void {
  const valid = typeof implementations === 'object' && implementations !== null;
  check(valid, '@contract', 'its parentheses, with an object of thunks or nothing in them', implementations);
  for (const thunk of Object.values(implementations)) checkFunction('@contract', thunk);
  return marker('@contract', undefined, { contract: { ...implementations } });
}

/** Names the dependency of a parameter or a property. */
export function inject(dependency: Dependency): Injector {
  // `undefined` is what an import cycle leaves. It is reported when the class is built, with the path.
  check(dependency === undefined || isDependency(dependency), '@inject', 'a key or a dependency', dependency);
  return (target: unknown, at: unknown, position?: unknown) => {
    const where = at as Where;
    if (typeof position === 'number') {
      (subjectOf(target, where).injected ??= new Map()).set(position, dependency);
      if (where === undefined) declare(prototypeOf(target as Class)).owner = target as Class;
      else collectOwner(target as object);
      return;
    }
    const standard = isObject(where);
    const name = standard ? where.name : where!;
    const fits = standard ? !where.static && !!where.access?.set : typeof target === 'object' && name !== undefined;
    check(fits, '@inject', 'a parameter or an instance property', name);
    const set = standard
      ? where.access.set
      : (object: object, value: unknown) => void Object.assign(object, { [name]: value });
    declareMember(memberOwnerOf(target, where), 'properties', idOf(where), { name, dependency, set });
  };
}

/** A subclass may reuse the name of a `#private` member for another. */
function idOf(where: Where): unknown {
  return isObject(where) && !where.private ? where.name : where;
}

function memberOwnerOf(target: unknown, where: Where): Declaration {
  if (!isObject(where)) declareClass((target as object).constructor as Class);
  return ownerOf(target, where);
}

/**
 * Has the container call a method once on each instance that it constructs: after properties are injected, and before
 * extenders and hooks. A promise is awaited as a factory's is.
 *
 * @example
 * \@postConstruct() async connect() { await this.db.open(); }
 */
export function postConstruct(...nothing: []): MethodMarker {
  check(nothing.length === 0, '@postConstruct', 'its parentheses, with nothing in them', (nothing as unknown[])[0]);
  return (target: unknown, at: unknown, descriptor?: PropertyDescriptor) => {
    const where = at as Where;
    const standard = isObject(where);
    const declared: unknown = standard ? target : descriptor?.value;
    const isOfInstance = standard ? where.kind === 'method' && !where.static : typeof target === 'object';
    check(
      isOfInstance && typeof declared === 'function',
      '@postConstruct',
      'an instance method',
      standard ? where.name : (where ?? target),
    );
    const of = standard ? where.access.get : (object: object): unknown => Reflect.get(object, where!);
    const id = idOf(where);
    const initializer = { declared: declared as Callable, name: isName(id) ? id : undefined, of };
    declareMember(memberOwnerOf(target, where), 'initializers', id, initializer);
  };
}

/**
 * Gives a plain function a list. The result is a factory, a target for `call`, and a key, as a class is.
 *
 * @example
 * container.singleton(Pool, injecting([Config], (config) => connect(config.get('db'))));
 */
export function injecting<const L extends List, F extends Receiver<L>>(
  list: L,
  fn: F & NoInfer<Takes<F, L>>,
): NoInfer<F & Injected<F extends Callable<infer Result> ? Result : never>> {
  const entries = listFrom(list);
  check(entries !== undefined, 'injecting', 'a list', list);
  checkFunction('injecting', fn);
  check(!hasClassSyntax(fn), 'injecting', 'a function (a class takes its list in @injectable() or static inject)', fn);
  // A wrapper, so that one function can be given two lists. An arrow function has no prototype, and could be no key.
  const injected = function (...args: unknown[]): unknown {
    return Reflect.apply(fn, undefined, args);
  };
  Object.assign(declare(injected), { list: entries, wraps: fn });
  declare(injected.prototype as object).owner = injected as unknown as Class;
  return Object.defineProperty(injected, 'name', { value: fn.name }) as never;
}
