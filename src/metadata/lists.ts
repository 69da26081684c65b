import { KIND, type Name, kindOf } from '../keys.js';

/** The one entry of a list that was written as an object. */
interface ObjectEntry {
  readonly [KIND]: 'object';
  readonly of: Readonly<Record<Name, unknown>>;
}

/** A list with an entry for each parameter, or `undefined` for what is no list. An object stands for one parameter. */
export function listFrom(given: unknown): readonly unknown[] | undefined {
  if (Array.isArray(given)) return given as unknown[];
  if (typeof given !== 'object' || given === null || kindOf(given) !== undefined) return undefined;
  const prototype = Reflect.getPrototypeOf(given);
  // A decorator that lacks its parentheses is handed a class's prototype.
  const isLiteral = (prototype && Reflect.getPrototypeOf(prototype)) === null && !Object.hasOwn(given, 'constructor');
  return isLiteral ? [{ [KIND]: 'object', of: { ...given } } satisfies ObjectEntry] : undefined;
}

/** The members of a list that was written as an object. */
export function membersIn(list: readonly unknown[] | undefined): ObjectEntry['of'] | undefined {
  return kindOf(list?.[0]) === 'object' ? (list![0] as ObjectEntry).of : undefined;
}
