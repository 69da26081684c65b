import { checkString } from '../errors.js';
import { KIND, type Key, type Name, ORIGINAL, type Token, kindOf, originalToken } from '../keys.js';

/** What some tokens say besides their name. */
interface Details {
  /** It has a binding though nobody has bound it: to a dependency, or with none to the value that each scope supplies. */
  readonly implied?: { readonly dependency?: unknown };
  /** Of a singleton that Keelson keeps for itself: what to do, where the usual advice could not be followed. */
  readonly advice?: { readonly needsScope?: (key: string) => string; readonly isAsync?: string };
  /** What `named` was given. */
  readonly named?: readonly [key: Key, name: Name | number];
}

export function tokenWith<T>(name: string, details?: Details): Token<T> {
  const made = { [KIND]: 'token', name, ...details };
  return Object.freeze(Object.defineProperty(made, ORIGINAL, { value: new Set([made]) })) as Token<T>;
}

export function detailsOf(key: unknown): Details | undefined {
  return kindOf(key) === 'token' ? ((originalToken(key) ?? key) as Details) : undefined;
}

/** A token that every container takes as `supplied`. */
export function suppliedToken<T>(name: string): Token<T> {
  return tokenWith(name, { implied: {} });
}

export function isSuppliedToken(key: unknown): boolean {
  const implied = detailsOf(key)?.implied;
  return implied !== undefined && implied.dependency === undefined;
}

/**
 * Makes a typed key. The name is for error messages: two tokens of one name are two keys.
 *
 * @example
 * interface Mailer { send(to: string): void }
 * const Mailer = token<Mailer>('Mailer');
 */
export function token<T = unknown>(name: string): Token<T> {
  checkString('token', name);
  return tokenWith(name);
}
