import { check } from '../errors.js';
import type { Class } from '../keys.js';
import type { Settings } from '../planning/settings.js';
import type { ContainerOptions } from './types.js';

export function settingsOf(options: ContainerOptions, self: Class): Settings {
  check(typeof options === 'object' && options !== null, 'new Container', 'an object of options', options);
  const { process } = globalThis as { process?: { env?: Record<string, string | undefined> } };
  const { strict = false, compile = true, log, environment = process?.env?.NODE_ENV || 'production' } = options;
  check(typeof strict === 'boolean', 'new Container', 'strict to be true or false', strict);
  check(
    typeof compile === 'boolean' || compile === 'eager',
    'new Container',
    "compile to be true, false or 'eager'",
    compile,
  );
  check(typeof environment === 'string', 'new Container', 'environment to be a string', environment);
  check(log === undefined || typeof log === 'function', 'new Container', 'log to be a function', log);
  return { strict, environment, compile, log, self, implied: new WeakMap() };
}

export function optionsOf({ strict, environment, compile, log }: Settings): ContainerOptions {
  return { strict, environment, compile, log };
}
