import { type Class, NONE } from '../keys.js';
import { isMock } from '../probes.js';
import type { ClassFacts } from './class-facts.js';
import {
  type Declaration,
  type Initializer,
  type Property,
  isAnyMemberDeclared,
  membersOf,
  parentOf,
  prototypeOf,
  spiedOn,
} from './declarations.js';
import { originalOfMock } from './mocked-classes.js';
import { mixedInto, wrappedBy } from './wrappers.js';

/** What is done to an instance once it has been constructed. In each list, a parent's come before its subclass's. */
export interface Members {
  readonly properties: readonly Property[];
  /** The methods marked `@postConstruct`. */
  readonly initializers: readonly Initializer[];
}

const NO_MEMBERS: Members = { properties: NONE, initializers: NONE };

/** Adds the declarations that have members, of a class and of all that it is made from, its parent's first. */
function collect(type: Class, wrapped: readonly Class[], found: Declaration[]): Declaration[] {
  const prototype = prototypeOf(type);
  const parent = parentOf(type, prototype);
  if (parent !== undefined) collect(parent, wrappedBy(parent), found);
  const mixed = mixedInto(type, prototype);
  if (mixed.length + wrapped.length > 0) for (const part of [...mixed, ...wrapped]) add(membersOf(part), found);
  return add(membersOf(type, prototype), found);
}

function add(declaration: Declaration | undefined, found: Declaration[]): Declaration[] {
  if (declaration?.properties ?? declaration?.initializers) found.push(declaration);
  return found;
}

export function injectedMembersOf(facts: ClassFacts): Members {
  const declarations = isAnyMemberDeclared() ? collect(facts.type, facts.wrapped, []) : NONE;
  if (declarations.length === 0 || (isMock(facts.type) && originalOfMock(facts.type) !== spiedOn(facts.type))) {
    return NO_MEMBERS;
  }
  // Of those with one name, the last counts.
  const merged = <T>(pick: (declaration: Declaration) => Map<unknown, T> | undefined): T[] => [
    ...new Map(declarations.flatMap((declaration) => [...(pick(declaration) ?? [])])).values(),
  ];
  return { properties: merged((each) => each.properties), initializers: merged((each) => each.initializers) };
}
