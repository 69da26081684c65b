/**
 * A wrapper may pass disposal on, as it would have to if it alone were kept. Where its original is somebody else's to
 * dispose, that must do nothing.
 */
import { isObject } from '../keys.js';
import { probe } from '../probes.js';
import { DISPOSE_METHODS, disposeMethodOf } from './disposers.js';
import { isTaken, countAsSame } from './owners.js';

const undisposables = /* @__PURE__ */ new WeakMap<object, object>();

function nothing(): void {}

function disposeMethodsIn(object: object): symbol[] {
  return DISPOSE_METHODS.filter((name) => typeof probe(object, name) === 'function');
}

function canSuspendDisposal(object: object): boolean {
  return disposeMethodsIn(object).every((name) => {
    const own = Reflect.getOwnPropertyDescriptor(object, name);
    return own ? own.configurable || own.writable : Reflect.isExtensible(object);
  });
}

/** Makes an object's dispose methods do nothing, and gives a function that puts them back. */
function suspendDisposal(object: object): () => void {
  const before = disposeMethodsIn(object).map((name) => {
    const own = Reflect.getOwnPropertyDescriptor(object, name);
    Reflect.defineProperty(object, name, { value: nothing, configurable: own?.configurable ?? true });
    return { name, own };
  });
  return () => {
    for (const { name, own } of before) {
      if (own) Reflect.defineProperty(object, name, own);
      else Reflect.deleteProperty(object, name);
    }
  };
}

/** The value for an extender to wrap. The disposal of a frozen one cannot be suspended, so it gets a proxy instead. */
export function safeToWrap(value: unknown): unknown {
  if (!isObject(value) || !isTaken(value) || canSuspendDisposal(value)) return value;
  if (!undisposables.has(value)) countAsSame(undisposables.set(value, undisposableProxy(value)).get(value)!, value);
  return undisposables.get(value);
}

export function isUndisposableOf(candidate: unknown, value: unknown): boolean {
  return isObject(candidate) && undisposables.get(value as object) === candidate;
}

function undisposableProxy(real: object): object {
  // A proxy must agree with a frozen target, so the target is a copy that is not.
  const copy = Object.assign(typeof real === 'function' ? (real.bind(undefined) as object) : {}, real);
  const methods = new WeakMap<object, unknown>();
  return new Proxy(Object.setPrototypeOf(copy, Reflect.getPrototypeOf(real)) as object, {
    get(_, name): unknown {
      const member: unknown = Reflect.get(real, name);
      if (typeof member !== 'function' || name === 'constructor') return member;
      if (DISPOSE_METHODS.includes(name as symbol)) return nothing;
      // An inherited method may use `#private` state, which a proxy lacks.
      if (Object.hasOwn(real, name)) return member;
      return methods.get(member) ?? methods.set(member, member.bind(real)).get(member);
    },
    set: (_, name, value) => Reflect.set(real, name, value),
  });
}

/**
 * Disposes a wrapper while its originals cannot be disposed. Others may be using one that is not `closing`
 * too, which is therefore put back at the wrapper's first `await`.
 */
export async function disposeWrapper(
  wrapper: unknown,
  originals: readonly object[],
  isClosing: (original: object) => boolean,
): Promise<void> {
  // A wrapper made by spreading the original has a copy of its method.
  const isOwn = DISPOSE_METHODS.some((name) => Object.hasOwn(wrapper as object, name));
  if (isOwn && originals.some((original) => disposeMethodOf(original) === disposeMethodOf(wrapper))) return;
  const closing = originals.filter(isClosing).map(suspendDisposal);
  const inUse = originals.filter((each) => !isClosing(each)).map(suspendDisposal);
  try {
    const result = disposeMethodOf(wrapper)?.call(wrapper);
    for (const restore of inUse.splice(0)) restore();
    await result;
  } finally {
    for (const restore of [...closing, ...inUse]) restore();
  }
}
