import { isObject } from '../keys.js';

/** How many strings and symbols a cache holds, besides those that it is told to keep. */
const MOST_NAMES = 1000;

/**
 * A cache that ever-new keys do not grow. An object's entry goes when the object does. Names cannot be held weakly, so
 * past a limit each takes the place of one picked at random: a slightly larger working set then misses slightly more.
 */
export class Cache<Value> {
  private byObject: WeakMap<object, Value> | undefined = undefined;
  private byName: Map<unknown, Value> | undefined = undefined;
  private readonly evictable: unknown[] = [];

  get(key: unknown): Value | undefined {
    return isObject(key) ? this.byObject?.get(key) : this.byName?.get(key);
  }

  /** `isLasting` says that something else retains the key, so that holding it grows nothing. */
  add(key: unknown, value: Value, isLasting: boolean): Value {
    if (isObject(key)) (this.byObject ??= new WeakMap()).set(key, value);
    else {
      (this.byName ??= new Map()).set(key, value);
      if (!isLasting) this.makeRoomFor(key);
    }
    return value;
  }

  private makeRoomFor(name: unknown): void {
    const { evictable } = this;
    const at = evictable.length < MOST_NAMES ? evictable.length : Math.floor(Math.random() * MOST_NAMES);
    if (at < evictable.length) this.byName!.delete(evictable[at]);
    evictable[at] = name;
  }
}
