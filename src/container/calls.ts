import { check, errorOf } from '../errors.js';
import { assertOpen } from '../execution/context.js';
import { runPlan } from '../execution/run-plan.js';
import { whenReady } from '../execution/pending.js';
import { type Callable, type Class, type Key, type Name, isKey, isName, isObject } from '../keys.js';
import { declarationOf } from '../metadata/declarations.js';
import { type Overrides, checkedParameters } from '../metadata/dependencies.js';
import { functionSignature, methodSignature } from '../metadata/signature.js';
import type { Node } from '../plan/node.js';
import { noMethod } from '../planning/faults.js';
import { planCall } from '../planning/injection.js';
import { type Planner, startTrail } from '../planning/planner.js';
import type { PlanningStore } from '../planning/planning-store.js';
import { hasClassSyntax } from '../probes.js';
import { type Hook, inOrder } from '../registry/hooks.js';
import type { Registry } from '../registry/registry.js';

/** An object, or a key to resolve first, and the name of its method. */
export type Method = readonly [holder: Key | object, method: Name];
type Target = Callable | Method;

export function isMethod(target: unknown): target is Method {
  return Array.isArray(target) && target.length === 2 && (isObject(target[0]) || isKey(target[0])) && isName(target[1]);
}

export function checkTarget(caller: string, target: unknown): asserts target is Target {
  check(
    isMethod(target) || (typeof target === 'function' && !hasClassSyntax(target)),
    caller,
    "a function or [object or key, 'method']",
    target,
  );
}

/** The key to resolve before the call, if the target has one. A class stands for itself where the method is static. */
export function keyToCallOn(target: Target): Key | undefined {
  if (typeof target === 'function' || !isKey(target[0])) return undefined;
  const [key, name] = target;
  const isStatic =
    typeof key === 'function' && !(name in key.prototype) && !(name in Function.prototype) && name in key;
  return isStatic ? undefined : key;
}

/** An object's class as rules name it, which is the wrapper where a decorator has put one in its place. */
function classOf(object: object | undefined): unknown {
  const type = object?.constructor;
  return (type && declarationOf(type.prototype as object)?.classes?.at(-1)) ?? type;
}

/** The plan of the arguments for a function, or for a method of `object`. */
export function planArgumentsOf(
  planner: Planner,
  fn: Callable,
  object?: object,
  method?: Name,
  parameters?: Overrides,
): Node {
  const subject = ((typeof object === 'function' ? object : classOf(object)) ?? fn) as Class;
  const known = parameters ? undefined : planner.calls?.get(fn);
  if (known?.consumer === subject) return known.node;
  const signature = object ? methodSignature(object, method!, fn) : functionSignature(fn);
  const trail = startTrail(planner, object && subject !== (fn as unknown) ? subject : undefined);
  const node = planCall({ subject, signature, method }, trail, parameters);
  if (!parameters) (planner.calls ??= new WeakMap()).set(fn, { consumer: subject, node: planner.compileWhenHot(node) });
  return node;
}

/** The latest `bindMethod` for a method, whose holder has given this object. */
export function boundMethod(registry: Registry, [holder, name]: Method, object: object | undefined): Hook | undefined {
  if (!registry.hasHooks('call')) return undefined;
  const holders = [object?.constructor, classOf(object), holder];
  const hooks = holders.flatMap((each) => registry.hooksNaming('call', each as Key));
  return inOrder(hooks).findLast(({ method }) => method === name);
}

/**
 * Calls a target. When `awaiting`, the result is a promise only if a dependency had to be waited for.
 * The function itself runs outside the build stack: it is not being built, so it may resolve what it likes.
 */
export function call(
  store: PlanningStore,
  target: unknown,
  passed: unknown,
  awaiting = false,
  ifNothing?: unknown,
): unknown {
  const caller = awaiting ? 'callAsync' : 'call';
  checkTarget(caller, target);
  const parameters = checkedParameters(caller, passed);
  const get = (plan: (planner: Planner) => Node, next: (value: unknown) => unknown): unknown => {
    assertOpen(store, keyToCallOn(target));
    return whenReady(runPlan(plan(store.planner), store, awaiting ? 'async' : 'sync'), next);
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
    const bound = boundMethod(store.registry, target, object as object);
    if (bound) return bound.callback(object, store.container);
    const method = isObject(object) ? (object as Record<Name, unknown>)[name] : undefined;
    if (typeof method !== 'function') throw errorOf(noMethod(isKey(holder) ? holder : type, name));
    return invoke(method as Callable, object as object, name);
  };
  const key = keyToCallOn(target);
  return key === undefined ? callOn(holder) : get((planner) => planner.plan(key), callOn);
}
