import { KIND, type Key, nameOf } from '../keys.js';
import { declarationOf, isClass } from '../metadata/declarations.js';
import { isBuiltIn } from '../metadata/platform.js';
import { lifetimeOf } from '../metadata/wrappers.js';
import type { Node } from '../plan/node.js';
import { type Place, nameAt } from '../planning/dependencies.js';
import { type Note, keysOn } from '../planning/planner.js';
import type { Registry } from '../registry/registry.js';
import type { Survey } from './survey.js';

/** Something that is no fault, but may not be what was meant, or that could not be checked. */
export interface Warning {
  readonly code:
    | 'UNUSED_RULE'
    | 'LOOKS_ABSTRACT'
    | 'UNCHECKED'
    | 'DEFAULT_WINS'
    | 'EMPTY_TAG'
    | 'CLASSES_AS_VALUES'
    | 'SAME_NAME'
    | 'WRAPPED'
    | 'FOREIGN_DECORATOR';
  /** The keys that it is about. */
  readonly path: readonly Key[];
  readonly message: string;
}

export function warning(code: Warning['code'], key: Key | undefined, message: string): Warning[] {
  return [{ code, path: key === undefined ? [] : [key], message }];
}

/** The warnings about how values are asked for and made. */
export function edgeWarnings({ nodes, findings, planner }: Survey): Warning[] {
  return [...nodes].flatMap((node) => {
    const note = findings.notes.get(node);
    if (note !== undefined) return warningsOf(note, node.inputs[0]!, planner.registry);
    return findings.faults.has(node) ? [] : unlistedFactory(node);
  });
}

function unlistedFactory({ binding }: Node): Warning[] {
  if (binding?.source !== 'factory' || declarationOf(binding.target as object)?.list) return [];
  const subject = binding.home ? nameOf(binding.key) : `a rule of ${nameOf(binding.key)}`;
  const message = `What the factory of ${subject} resolves was not checked. Give it a list with injecting() to have it checked.`;
  return warning('UNCHECKED', binding.key, message);
}

function warningsOf(note: Note, target: Node, registry: Registry): Warning[] {
  if (note.reason === 'deferred' && !note.failure) {
    const { key } = note.request;
    const message = `The provider of ${nameOf(key)} has not been imported, so what it binds was not checked.`;
    return warning('UNCHECKED', key, message);
  }
  if (note.reason === 'rule' && note.rule.eachResolved && target.binding === note.rule.binding) {
    const { key } = note.rule.binding;
    const message = `The rule when(${nameOf(key)}).needs(${nameOf(note.rule.need)}) gives an array of classes, which are injected as they are. For their instances, tag them and use giveTagged(). If the classes are meant, use giveValue().`;
    return warning('CLASSES_AS_VALUES', key, message);
  }
  if (note.reason === 'default') return hiddenByDefault(note.place, registry);
  if (note.reason !== 'modifier') return [];
  const { modifier } = note;
  const asker = keysOn(note.trail).at(-1);
  if (modifier[KIND] === 'custom') {
    return warning('UNCHECKED', asker, `What a dependency() of ${nameOf(asker)} resolves was not checked.`);
  }
  if (modifier[KIND] === 'tagged' && registry.all('tags', modifier.of).length === 0 && registry.binding(modifier.of)) {
    const name = nameOf(modifier.of);
    const message = `tagged(${name}) is empty, though ${name} is bound as a key. Binding a key again replaces it. To collect several values, use tag([A, B], ${name}).`;
    return warning('EMPTY_TAG', asker ?? modifier.of, message);
  }
  return [];
}

/** A default is used unless its parameter's type is bound, and the compiler does not always say what the type is. */
function hiddenByDefault(place: Place, registry: Registry): Warning[] {
  const { consumer, position, signature } = place;
  const { isDeclared, list, types, wired } = signature!;
  if (!isClass(consumer)) return [];
  const subject = nameOf(consumer);
  if (!list && !types) {
    const message = `${subject} has neither emitted types nor a list, so its parameters keep their defaults whatever is bound.`;
    return isDeclared ? warning('UNCHECKED', consumer, message) : [];
  }
  const type = types?.[position as number];
  const name = String(nameAt(place) ?? position);
  const lead = `Parameter ${name} of ${subject} keeps its default`;
  if (lifetimeOf(type) !== 'transient') {
    const message = `${lead}, though ${nameOf(type)} is a ${lifetimeOf(type)} service: only a binding wins over a default. Bind the class, or use @inject(${nameOf(type)}).`;
    return warning('DEFAULT_WINS', consumer, message);
  }
  const isKnown = wired !== undefined || (type !== undefined && type !== Object);
  const service = isKnown ? undefined : serviceNamed(name, registry);
  if (service === undefined) return [];
  const message = `${lead}, since its type was not recorded, though ${nameOf(service)} is bound. If that is what it needs, use @inject(${nameOf(service)}).`;
  return warning('DEFAULT_WINS', consumer, message);
}

/** A bound class or token that a parameter seems to be named after, as `cache` or `userCache` is after `Cache`. */
function serviceNamed(parameter: string, registry: Registry): Key | undefined {
  const name = parameter.replace(/^_+/, '').toLowerCase();
  return registry.allKeys().find((key) => {
    const other = typeof key === 'string' || typeof key === 'symbol' ? '' : nameOf(key).toLowerCase();
    const isAlike =
      other === name || (Math.min(name.length, other.length) > 2 && (other.endsWith(name) || name.endsWith(other)));
    return isAlike && !(typeof key === 'function' && isBuiltIn(key));
  });
}
