import { type Class, type Key, libraryNameOf, originalToken } from '../keys.js';
import { type ClassFacts, factsOf } from '../metadata/class-facts.js';
import { isInjected, membersOf, staticList } from '../metadata/declarations.js';
import { twinOf } from '../metadata/mocked-classes.js';
import { isBuiltIn } from '../metadata/platform.js';
import { constructorSignature } from '../metadata/signature.js';
import { detailsOf } from '../metadata/token.js';
import { wiringOf } from '../metadata/wiring.js';
import { classDeclarationOf, lifetimeOf } from '../metadata/wrappers.js';
import { STORE } from '../ownership/store.js';
import { Binding } from '../registry/binding.js';
import type { Planner } from './planner.js';
import type { Settings } from './settings.js';

/** The thunk that a contract names for the container's environment. Test runners call theirs `test`. */
export function implementationOf({ environment }: Settings, { declaration }: ClassFacts): (() => Key) | undefined {
  const named = declaration?.contract;
  if (named === undefined) return undefined;
  if (Object.hasOwn(named, environment)) return named[environment];
  return (environment === 'test' ? named.testing : undefined) ?? named.default;
}

/** The binding that a class, or a token that implies one, has when nobody has bound it. It belongs to the root. */
export function impliedBinding(settings: Settings, key: Key): Binding {
  let binding = settings.implied.get(key as object);
  if (binding === undefined) {
    const implied = detailsOf(key)?.implied;
    if (implied === undefined) binding = new Binding(key, isInjected(key) ? 'factory' : 'class', lifetimeOf(key), key);
    else if (implied.dependency === undefined) binding = new Binding(key, 'supplied', 'scoped');
    else binding = new Binding(key, 'forward', 'transient', implied.dependency);
    settings.implied.set(key as object, binding);
  }
  return binding;
}

/** The key that an unbound one stands for, where another installed copy of Keelson or a test runner has doubled it. */
export function counterpartOf({ registry, settings }: Planner, key: Key): Key | undefined {
  if (typeof key !== 'function') {
    const original = originalToken(key);
    return original !== undefined && original !== key && registry.isBound(original) ? original : undefined;
  }
  const name = libraryNameOf(key);
  if (name === undefined) return twinOf(key as Class, registry);
  if (key === settings.self) return undefined;
  return [settings.self, ...registry.allKeys()].find((other) => libraryNameOf(other) === name);
}

function isDeclared(type: Class): boolean {
  const members = membersOf(type);
  const own = classDeclarationOf(type) ?? staticList(type) ?? members?.properties ?? members?.initializers;
  return (own ?? wiringOf(type)) !== undefined || constructorSignature(type).isDeclared;
}

export const IS_ABSTRACT = ', which is abstract or has no public constructor';

/** Why a class is not built, as the end of a sentence; `undefined` if it is. */
export function whyNotBuilt(settings: Settings, facts: ClassFacts, isNamed = false): string | undefined {
  const { type, declaration, wrapped } = facts;
  if (declaration?.contract) {
    if (implementationOf(settings, facts)) return undefined;
    const hasAny = Object.keys(declaration.contract).length > 0;
    return `, a contract with no implementation${hasAny ? ` for the environment '${settings.environment}'` : ''}`;
  }
  const original = wrapped.length === 0 ? type : wrapped.at(-1)!;
  if ((original === type ? facts.wiring : wiringOf(original))?.abstract) return IS_ABSTRACT;
  if (declaration ?? facts.list) return undefined;
  if (isBuiltIn(original)) return ', and a built-in type is made only by a factory';
  if (STORE in Object(type.prototype)) return ', and a container is made only by a factory';
  if (settings.strict && !isNamed && !isDeclared(type)) {
    return ', and a strict container needs @injectable() to build it';
  }
  return undefined;
}

/** Whether something other than constructing the key itself would provide it. */
export function isProvided(planner: Planner, asked: Key): boolean {
  const { registry, settings } = planner;
  const key = registry.canonical(asked);
  if (registry.isBound(key) || key === settings.self) return true;
  if (typeof key !== 'function') return (detailsOf(key)?.implied ?? counterpartOf(planner, key)) !== undefined;
  if (implementationOf(settings, factsOf(key as Class)) !== undefined) return true;
  const counterpart = counterpartOf(planner, key);
  return counterpart !== undefined && isProvided(planner, counterpart);
}

/** Whether a key is bound or buildable, leaving aside what it depends on. */
export function isAvailable(planner: Planner, asked: Key): boolean {
  if (isProvided(planner, asked)) return true;
  const key = planner.registry.canonical(asked);
  const type = key as Class;
  if (typeof key !== 'function' || whyNotBuilt(planner.settings, factsOf(type)) !== undefined) return false;
  return isDeclared(type) || constructorSignature(type).required === 0;
}
