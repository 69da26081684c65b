import { check, checkKey } from '../errors.js';
import {
  type Callable,
  type Class,
  type Injected,
  KIND,
  type Key,
  type Resolved,
  type Typed,
  isKey,
  kindOf,
} from '../keys.js';
import { isClass } from '../metadata/classes.js';
import { isInjected } from '../metadata/declarations.js';
import { type Modifier, type Tag, fromConfig, tagged } from '../metadata/dependencies.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { Binding, type Source } from '../registry/binding.js';
import type { Factory } from './types.js';

/** What a rule can be for. */
export type Asker = Class | Injected<unknown>;

/** What `when(classes)` returns. */
export interface When {
  /** Names what the classes need: a key, a parameter, member or property as `'$name'`, or a position from 0. */
  needs<const K extends Key | number>(need: K): Needs<Resolved<K>>;
}

/** An array is for a rest parameter. */
export type Given<T> =
  | Class<T>
  | Typed<T | T[]>
  | Factory<T | T[]>
  | Injected<T | Promise<T>>
  | Exclude<T, Callable>
  | T[]
  | (Class<T> | Typed<T>)[];

/** What `when(classes).needs(need)` returns. */
export interface Needs<T> {
  /** Resolves a class, token or dependency, calls any other function as a factory, and injects anything else as it is. */
  give(given: unknown extends T ? Factory<unknown> | NonNullable<unknown> | null | undefined : Given<T>): void;
  /** Injects this very value, even if it is a class or a function. */
  giveValue(value: T | T[]): void;
  /** Injects everything under a tag: as an array, or spread over a rest parameter. */
  giveTagged(tag: Tag<T extends readonly (infer Item)[] ? Item : T>): void;
  /** Injects the value at a dotted path of the config. */
  giveConfig(path: string, ...fallback: [fallback?: T]): void;
}

function isResolved(given: unknown): boolean {
  return isClass(given) || kindOf(given) !== undefined;
}

export function when(store: PlanningStore, classes: Asker | readonly Asker[]): When {
  const consumers = [classes].flat() as Class[];
  for (const consumer of consumers) {
    check(
      typeof consumer === 'function' && isKey(consumer),
      'when',
      'a class or a function made by injecting(), or an array of them',
      consumer,
    );
  }
  return {
    needs(need) {
      if (!(Number.isInteger(need) && (need as number) >= 0)) checkKey('needs', need);
      const add = (source: Source, target: unknown, each?: Modifier): void => {
        const registry = store.edit();
        // Each class gets a binding of its own, so that one may need another without that looking like a cycle.
        for (const consumer of consumers) {
          const binding = new Binding(consumer, source, 'transient', target);
          const eachResolved = each && new Binding(consumer, 'forward', 'transient', each);
          registry.rules.add(consumer, { need, binding, eachResolved });
        }
      };
      return {
        give(given) {
          if (isResolved(given)) add('forward', given);
          else if (typeof given === 'function') add('factory', given);
          else if (
            !Array.isArray(given) ||
            given.length === 0 ||
            !given.every((each) => isResolved(each) || isInjected(each))
          ) {
            add('value', given);
          } else add('value', given, { [KIND]: 'each', of: [...(given as unknown[])] });
        },
        giveValue: (value) => add('value', value),
        giveTagged: (tag) => add('forward', tagged(tag)),
        giveConfig: (path, ...fallback) => add('forward', fromConfig(path, ...fallback)),
      };
    },
  };
}
