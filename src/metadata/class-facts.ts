import type { Class } from '../keys.js';
import { type Declaration, declarationOf, staticList } from './declarations.js';
import { type Wiring, wiringOf } from './wiring.js';
import { classDeclarationOf, wrappedBy } from './wrappers.js';

/**
 * What is on one class, read once for all that planning asks. Each class has a shape of its own, so every read of one
 * misses the engine's caches, and a start-up shows it.
 */
export interface ClassFacts {
  readonly type: Class;
  /** What decorators said of this very class. */
  readonly own: Declaration | undefined;
  /** The classes that it stands for, outermost first. */
  readonly wrapped: readonly Class[];
  /** What decorators said of it and of those. */
  readonly declaration: Declaration | undefined;
  readonly list: readonly unknown[] | undefined;
  readonly wiring: Wiring | undefined;
  /** Kept by `constructorSignature`, where nothing can change it. */
  signature: unknown;
}

export function factsOf(type: Class): ClassFacts {
  const own = declarationOf(type);
  // A `static inject` can change unseen.
  const known = own && (own.list || !Object.hasOwn(type, 'inject')) ? (own.known ??= {}) : undefined;
  if (known?.facts !== undefined) return known.facts as ClassFacts;
  const wrapped = wrappedBy(type, own);
  const facts = {
    type,
    own,
    wrapped,
    declaration: wrapped.length === 0 ? own : classDeclarationOf(type),
    list: known ? own!.list : staticList(type),
    wiring: wiringOf(type),
    signature: undefined,
  };
  if (known && wrapped.length === 0) known.facts = facts;
  return facts;
}
