import type { Fault } from '../errors.js';
import { type Class, KIND, type Key, type Name, isKey, kindOf } from '../keys.js';
import { declarationOf } from '../metadata/declarations.js';
import { type Optionality, type Overrides, isDependency, isModifier, unwrap } from '../metadata/dependencies.js';
import { isBuiltIn } from '../metadata/platform.js';
import type { Signature } from '../metadata/signature.js';
import { wrappedBy } from '../metadata/wrappers.js';
import { Node, constant } from '../plan/node.js';
import { type Choice, type Consumer, type Slot, choose, titleOf } from './choices.js';
import { type Place, planDependency, planOptional, planRule, ruleFor } from './dependencies.js';
import { noMember, noMetadata, notPassed } from './faults.js';
import { IS_ABSTRACT, isProvided } from './implied.js';
import { keyNamesOf, sameName } from './key-names.js';
import { missing } from './missing.js';
import type { Planner, Trail } from './planner.js';

/** The inputs for a parameter list, and how their values become arguments. */
export interface Arguments {
  readonly inputs: Node[];
  /** The last input is an array for a rest parameter. */
  readonly spreads: boolean;
  /** The first inputs are these members of one object. */
  readonly members: readonly Name[] | undefined;
}

export function argumentsFrom(values: unknown[], { spreads, members }: Arguments): unknown[] {
  const args = members
    ? [Object.fromEntries(members.map((name, at) => [name, values[at]])), ...values.slice(members.length)]
    : values;
  return spreads ? [...args.slice(0, -1), ...[args.at(-1) ?? []].flat()] : args;
}

export function planArguments(consumer: Consumer, trail: Trail, parameters: Overrides | undefined): Arguments {
  const { signature } = consumer;
  const chosen = choose(consumer, trail, parameters);
  const members = signature.members && !chosen?.has(0) ? Reflect.ownKeys(signature.members) : undefined;
  const inputs = members?.map((name) => planMember(consumer, name, chosen?.get(name), trail)) ?? [];
  const count = chosen ? countOf(signature, chosen) : signature.length;
  const restAt = count > signature.required ? signature.parameters.findIndex(({ isRest }) => isRest) : -1;
  let at = members ? 1 : 0;
  for (; at < count; at++) {
    const input =
      (chosen ? undefined : knownFor(signature, at, trail)) ??
      planParameter(consumer, at, restAt >= 0 && at >= restAt, chosen?.get(at), trail);
    if (input === undefined) break;
    inputs.push(input);
  }
  // One value for a rest parameter is an array to spread. Several, or values passed by position, are its items.
  return { inputs, members, spreads: restAt >= 0 && at === restAt + 1 && !(parameters && restAt in parameters) };
}

function planMember(consumer: Consumer, name: Name, choice: Choice | undefined, trail: Trail): Node {
  const { planner } = trail;
  const place = { consumer: consumer.subject, position: name };
  const asked = consumer.signature.members![name];
  if (choice instanceof Node) return planner.link(choice, { reason: 'passed', place });
  let node: Node;
  if (choice) node = planRule(planner, choice, keyIn(asked), trail, place);
  else if (kindOf(asked) === 'passed') {
    node = planner.fail(notPassed(titleOf(consumer), consumer.signature, name), trail);
  } else if (isDependency(asked)) node = planDependency(planner, asked, trail, place);
  else node = planner.fail(noMember(titleOf(consumer), name, asked), trail);
  return planner.link(node, { reason: 'declared', place });
}

function countOf(signature: Signature, chosen: ReadonlyMap<Slot, Choice>): number {
  let count = signature.length;
  for (const at of chosen.keys()) if (typeof at === 'number') count = Math.max(count, at + 1);
  return count;
}

/** The commonest case, a required parameter whose key is bound and planned, has only one answer. */
function knownFor(signature: Signature, at: number, { planner }: Trail): Node | undefined {
  const { injected, required, list, types, wired } = signature;
  const asked = !injected && at < required && !(wired && optionalityAt(signature, at)) ? (list ?? types)?.[at] : Object;
  return asked === Object ? undefined : planner.cachedIfBound(asked);
}

