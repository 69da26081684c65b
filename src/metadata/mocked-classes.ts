/** What is left of a class once Jest or Vitest has mocked its module. */
import { ContainerError } from '../errors.js';
import { type Callable, type Class, type Key, nameOf } from '../keys.js';
import { isMock, probe } from '../probes.js';
import type { ClassFacts } from './class-facts.js';
import { classesTaggedOn, parentOf, prototypeOf, spiedOn } from './declarations.js';

/** Whether a class is an automatic mock, with no code that could use a dependency. A spy shows by what it has kept. */
export function isAutomocked({ type, own, list, wiring }: ClassFacts): boolean {
  if (own !== undefined || !isMock(type) || spiedOn(type) !== undefined) return false;
  const implementation = type.getMockImplementation?.() as Callable | undefined;
  if (implementation) return implementation.length === 0 && originalOfMock(type) !== undefined;
  return !list?.length && !wiring?.parameters?.length && parentOf(type) === undefined;
}

/** The decorated class that a mock stands for. Vitest's automatic mock has a copy of its prototype, tag and all. */
export function originalOfMock(mock: Class): Class | undefined {
  return spiedOn(mock) ?? classesTaggedOn(prototypeOf(mock)).find(({ name }) => name === mock.name);
}

/** A spy's copy of `static inject` has new spies in place of classes and thunks, and nothing leads back from those. */
export function checkListOfSpy({ type, list }: ClassFacts): void {
  if (!isMock(type) || type.getMockImplementation?.()) return;
  if (!list?.some((entry) => isMock(entry) || isMock(probe(entry, 'of')))) return;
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
export function twinOf(type: Class, bindings: { isBound(key: Key): boolean; allKeys(): Key[] }): Class | undefined {
  const prototype = prototypeOf(type);
  if (isMock(type)) return bindings.allKeys().find((key) => probe(key, 'prototype') === prototype) as Class | undefined;
  const spy = probe(prototype, 'constructor') as Class;
  return spy !== type && isMock(spy) && (bindings.isBound(spy) || spiedOn(spy) === type) ? spy : undefined;
}
