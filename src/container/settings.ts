import { check } from '../errors.js';
import type { Class } from '../keys.js';
import type { Settings } from '../resolution/scope.js';
import type { ContainerOptions } from './types.js';

/** Generating a function costs about as much as this many runs of a small plan. */
const HOT_AFTER = 64;

export function settingsOf(options: ContainerOptions, self: Class): Settings {
  check(typeof options === 'object' && options !== null, 'new Container', 'an object of options', options);
  const { process } = globalThis as { process?: { env?: Record<string, string | undefined> } };
  const { strict = false, compile = true, environment = process?.env?.NODE_ENV || 'production' } = options;
  check(typeof strict === 'boolean', 'new Container', 'strict to be true or false', strict);
  check(
    typeof compile === 'boolean' || compile === 'eager',
    'new Container',
    "compile to be true, false or 'eager'",
    compile,
  );
  check(typeof environment === 'string', 'new Container', 'environment to be a string', environment);
  return {
    strict,
    environment,
    hotAfter: compile === 'eager' ? 0 : HOT_AFTER,
    compiles: compile !== false,
    self,
    implied: new WeakMap(),
  };
}

export function optionsOf({ strict, environment, hotAfter, compiles }: Settings): ContainerOptions {
  return { strict, environment, compile: hotAfter === 0 ? 'eager' : compiles };
}
