import { check } from '../errors.js';
import type { Overrides } from '../metadata/dependencies.js';

/** The parameters that a caller passed. An empty object or array is the same as none. */
export function checkedParameters(caller: string, parameters: unknown): Overrides | undefined {
  if (parameters === undefined) return undefined;
  const isPlain = Array.isArray(parameters) || Object.prototype.toString.call(parameters) === '[object Object]';
  check(isPlain, caller, 'its parameters as an object or an array', parameters);
  return Object.keys(parameters as Overrides).length > 0 ? (parameters as Overrides) : undefined;
}
