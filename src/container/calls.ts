import { check, errorOf } from '../errors.js';
import { type Callable, type Class, type Key, type Name, isKey, isName, isObject } from '../keys.js';
import { hasClassSyntax } from '../metadata/declarations.js';
import type { Overrides } from '../metadata/dependencies.js';
import { functionSignature, methodSignature } from '../metadata/signature.js';
import { resolve } from '../resolution/entry.js';
import { noMethod } from '../resolution/faults.js';
import { planCall } from '../resolution/injection.js';
import type { Node } from '../resolution/node.js';
import { checkedParameters } from '../resolution/overrides.js';
import { whenReady } from '../resolution/pending.js';
import type { Planner } from '../resolution/planner.js';
import type { Scope } from '../resolution/scope.js';

type Target = Callable | readonly [holder: unknown, method: Name];

export function checkTarget(caller: string, target: unknown): asserts target is Target {
  const isPair =
    Array.isArray(target) && target.length === 2 && (isObject(target[0]) || isKey(target[0])) && isName(target[1]);
  check(
    isPair || (typeof target === 'function' && !hasClassSyntax(target)),
    caller,
    "a function or [object or key, 'method']",
    target,
  );
}

/** The key to resolve before the call, if the target has one. A class stands for itself where the method is static. */
function keyOf(target: Target): Key | undefined {
  if (typeof target === 'function' || !isKey(target[0])) return undefined;
  const [key, name] = target;
  const isStatic =
    typeof key === 'function' && !(name in key.prototype) && !(name in Function.prototype) && name in key;
  return isStatic ? undefined : key;
}

/** The plan of the arguments for a function, or for a method of `object`. */
function planArgumentsOf(planner: Planner, fn: Callable, object?: object, method?: Name, parameters?: Overrides): Node {
  const subject = ((typeof object === 'function' ? object : object?.constructor) ?? fn) as Class;
  const known = parameters ? undefined : planner.calls?.get(fn);
  if (known?.consumer === subject) return known.node;
  const signature = object ? methodSignature(object, method!, fn) : functionSignature(fn);
  const trail = {
    key: object && subject !== (fn as unknown) ? subject : undefined,
    binding: undefined,
    planner,
    outer: undefined,
    depth: 0,
  };
  const node = planCall({ subject, signature, method }, trail, parameters);
  if (!parameters) (planner.calls ??= new WeakMap()).set(fn, { consumer: subject, node });
  return node;
}

/**
 * Calls a target. When `awaiting`, the result is a promise only if a dependency had to be waited for.
 * The function itself runs outside the build stack: it is not being built, so it may resolve what it likes.
 */
export function call(scope: Scope, target: unknown, passed: unknown, awaiting = false, ifNothing?: unknown): unknown {
  const caller = awaiting ? 'callAsync' : 'call';
  checkTarget(caller, target);
  const parameters = checkedParameters(caller, passed);
  const get = (plan: (planner: Planner) => Node, next: (value: unknown) => unknown): unknown => {
    scope.assertOpen();
    return whenReady(resolve(plan(scope.planner), scope, awaiting ? 'async' : 'refuse'), next);
  };
  const invoke = (fn: Callable, object?: object, name?: Name): unknown =>
    get(
      (planner) => planArgumentsOf(planner, fn, object, name, parameters),
      (args) => {
        const result: unknown = Reflect.apply(fn, object, args as unknown[]);
        return result === undefined ? ifNothing : result;
      },
    );
  if (typeof target === 'function') return invoke(target);

  const [holder, name] = target;
  const callOn = (object: unknown): unknown => {
    const type = (object as object | undefined)?.constructor;
    const bound = scope.registry
      .allHooks()
      .findLast(({ method, key }) => method === name && (key === type || key === holder));
    if (bound) return (bound.callback as (...args: unknown[]) => unknown)(object, scope.container);
    const method = isObject(object) ? (object as Record<Name, unknown>)[name] : undefined;
    if (typeof method !== 'function') throw errorOf(noMethod(isKey(holder) ? holder : type, name));
    return invoke(method as Callable, object as object, name);
  };
  const key = keyOf(target);
  return key === undefined ? callOn(holder) : get((planner) => planner.plan(key), callOn);
}
