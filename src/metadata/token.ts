import { checkString } from '../errors.js';
import { KIND, type Token } from '../keys.js';

/**
 * Makes a typed key. The name is for error messages: two tokens of one name are two keys.
 *
 * @example
 * interface Mailer { send(to: string): void }
 * const Mailer = token<Mailer>('Mailer');
 */
export function token<T = unknown>(name: string): Token<T> {
  checkString('token', name);
  return Object.freeze({ [KIND]: 'token', name }) as Token<T>;
}