/** How a parameter may go without, as only the plugin can tell: `x?: T`, `T | undefined` or `T | null`. */
function optionalityAt({ wired }: Signature, at: number): Optionality | undefined {
  const parameter = wired?.[at];
  if (!parameter?.optional && !parameter?.nullable) return undefined;
  return { absent: parameter.optional || parameter.default ? undefined : null, builds: !parameter.abstract };
}

/** The order of precedence for one parameter. `undefined` is a rest parameter that is given nothing. */
function planParameter(
  consumer: Consumer,
  at: number,
  isRest: boolean,
  choice: Choice | undefined,
  trail: Trail,
): Node | undefined {
  const { signature, subject } = consumer;
  const { planner } = trail;
  const place: Place = { consumer: subject, position: at, signature };
  const isInjected = signature.injected?.has(at) === true;
  const isDeclared = isInjected || at < (signature.list?.length ?? 0);
  const asked = isInjected ? signature.injected.get(at) : (isDeclared ? signature.list : signature.types)?.[at];
  const isPassed = isDeclared && kindOf(asked) === 'passed';
  const type = !isDeclared && isKey(asked) && asked !== Object ? asked : undefined;
  const hasDefault = at >= signature.required && signature.parameters[at]?.hasDefault === true;
  const mayLack = optionalityAt(signature, at) ?? (hasDefault ? OR_DEFAULT : undefined);
  let node: Node | undefined;

  if (choice instanceof Node) return planner.link(choice, { reason: 'passed', place });
  if (choice) node = planRule(planner, choice, isDeclared ? keyIn(asked) : type, trail, place);
  else if (isDeclared && !isPassed) {
    if (isDependency(asked)) {
      node = mayLack ? planMissable(asked, mayLack, trail, place) : planDependency(planner, asked, trail, place);
    }
  } else if (type !== undefined && (ruleFor(planner, place, type) || (!isRest && isProvided(planner, type)))) {
    node = mayLack ? planMissable(type, mayLack, trail, place) : planDependency(planner, type, trail, place);
  } else if (isRest) return undefined;
  else if (hasDefault) return planner.link(constant(undefined), { reason: 'default', place });
  else if (mayLack) {
    node = type === undefined ? constant(mayLack.absent) : planMissable(type, mayLack, trail, place);
  } else if (isPassed) node = planner.fail(notPassed(titleOf(consumer), signature, at), trail);
  else if (type !== undefined) node = planUnbound(type, signature.wired?.[at]?.abstract, trail);
  node ??= planner.fail(unknownParameter(consumer, at, planner), trail);
  return planner.link(node, { reason: isDeclared ? 'declared' : 'type', place });
}

const OR_DEFAULT: Optionality = { builds: true };

function planMissable(asked: unknown, optionality: Optionality, trail: Trail, place: Place): Node {
  const key = unwrap(asked);
  return isKey(key)
    ? planOptional(trail.planner, key, optionality, trail, place)
    : planDependency(trail.planner, asked, trail, place);
}

/** Plans a required parameter whose type nothing provides. A built-in type is no dependency, and gives `undefined`. */
function planUnbound(type: Key, isAbstract: boolean | undefined, trail: Trail): Node | undefined {
  const { planner } = trail;
  if (isAbstract) return planner.fail(missing(type, planner, trail, IS_ABSTRACT), trail, [type]);
  if (typeof type !== 'function' || declarationOf(type)) return planner.key(type, trail);
  return isBuiltIn(wrappedBy(type as Class).at(-1) ?? type) ? undefined : planner.key(type, trail);
}

/** A class that was bound to a factory has no need of metadata, until a reload puts a new class in its place. */
function unknownParameter(consumer: Consumer, at: number, planner: Planner): Fault {
  const { subject, signature } = consumer;
  const fault = noMetadata(titleOf(consumer), subject, signature, at, consumer.method !== undefined);
  const namesake = consumer.method === undefined ? keyNamesOf(planner).namesakeOf(subject as Class) : undefined;
  return namesake ? { ...fault, advice: `${sameName(namesake)}\n  ${fault.advice}` } : fault;
}

/** The key whose value a dependency injects, if it is that simple. */
export function keyIn(declared: unknown): Key | undefined {
  const dependency = unwrap(declared);
  if (isModifier(dependency)) return dependency[KIND] === 'optional' ? keyIn(dependency.of) : undefined;
  return isKey(dependency) ? dependency : undefined;
}
