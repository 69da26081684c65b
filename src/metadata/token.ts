import { checkString } from '../errors.js';
import { KIND, type Token } from '../keys.js';

/** Marks a token that has a binding though nobody has bound it. */
export const IMPLIED: unique symbol = Symbol.for('keelson.implied');

/** What such a token is bound to: a dependency, or with none the value that each scope supplies. */
export interface Implied {
  readonly dependency?: unknown;
}

export function impliedBy(key: unknown): Implied | undefined {
  return typeof key === 'object' ? (key as { [IMPLIED]?: Implied })[IMPLIED] : undefined;
}

export function tokenWith<T>(name: string, more: object): Token<T> {
  return Object.freeze({ [KIND]: 'token', name, ...more }) as Token<T>;
}

/** A token that every container takes as `supplied`. */
export function suppliedToken<T>(name: string): Token<T> {
  return tokenWith(name, { [IMPLIED]: {} });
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
  return tokenWith(name, {});
}
