/** Notes about objects that nobody else can see, and that go when the object does. */
export interface Marks<Mark> {
  get(object: object): Mark | undefined;
  /** The object must have no mark yet. `isShortLived` says that many like it come and go, as a request's values do. */
  add(object: object, mark: Mark, isShortLived: boolean): void;
}

/**
 * A `WeakMap`, except that a short-lived object's mark is a private field on the object itself. A request marks each value
 * that it keeps, and an entry in a `WeakMap` costs so much to add and to collect that it would take 8 times as long.
 */
export function createMarks<Mark>(): Marks<Mark> {
  const others = new WeakMap<object, Mark>();

  // A constructor that returns an object makes that object the `this` of its subclass, which then adds its fields.
  class Returning {
    constructor(object: object) {
      return object;
    }
  }

  class Marked extends Returning {
    readonly #mark: Mark | undefined;

    constructor(object: object, mark?: Mark) {
      super(object);
      this.#mark = mark;
    }

    static get(object: object): Mark | undefined {
      return #mark in object ? object.#mark : others.get(object);
    }

    static add(object: object, mark: Mark, isShortLived: boolean): void {
      try {
        if (isShortLived) return void new Marked(object, mark);
      } catch {
        // Some objects refuse a private field, as a browser's `window` does.
      }
      others.set(object, mark);
    }
  }

  // React Native's compiler turns private fields into ordinary properties, which users and proxies would see.
  const isPrivate = Reflect.ownKeys(new Marked({})).length === 0;
  return isPrivate ? Marked : { get: (object) => others.get(object), add: (object, mark) => others.set(object, mark) };
}
