/** Classes that another decorator or a mixin library has put in the place of those that were declared. */
import { type Callable, type Class, NONE } from '../keys.js';
import { type Declaration, type Lifetime, declarationOf, markedOn, parentOf, prototypeOf } from './declarations.js';
import { readParameters } from './parameters.js';
import { sourceOf } from './platform.js';

/** Whether a class or function only passes its arguments on, having no parameters of its own. */
export function forwards(type: Class | Callable): boolean {
  if (type.length > 0) return false;
  const reading = readParameters(type);
  return typeof reading !== 'object' || reading[0]?.isRest === true;
}

/** The classes that a function or a `Proxy` stands for, outermost first. It gives itself away by its prototype. */
export function wrappedBy(type: Class): readonly Class[] {
  const prototype = prototypeOf(type) ?? Object.prototype;
  const constructor = Reflect.get(prototype, 'constructor') as Class;
  const decorated: readonly Class[] = declarationOf(prototype)?.classes ?? NONE;
  if ((constructor === type && (decorated[0] ?? type) === type) || /^class\b/.test(sourceOf(type))) return NONE;
  const inner = decorated.slice(0, decorated.includes(type) ? decorated.indexOf(type) : undefined).reverse();
  const isOther = typeof constructor === 'function' && constructor !== type && constructor.name !== 'Object';
  return isOther && (prototypeOf(constructor) === prototype || forwards(type)) ? [...inner, constructor] : inner;
}

/** What class decorators said, whether they came before a wrapper or after it. */
export function classDeclarationOf(type: Class, wrapped = wrappedBy(type)): Declaration | undefined {
  if (wrapped.length === 0) return declarationOf(type);
  const all = [type, ...wrapped].flatMap((each) => declarationOf(each) ?? []).reverse();
  return all.length === 0 ? undefined : (Object.assign({}, ...all) as Declaration);
}

/** The decorated classes whose members a mixin library has copied into this one. */
export function mixedInto(type: Class): Class[] {
  return markedOn(prototypeOf(type)).filter((other) => prototypeOf(other) !== prototypeOf(type));
}

/** The parent of a subclass that a decorator or a mixin made: one that has no name, or has taken its parent's. */
function replacedParent(type: Class): Class | undefined {
  const parent = parentOf(type);
  if (parent === undefined) return undefined;
  const { name } = type;
  const isNameless = name === '' || (name === parent.name && !sourceOf(type).startsWith(`class ${name} `));
  return isNameless ? parent : undefined;
}

/** The lifetime that a key has when nobody has bound it. A subclass that was declared in its own right inherits none. */
export function lifetimeOf(key: unknown): Lifetime {
  if (typeof key !== 'function') return 'transient';
  const declaration = classDeclarationOf(key as Class);
  return declaration ? (declaration.lifetime ?? 'transient') : lifetimeOf(replacedParent(key as Class));
}
