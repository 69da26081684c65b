/** Reads that are not a use of a service: those by which a tool tells what kind of value it has been given. */
import { ContainerError } from '../errors.js';
import { KIND, type Name } from '../keys.js';
import { STORE } from '../ownership/store.js';

/** What `await`, loggers and the container read on any value. */
const PROBES = [KIND, STORE, Symbol.toStringTag, /* @__PURE__ */ Symbol.for('nodejs.util.inspect.custom')];

export function isProbe(name: Name): boolean {
  return typeof name === 'string' ? name === 'then' : PROBES.includes(name);
}

/** A service, or `undefined` while the container cannot give it. */
export function ifResolved<T>(service: () => T): T | undefined {
  try {
    return service();
  } catch (error) {
    if (error instanceof ContainerError) return undefined;
    throw error;
  }
}
