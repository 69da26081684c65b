/** Classes that another decorator or a mixin library has put in the place of those that were declared. */
import { type Class, NONE } from '../keys.js';
import { extendsParameter, forwardsArguments, isWrittenAsClass, spellsItsName } from '../source/subclasses.js';
import {
  type Declaration,
  type Lifetime,
  declarationOf,
  classesTaggedOn,
  parentOf,
  prototypeOf,
} from './declarations.js';
import { madeByDecorators } from './platform.js';

/** The classes that a function or a `Proxy` stands for, outermost first. It gives itself away by its prototype. */
export function wrappedBy(type: Class, declaration = declarationOf(type)): readonly Class[] {
  return declaration === undefined ? findWrapped(type) : ((declaration.known ??= {}).wrapped ??= findWrapped(type));
}

function findWrapped(type: Class): readonly Class[] {
  const replaced = declarationOf(type)?.replaces;
  if (replaced !== undefined) return [replaced, ...wrappedBy(replaced)];
  const prototype = prototypeOf(type) ?? Object.prototype;
  const constructor = Reflect.get(prototype, 'constructor') as Class;
  const decorated: readonly Class[] = declarationOf(prototype)?.classes ?? NONE;
  if ((constructor === type && (decorated[0] ?? type) === type) || isWrittenAsClass(type)) return NONE;
  const inner = decorated.slice(0, decorated.includes(type) ? decorated.indexOf(type) : undefined).reverse();
  const isOther = typeof constructor === 'function' && constructor !== type && constructor.name !== 'Object';
  return isOther && (prototypeOf(constructor) === prototype || forwardsArguments(type) !== false)
    ? [...inner, constructor]
    : inner;
}

/** What class decorators said, whether they came before a wrapper or after it. */
export function classDeclarationOf(type: Class): Declaration | undefined {
  const own = declarationOf(type);
  const wrapped = wrappedBy(type, own);
  if (wrapped.length === 0) return own;
  const all = [type, ...wrapped].flatMap((each) => declarationOf(each) ?? []).reverse();
  return all.length === 0 ? undefined : (Object.assign({}, ...all) as Declaration);
}

/** The decorated classes whose members a mixin library has copied into this one. */
export function mixedInto(type: Class, prototype = prototypeOf(type)): Class[] {
  return classesTaggedOn(prototype).filter((other) => other !== type && prototypeOf(other) !== prototype);
}

/** The class that a subclass or a mixture was made to replace: it has no name, or has taken that one's. */
function replacedBy(type: Class): Class | undefined {
  const { name } = type;
  const parent = parentOf(type);
  const isNameless = name === '' || (name === parent?.name && !spellsItsName(type));
  if (parent !== undefined && isNameless && (madeByDecorators.has(type) || extendsParameter(type, parent))) {
    return parent;
  }
  return mixedInto(type).find((part) => part.name === name);
}

/** The lifetime that a key has when nobody has bound it. A subclass that was declared in its own right inherits none. */
export function lifetimeOf(key: unknown): Lifetime {
  if (typeof key !== 'function') return 'transient';
  const declaration = classDeclarationOf(key as Class);
  return declaration ? (declaration.lifetime ?? 'transient') : lifetimeOf(replacedBy(key as Class));
}
