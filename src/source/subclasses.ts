/** Questions about a class that declares nothing, and so may only stand for its parent. */
import type { Callable, Class } from '../keys.js';
import { readParameters } from './parameters.js';
import { sourceOf } from './text.js';

export function isWrittenAsClass(fn: unknown): boolean {
  return typeof fn === 'function' && /^class\b/.test(sourceOf(fn));
}

/** Whether a class or function only passes its arguments on. `undefined` if its source is absent or not understood. */
export function forwardsArguments(type: Class | Callable): boolean | undefined {
  if (type.length > 0) return false;
  const reading = readParameters(type);
  if (typeof reading !== 'object') return reading && true;
  if (!reading[0]?.isRest) return false;
  // A subclass that gives its parent other arguments has a rest parameter of its own.
  const calls = [...sourceOf(type).matchAll(/\bsuper\s*\(\s*(\.\.\.|[\w$]*)/g)];
  return calls.length === 0 || calls.some(([, first]) => first === '...' || first === reading[0]!.name);
}

/** Whether a subclass extends a parameter, as one that a decorator made does. One that was written out names its parent. */
export function extendsParameter(type: Class, parent: Class): boolean {
  return /^class\b[^{]*?([\w$]+)\s*\{/.exec(sourceOf(type))?.[1] !== parent.name;
}

/** Whether a class was written with the name that it has. */
export function spellsItsName(type: Class): boolean {
  return sourceOf(type).startsWith(`class ${type.name} `);
}
