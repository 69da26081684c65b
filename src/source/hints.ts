/** Questions that only word a warning. No value depends on their answers. */
import type { Class } from '../keys.js';
import { sourceOf } from './text.js';

function membersText(type: Class): string {
  return sourceOf(type).replace(/static\s*\{[^}]*\}/, '');
}

export function hasNoMembers(type: Class): boolean {
  return /^class\b[^{]*\{\s*\}$/.test(membersText(type));
}

/** A method that the first of these classes, or one of its ancestors after it, calls and does not have. */
export function lackingMethod(line: readonly Class[]): string | undefined {
  const source = line.map(membersText).join();
  const isAssigned = (name: string): boolean =>
    new RegExp(`(?<![\\w$])${name.replaceAll('$', '\\$')}\\s*(?:=[^=]|;)`).test(source);
  const called = Array.from(source.matchAll(/\bthis\.([\w$]+)\(/g), ([, name]) => name!);
  return called.find((name) => !(name in line[0]!.prototype) && !isAssigned(name));
}

/** Whether a provider's method seems to register something. */
export function seemsToBind(fn: object): boolean {
  return /\bapp\.(?:instance|(?:bind|singleton|scoped)(?:If)?|alias|register)\(/.test(sourceOf(fn));
}
