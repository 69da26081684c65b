import type { Class, Key } from '../keys.js';
import { declarationOf, membersOf, staticList } from '../metadata/declarations.js';
import { isBuiltIn } from '../metadata/platform.js';
import { constructorSignature } from '../metadata/signature.js';
import { Binding } from '../registry/binding.js';
import type { Planner } from './planner.js';
import type { Settings } from './settings.js';

/** The thunk that a contract names for the container's environment. */
export function implementationOf({ environment }: Settings, type: Class): (() => Key) | undefined {
  const named = declarationOf(type)?.contract;
  return named && (Object.hasOwn(named, environment) ? named[environment] : named.default);
}

/** The binding that a class has when nobody has bound it. It belongs to the root. */
export function impliedBinding(settings: Settings, type: Class): Binding {
  let binding = settings.implied.get(type);
  if (binding === undefined) {
    binding = new Binding(type, 'class', declarationOf(type)?.lifetime ?? 'transient', type);
    settings.implied.set(type, binding);
  }
  return binding;
}

function isDeclared(type: Class): boolean {
  return (
    !!(declarationOf(type) ?? staticList(type) ?? membersOf(type)?.properties) || constructorSignature(type).isDeclared
  );
}

/** Why a class is not built, as the end of a sentence; `undefined` if it is. */
export function whyNotBuilt(settings: Settings, type: Class, isNamed = false): string | undefined {
  const declaration = declarationOf(type);
  if (declaration?.contract) {
    if (implementationOf(settings, type)) return undefined;
    return `, a contract with no implementation for the environment '${settings.environment}'`;
  }
  if (declaration ?? staticList(type)) return undefined;
  if (isBuiltIn(type)) return ', and a built-in type is made only by a factory';
  if (type.prototype instanceof settings.self) return ', and a container is made only by a factory';
  if (settings.strict && !isNamed && !isDeclared(type)) {
    return ', and a strict container needs @injectable() to build it';
  }
  return undefined;
}

/** Whether something other than constructing the key itself would provide it. */
export function isProvided({ registry, settings }: Planner, asked: Key): boolean {
  const key = registry.canonical(asked);
  return (
    registry.isBound(key) ||
    key === settings.self ||
    (typeof key === 'function' && !!implementationOf(settings, key as Class))
  );
}

/** Whether a key is bound or buildable, leaving aside what it depends on. */
export function isAvailable(planner: Planner, asked: Key): boolean {
  if (isProvided(planner, asked)) return true;
  const key = planner.registry.canonical(asked);
  const type = key as Class;
  if (typeof key !== 'function' || whyNotBuilt(planner.settings, type) !== undefined) return false;
  return isDeclared(type) || constructorSignature(type).required === 0;
}
