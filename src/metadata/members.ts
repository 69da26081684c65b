import { type Class, NONE } from '../keys.js';
import { type Declaration, type Initializer, type Property } from './declarations.js';
import { isAnyMemberDeclared, membersOf, parentOf } from './declarations.js';
import { mixedInto, wrappedBy } from './wrappers.js';

/** What is done to an instance once it has been constructed. In each list, a parent's come before its subclass's. */
export interface Members {
  readonly properties: readonly Property[];
  /** The methods marked `@postConstruct`. */
  readonly initializers: readonly Initializer[];
}

const NO_MEMBERS: Members = { properties: NONE, initializers: NONE };

function declarationsAlong(type: Class | undefined): Declaration[] {
  if (type === undefined) return [];
  const own = [...mixedInto(type), ...wrappedBy(type), type].flatMap((each) => membersOf(each) ?? []);
  return [...declarationsAlong(parentOf(type)), ...own];
}

export function injectedMembersOf(type: Class): Members {
  if (!isAnyMemberDeclared()) return NO_MEMBERS;
  const declarations = declarationsAlong(type);
  // Of those with one name, the last counts.
  const merged = <T>(pick: (declaration: Declaration) => Map<unknown, T> | undefined): T[] => [
    ...new Map(declarations.flatMap((declaration) => [...(pick(declaration) ?? [])])).values(),
  ];
  return { properties: merged((each) => each.properties), initializers: merged((each) => each.initializers) };
}
