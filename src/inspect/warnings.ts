import { KIND, type Key, isName, nameOf } from '../keys.js';
import { isClass, isJudgedByName } from '../metadata/classes.js';
import { declarationOf } from '../metadata/declarations.js';
import { isBuiltIn } from '../metadata/platform.js';
import { lifetimeOf } from '../metadata/wrappers.js';
import { type Node, pathAlong } from '../plan/node.js';
import { isExtender } from '../plan/step.js';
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
    | 'BOUND_BESIDE_TAG'
    | 'UNUSED_HOOK'
    | 'UNUSED_LIST'
    | 'SHARED_ANYWAY'
    | 'CLASSES_AS_VALUES'
    | 'SAME_NAME'
    | 'WRAPPED'
    | 'GUESSED'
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
  const serviceNamed = servicesByName(planner.registry);
  return [...nodes].flatMap((node) => {
    const note = findings.notes.get(node);
    if (note !== undefined) return warningsOf(note, node.inputs[0]!, serviceNamed);
    return findings.faults.has(node) ? [] : [...unlistedFactory(node), ...judgedByName(node), ...sharedAnyway(node)];
  });
}

/** A hook is called with its own arguments, even if `injecting` made it. */
export function unusedLists({ hooks, parent }: Registry): Warning[] {
  const own = (hooks?.all() ?? []).flatMap(({ event, key, callback }) => {
    if (!declarationOf(callback)?.list?.length) return [];
    const caller = event === 'call' ? 'bindMethod' : event;
    const message = `The function given to ${caller}(${key === undefined ? '' : `${nameOf(key)}, `}…) has a list, which is not used: a hook gets its own arguments. Pass a plain function, and resolve what it needs from the container.`;
    return warning('UNUSED_LIST', key, message);
  });
  return parent ? [...unusedLists(parent), ...own] : own;
}

function unlistedFactory({ binding }: Node): Warning[] {
  if (binding?.source !== 'factory' || declarationOf(binding.target as object)?.list) return [];
  const subject = binding.home ? nameOf(binding.key) : `a rule of ${nameOf(binding.key)}`;
  const message = `What the factory of ${subject} resolves was not checked. Give it a list with injecting() to have it checked.`;
  return warning('UNCHECKED', binding.key, message);
}

function judgedByName({ binding }: Node): Warning[] {
  const isConcrete = binding?.source === 'factory' || binding?.source === 'forward';
  if (!isConcrete || !isJudgedByName(binding.target)) return [];
  const message = `The function ${nameOf(binding.target)} is taken for a ${binding.source === 'factory' ? 'factory' : 'class'} by its name alone, which a minifier may change. Give a class static inject = [], and write a factory as an arrow function.`;
  return warning('GUESSED', binding.key, message);
}

/** A key that forwards to a longer-lived value gives that same value to everyone, whatever its own lifetime. */
function sharedAnyway(node: Node): Warning[] {
  const { key, lifetime, ownerDepth, binding } = node;
  if (lifetime === 'transient' || binding?.home === undefined) return [];
  const chain = pathAlong(node, (each) => (each === node || each.lifetime === 'transient' ? each.target : undefined));
  const last = chain.at(-1)!;
  const isWider = last.lifetime === 'singleton' && (lifetime === 'scoped' || last.ownerDepth < ownerDepth);
  if (!isWider || chain.some((each) => each !== last && each.after.some(isExtender))) return [];
  const [declared, who] = lifetime === 'scoped' ? ['scoped', 'scope'] : ["this container's own singleton", 'container'];
  const target = nameOf(last.key);
  const message = `${nameOf(key)} is declared as ${declared}, but only leads to the singleton ${target}, which every ${who} shares. For a value of its own, bind it to (c) => c.build(${target}). If sharing is meant, use bind() or alias().`;
  return warning('SHARED_ANYWAY', key, message);
}
function warningsOf(note: Note, target: Node, serviceNamed: ServiceNamed): Warning[] {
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
  if (note.reason === 'default') return hiddenByDefault(note.place, serviceNamed);
  if (note.reason !== 'modifier') return [];
  const { modifier } = note;
  const asker = keysOn(note.trail).at(-1);
  if (modifier[KIND] === 'custom') {
    return warning('UNCHECKED', asker, `What a dependency() of ${nameOf(asker)} resolves was not checked.`);
  }

  return [];
}

/** A default is used unless its parameter's type is bound, and the compiler does not always say what the type is. */
function hiddenByDefault(place: Place, serviceNamed: ServiceNamed): Warning[] {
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
  const service = isKnown ? undefined : serviceNamed(name);
  if (service === undefined) return [];
  const message = `${lead}, since its type was not recorded, though ${nameOf(service)} is bound. If that is what it needs, use @inject(${nameOf(service)}).`;
  return warning('DEFAULT_WINS', consumer, message);
}

type ServiceNamed = (parameter: string) => Key | undefined;

/** A name, and each of its endings that has three letters or more. */
function endingsOf(name: string): string[] {
  return Array.from({ length: Math.max(name.length - 2, 1) }, (_, at) => name.slice(at));
}

/** Finds a bound class or token that a parameter seems to be named after, as `cache` or `userCache` is after `Cache`. */
function servicesByName(registry: Registry): ServiceNamed {
  const [byName, byEnding] = [new Map<string, Key>(), new Map<string, Key>()];
  for (const key of registry.allKeys().reverse()) {
    if (isName(key) || (typeof key === 'function' && isBuiltIn(key))) continue;
    const name = nameOf(key).toLowerCase();
    byName.set(name, key);
    for (const ending of endingsOf(name)) byEnding.set(ending, key);
  }
  return (parameter) => {
    const name = parameter.replace(/^_+/, '').toLowerCase();
    return byName.get(name) ?? byEnding.get(name) ?? byName.get(endingsOf(name).find((each) => byName.has(each))!);
  };
}
