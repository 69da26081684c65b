/** Notes about objects that nobody else can see, and that go when the object does. */
export interface Marks<Mark> {
  get(object: object): Mark | undefined;
  /** The object must have no mark yet. */
  add(object: object, mark: Mark): void;
}

/**
 * Like a `WeakMap`, but a mark is a private field on the object itself. A request marks each value that it keeps, and
 * an entry in a `WeakMap` costs some twenty times as much.
 */
export function createMarks<Mark>(): Marks<Mark> {
  /** For objects that refuse a private field, as a browser's `window` does. */
  let refused: WeakMap<object, Mark> | undefined;

  // A constructor that returns an object makes that object the `this` of its subclass, which then adds its fields.
  class Returning {
    constructor(object: object) {
      return object;
    }
  }

  return class Marked extends Returning {
    readonly #mark: Mark;

    private constructor(object: object, mark: Mark) {
      super(object);
      this.#mark = mark;
    }

    static get(object: object): Mark | undefined {
      return #mark in object ? object.#mark : refused?.get(object);
    }

    static add(object: object, mark: Mark): void {
      try {
        new Marked(object, mark);
      } catch {
        (refused ??= new WeakMap()).set(object, mark);
      }
    }
  };
}
