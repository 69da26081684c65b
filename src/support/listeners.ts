import type { Class } from '../keys.js';

/** A class of events, or a name in which `*` stands for any text. */
export type EventType = Class | string;

/** One listener, for one type. */
export interface Registration {
  readonly type: EventType;
  /** What it is filed under. */
  readonly key: unknown;
  readonly pattern: RegExp | undefined;
  readonly listener: unknown;
  /** Rises with each one that is added, so that those under different keys can be put back in order. */
  readonly order: number;
}

/** The key of classes that decide for themselves what their instances are, and so must be asked about every object. */
const SELF_MATCHING = Symbol();

function keyOf(type: EventType): unknown {
  if (typeof type === 'string') return type;
  return type[Symbol.hasInstance] === Function.prototype[Symbol.hasInstance] ? type.prototype : SELF_MATCHING;
}

function patternOf(type: EventType): RegExp | undefined {
  if (typeof type !== 'string' || !type.includes('*')) return undefined;
  const parts = type.split(/\*+/).map((part) => part.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}$`, 's');
}

/** Whether one of the candidates for an event hears it. */
export function hears({ type }: Registration, event: object | string): boolean {
  return typeof type === 'string' || event instanceof type;
}

/** Listeners filed by name or by prototype, so that an event meets only those that could hear it. */
export class Listeners {
  readonly #byKey = new Map<unknown, Set<Registration>>();
  /** The keys that have a wildcard. No look-up finds these, so each is tried on every name. */
  readonly #patterns = new Map<unknown, RegExp>();
  #count = 0;

  /** Adds a listener for each type, and returns a function that removes them. */
  add(types: readonly EventType[], listener: unknown): () => void {
    const added = types.map((type) =>
      this.#file({ type, key: keyOf(type), pattern: patternOf(type), listener, order: this.#count++ }),
    );
    return () => added.forEach((each) => this.#remove(each));
  }

  /** Removes the listeners of exactly this type. */
  forget(type: EventType): void {
    for (const each of this.#under(typeof type === 'string' ? [type] : [type.prototype, SELF_MATCHING])) {
      if (each.type === type) this.#remove(each);
    }
  }

  /** Takes another's listeners in place of its own. */
  copyFrom(original: Listeners): void {
    this.#byKey.clear();
    this.#patterns.clear();
    this.#count = original.#count;
    for (const each of original.#under([...original.#byKey.keys()])) this.#file(each);
  }

  /** The listeners that may hear an event, in the order of adding. Later changes leave the list as it is. */
  candidates(event: object | string): Registration[] {
    if (this.#byKey.size === 0) return [];
    if (typeof event !== 'string') return this.#alongChain(Reflect.getPrototypeOf(event));
    const keys: unknown[] = this.#patterns.has(event) ? [] : [event];
    for (const [key, pattern] of this.#patterns) if (pattern.test(event)) keys.push(key);
    return this.#under(keys);
  }

  /** Whether any listener hears this event, or the instances of this class. */
  has(event: object | string): boolean {
    if (typeof event !== 'function') return this.candidates(event).some((each) => hears(each, event));
    // With no instance to ask a self-matching class about, only inheritance can tell.
    return this.#alongChain(event.prototype as object).some(
      ({ type, key }) => key !== SELF_MATCHING || type === event || Object.prototype.isPrototypeOf.call(type, event),
    );
  }

  #alongChain(prototype: object | null): Registration[] {
    const keys: unknown[] = ['*', SELF_MATCHING];
    for (; prototype; prototype = Reflect.getPrototypeOf(prototype)) keys.push(prototype);
    return this.#under(keys);
  }

  #under(keys: readonly unknown[]): Registration[] {
    const found: Registration[] = [];
    let lists = 0;
    for (const key of keys) {
      const filed = this.#byKey.get(key);
      if (filed === undefined) continue;
      lists++;
      for (const each of filed) found.push(each);
    }
    return lists > 1 ? found.sort((a, b) => a.order - b.order) : found;
  }

  #file(registration: Registration): Registration {
    const { key, pattern } = registration;
    this.#byKey.set(key, (this.#byKey.get(key) ?? new Set<Registration>()).add(registration));
    if (pattern) this.#patterns.set(key, pattern);
    return registration;
  }

  #remove(registration: Registration): void {
    const filed = this.#byKey.get(registration.key);
    if (!filed?.delete(registration) || filed.size > 0) return;
    this.#byKey.delete(registration.key);
    this.#patterns.delete(registration.key);
  }
}
