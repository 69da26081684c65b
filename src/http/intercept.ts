/** A function of a framework or of its user, whatever it takes. */
export type Step = (...args: never[]) => unknown;

/** Stands between a caller and a step. `call` runs the step with the arguments given. */
export type Around = (call: (args: unknown[]) => unknown, args: unknown[], step: Step) => unknown;

const intercepted = new WeakSet<Step>();

/**
 * Gives a function that calls `step` through `around`, unless `step` is such a function already. It is a proxy because
 * frameworks read a function's name, length and properties.
 */
export function intercept<S extends Step>(step: S, around: Around): S {
  if (intercepted.has(step)) return step;
  const proxy = new Proxy(step, {
    apply: (_, self, args: unknown[]) => around((given) => Reflect.apply(step, self, given) as unknown, args, step),
  });
  intercepted.add(proxy);
  return proxy;
}

/** Intercepts each step of a list, in place, since the framework may be part of the way through it. */
export function interceptAll(steps: Step[], around: Around): void {
  steps.forEach((step, at) => (steps[at] = intercept(step, around)));
}

/**
 * Whether a step declares its parameters, and stops short of the callback at this index. A wrapper's `length` says nothing
 * of what it passes on, so one that may use `...args`, or that has `arguments` and with it a `prototype`, is not believed.
 */
export function takesNoCallback(step: Step, index: number): boolean {
  return step.length > 0 && step.length <= index && !Object.hasOwn(step, 'prototype');
}

/** Tells `listener` of the value of a plain property, now and whenever it is assigned. */
export function watch(holder: object, name: string, listener: (value: unknown) => void): void {
  let value: unknown = Reflect.get(holder, name);
  const set = (next: unknown): void => listener((value = next));
  Object.defineProperty(holder, name, { get: () => value, set, configurable: true, enumerable: true });
  listener(value);
}

/** Frameworks keep some state under symbols that they do not export. This finds one by its description. */
export function symbolOf(holder: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(holder).find((symbol) => symbol.description === description);
}
