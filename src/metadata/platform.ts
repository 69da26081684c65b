import { earlierPolyfill } from './reflect-before.js';
import 'reflect-metadata/lite';

// A polyfill that was there first holds the program's metadata, and the one above cannot read every other's.
Object.assign(Reflect, Object.fromEntries(earlierPolyfill));

// Standard decorators and `await using` need these symbols, which not every runtime has. Compilers fall back to the
// same registered names.
for (const name of ['metadata', 'dispose', 'asyncDispose']) {
  (Symbol as unknown as Record<string, symbol>)[name] ??= Symbol.for(`Symbol.${name}`);
}

/** The parameter types that the compiler recorded for a constructor, or for a method of `owner`. */
export function emittedTypes(owner: object, method?: string | symbol): readonly unknown[] | undefined {
  return Reflect.getOwnMetadata('design:paramtypes', owner, method as string) as unknown[] | undefined;
}

export function sourceOf(fn: unknown): string {
  return Function.prototype.toString.call(fn);
}

/** Whether the runtime provides this class. Node writes some of its globals in JavaScript, `URL` for one. */
export function isBuiltIn(fn: { name: string }): boolean {
  const global = typeof fn.name === 'string' && Object.getOwnPropertyDescriptor(globalThis, fn.name);
  if (global && !global.enumerable && Reflect.get(globalThis, fn.name) === fn) return true;
  return isNative(sourceOf(fn));
}

export function isNative(source: string): boolean {
  return /\[native code\]\s*\}$/.test(source.slice(-24));
}
