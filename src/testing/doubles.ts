import type { Container } from '../container/container.js';
import { checkContainer } from '../container/current.js';
import { check, checkKey, errorOf } from '../errors.js';
import { type Key, type Resolved, isObject, nameOf } from '../keys.js';
import { leaveToCaller } from '../ownership/owners.js';
import { storeOf } from '../ownership/store.js';
import { type Node, constant } from '../plan/node.js';
import type { PlanInterceptor } from '../planning/planner.js';
import { probe } from '../probes.js';
import { isProbe } from '../support/member-probes.js';
import { warnIfTooLate } from './late-doubles.js';

/** A stand-in that is in place until it is restored, or until its `using` block ends. */
export interface Double extends Disposable {
  /** Takes this double away, and leaves any others. Doing so twice is harmless. */
  restore(): void;
}

/** Puts a double in front of a key. The binding and its value stay untouched behind it. */
export function install(
  container: Container,
  asked: Key,
  binds: boolean,
  plan: (key: Key, real: () => Node) => Node,
): Double {
  const store = storeOf(container);
  const key = container.getAlias(asked);
  const interceptor: PlanInterceptor = {
    binds,
    isTemporary: true,
    plan: ({ route }, next) => (route === 'tag' ? next() : plan(key, next)),
    copy: () => interceptor,
  };
  const restore = (): void => store.edit().interceptors.remove(key, interceptor);
  store.edit().interceptors.add(key, interceptor);
  warnIfTooLate(store, key);
  return { restore, [Symbol.dispose]: restore };
}

/**
 * Makes a key give this value, ahead of its binding, contextual rules and deferred providers.
 *
 * @example
 * using _ = swap(container, Mailer, new FakeMailer());
 */
export function swap<const K extends Key>(container: Container, key: K, value: Resolved<K>): Double {
  checkContainer('swap', container);
  checkKey('swap', key);
  leaveToCaller(value);
  return install(container, key, true, (own) => constant(value, own));
}

/** What Jest, Vitest and sinon read on any value that they compare or print. */
const MATCHER_PROBES: readonly string[] = [
  '$$typeof',
  '@@__IMMUTABLE_ITERABLE__@@',
  '@@__IMMUTABLE_RECORD__@@',
  '_isMockFunction',
  'asymmetricMatch',
  'calls',
  'hasAttribute',
  'inspect',
  'jquery',
  'nodeType',
  'tagName',
  'test',
];

/** Whether a read may be a matcher's. It is not, if the key is a class that has the member. */
function isMatcherProbe(name: string, key: Key): boolean {
  return MATCHER_PROBES.includes(name) && !(name in Object(probe(key, 'prototype')));
}

/** Like {@link swap}, with only some of the members. Reading any other throws. */
export function mock<const K extends Key>(container: Container, key: K, members: Partial<Resolved<K>>): Double {
  checkContainer('mock', container);
  checkKey('mock', key);
  check(isObject(members), 'mock', 'an object of members', members);
  const value = new Proxy(members, {
    get(target, name) {
      const isAskedOfAny = typeof name === 'symbol' || name === 'toJSON' || isProbe(name) || isMatcherProbe(name, key);
      if (isAskedOfAny || name in target) return Reflect.get(target, name) as unknown;
      throw errorOf(
        {
          code: 'NOT_BOUND',
          summary: `The mock of ${nameOf(key)} has no member ${name}.`,
          advice: 'Add it to the members given to mock().',
        },
        [key],
      );
    },
  });
  return swap(container, key, value as Resolved<K>);
}
