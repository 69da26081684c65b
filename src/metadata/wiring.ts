import { ContainerError } from '../errors.js';
import { type Name, nameOf } from '../keys.js';

/** One parameter, as `unplugin-keelson` read it from the TypeScript source. */
export interface WiredParameter {
  readonly name?: string;
  /** Its type, as it was written. */
  readonly type?: string;
  /** Gives the class or token that the type stands for. It is lazy, since files may import each other. */
  readonly key?: () => unknown;
  /** The key is a class that is abstract, or has no public constructor. */
  readonly abstract?: boolean;
  readonly optional?: boolean;
  readonly nullable?: boolean;
  readonly default?: boolean;
  readonly rest?: boolean;
}

type Methods = Readonly<Record<Name, readonly WiredParameter[]>>;

/** The record that `unplugin-keelson` puts on a class. */
export interface Wiring {
  readonly version: number;
  readonly abstract?: boolean;
  /** Absent if the class has no constructor of its own. */
  readonly parameters?: readonly WiredParameter[];
  readonly methods?: Methods;
  readonly statics?: Methods;
}

const WIRING = Symbol.for('keelson.wiring');

/** A class's own record. */
export function wiringOf(type: object): Wiring | undefined {
  const wiring = Object.hasOwn(type, WIRING) ? (Reflect.get(type, WIRING) as Wiring) : undefined;
  if (wiring === undefined || wiring.version === 1) return wiring;
  throw new ContainerError(
    'NO_METADATA',
    `${nameOf(type)} was wired by a newer unplugin-keelson (format ${wiring.version}) than this keelson can read (format 1).\n` +
      '  Upgrade keelson.',
  );
}

/** The recorded parameters of a method that a prototype defines, or of a static one that a class does. */
export function wiredMethod(owner: object, name: Name): readonly WiredParameter[] | undefined {
  const methods = typeof owner === 'function' ? wiringOf(owner)?.statics : wiringOf(owner.constructor)?.methods;
  return methods && Object.hasOwn(methods, name) ? methods[name] : undefined;
}
