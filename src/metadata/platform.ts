import { earlierPolyfill } from './reflect-before.js';
import 'reflect-metadata/lite';
import { isNative } from '../source/functions.js';

// A polyfill that was there first holds the program's metadata, and the one above cannot read every other's.
Object.assign(Reflect, Object.fromEntries(earlierPolyfill));

/** The classes that a legacy decorator was seen to put in the place of another. Only `validate` asks. */
export const madeByDecorators = new WeakSet<object>();

// Compilers apply legacy decorators through this function, so it alone sees one class replace another.
const decorate = Reflect.get(Reflect, 'decorate') as (...args: unknown[]) => unknown;
Reflect.set(Reflect, 'decorate', (...args: unknown[]): unknown => {
  const result = decorate(...args);
  if (result !== args[1] && typeof result === 'function') madeByDecorators.add(result);
  return result;
});

// Standard decorators and `await using` need these symbols, which not every runtime has. Compilers fall back to the
// same registered names.
for (const name of ['metadata', 'dispose', 'asyncDispose']) {
  (Symbol as unknown as Record<string, symbol>)[name] ??= Symbol.for(`Symbol.${name}`);
}

/** The parameter types that the compiler recorded for a constructor, or for a method of `owner`. */
export function emittedTypes(owner: object, method?: string | symbol): readonly unknown[] | undefined {
  return Reflect.getOwnMetadata('design:paramtypes', owner, method as string) as unknown[] | undefined;
}

/** Whether the runtime provides this class. Node writes some of its globals in JavaScript, `URL` for one. */
export function isBuiltIn(fn: { name: string }): boolean {
  const global = typeof fn.name === 'string' && Object.getOwnPropertyDescriptor(globalThis, fn.name);
  if (global && !global.enumerable && Reflect.get(globalThis, fn.name) === fn) return true;
  return isNative(fn);
}
