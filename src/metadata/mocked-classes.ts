/** What is left of a class once Jest or Vitest has mocked its module. */
import { ContainerError } from '../errors.js';
import { type Class, type Key, NONE, nameOf } from '../keys.js';
import { isMock, probe } from '../probes.js';
import type { ClassFacts } from './class-facts.js';
import { declarationOf, parentOf, prototypeOf } from './declarations.js';
import { membersIn } from './lists.js';

/** The decorated class behind a spy of `vi.mock(path, { spy: true })`, which has the real prototype and runs the real code. */
export function spiedClassOf(type: Class): Class | undefined {
  const onPrototype = isMock(type) ? declarationOf(prototypeOf(type)) : undefined;
  const original = onPrototype?.classes?.at(-1) ?? onPrototype?.owner;
  return original === type ? undefined : original;
}

/** Whether a class is an automatic mock, which has no code that could use a dependency. A spy shows by what it kept. */
export function isAutomocked({ type, own, list, wiring }: ClassFacts): boolean {
  if (own !== undefined || list?.length || !isMock(type) || type.getMockImplementation?.()) return false;
  return !wiring?.parameters?.length && (spiedClassOf(type) ?? parentOf(type)) === undefined;
}

/** A spy's copy of `static inject` has new spies in place of classes and thunks, and nothing leads back from those. */
export function checkListOfSpy({ type, list }: ClassFacts): void {
  if (!isMock(type) || type.getMockImplementation?.()) return;
  const members = membersIn(list);
  // An automatic mock has no array, but it does have a copy of an object.
  const entries = members ? (type.length > 0 ? Object.values(members) : NONE) : (list ?? NONE);
  if (!entries.some((entry) => isMock(entry) || isMock(probe(entry, 'of')))) return;
  throw new ContainerError(
    'NO_METADATA',
    `${nameOf(type)} is a test runner's spy, whose static inject holds mocks in place of the keys that it declared.\n` +
      `  Give the class its list in @injectable([…]), or use spy(container, ${nameOf(type)}) from keelson/testing.`,
  );
}

/**
 * The other of a spy and its class. Their module goes on naming the class while everyone else imports the spy, so the
 * two are one key: whichever is bound, or else the spy.
 */
export function twinOf(type: Class, bindings: { isBound(key: Key): boolean }): Class | undefined {
  const original = spiedClassOf(type);
  if (original !== undefined) return bindings.isBound(original) ? original : undefined;
  const spy = probe(prototypeOf(type), 'constructor') as Class;
  return spy !== type && isMock(spy) && (bindings.isBound(spy) || spiedClassOf(spy) === type) ? spy : undefined;
}
