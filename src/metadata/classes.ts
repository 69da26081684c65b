/** Telling a class from a factory, a thunk or a callback. A plain `function` can be any of them. */
import type { Container } from '../container/container.js';
import type { Class } from '../keys.js';
import { hasClassSyntax, isMock } from '../probes.js';
import { bodyOf } from '../source/functions.js';
import { isWrittenAsClass } from '../source/subclasses.js';
import { declarationOf, parentOf, staticList } from './declarations.js';
import { emittedTypes } from './platform.js';

/** Whether a function is a class, where its syntax, its declarations or its prototype say. */
export function isKnownClass(fn: object): boolean | undefined {
  if (hasClassSyntax(fn)) return true;
  const type = fn as Class;
  const declaration = declarationOf(type);
  // On Hermes, an arrow function has a prototype too.
  if (!type.prototype || declaration?.wraps) return false;
  if (declaration ?? staticList(type) ?? emittedTypes(type)) return true;
  if (!Object.hasOwn(type.prototype as object, 'constructor')) return !(Symbol.toStringTag in type);
  return Reflect.ownKeys(type.prototype as object).length > 1 || parentOf(type) ? true : undefined;
}

export function isClass(value: unknown): value is Class {
  if (typeof value !== 'function') return false;
  const known = isKnownClass(value);
  if (known !== undefined) return known;
  if (isMock(value)) return isMockOfClass(value as Class);
  const body = bodyOf(value);
  // What neither uses `this` nor returns anything has only its name to go by. `validate` warns of that.
  const isNamedAsOne = body === 'empty' ? value.name !== '' : /^[A-Z]/.test(value.name);
  return body === 'constructs' || (body !== 'returns' && isNamedAsOne);
}

/** Whether only a function's name, which a minifier may change, decides if it is a class. */
export function isJudgedByName(value: unknown): boolean {
  if (typeof value !== 'function' || isKnownClass(value) !== undefined || isMock(value)) return false;
  const body = bodyOf(value);
  return body === 'empty' || body === 'neither' || (body === undefined && isClass(value));
}

/** A listener or a pipe is a class only if its value could have a method: by its prototype, `this`, or a binding. */
export function isHandlerClass(fn: object, container: Container | undefined): boolean {
  const type = fn as Class;
  return (
    isKnownClass(type) ??
    (isMock(type) ? isMockOfClass(type) : bodyOf(type) === 'constructs' || container?.bound(type) === true)
  );
}

/** A mock of Jest or Vitest is what its implementation is. An automatic one has none, but keeps the name. */
function isMockOfClass(mock: Class & { getMockImplementation?(): unknown }): boolean {
  const implementation = mock.getMockImplementation?.();
  return implementation ? isClass(implementation) : /^[A-Z]/.test(mock.name) && mock.name !== 'Mock';
}

/** Whether a function is of no use without `new`. `Number` and a frozen function look like classes, and can be called. */
export function needsNew(fn: Class): boolean {
  return (hasClassSyntax(fn) && isWrittenAsClass(fn)) || (staticList(fn) !== undefined && bodyOf(fn) === 'constructs');
}
