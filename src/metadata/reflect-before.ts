/**
 * The metadata functions of a polyfill that the program loaded before Keelson. It is read before `reflect-metadata`
 * replaces them, so in the ES build this file stays a module of its own.
 */
export const earlierPolyfill: readonly [string, unknown][] = Object.getOwnPropertyNames(Reflect)
  .filter((name) => /metadata|decorate/i.test(name))
  .map((name) => [name, Reflect.get(Reflect, name)]);
