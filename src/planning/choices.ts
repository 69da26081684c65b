/** The parameters that a caller's values and contextual rules pick out by name or position. */
import { type Callable, type Class, type Key, NONE, type Name, nameOf } from '../keys.js';
import type { Property } from '../metadata/declarations.js';
import type { Overrides } from '../metadata/dependencies.js';
import { type Signature, methodSignature, methodsOf } from '../metadata/signature.js';
import { type Node, constant } from '../plan/node.js';
import type { Rule } from '../registry/registry.js';
import { badParameter } from './faults.js';
import type { Trail } from './planner.js';

/** Something whose parameters are to be filled. */
export interface Consumer {
  /** The class whose rules apply, or the function. */
  readonly subject: Class | Callable;
  readonly signature: Signature;
  /** Set when it is a method of the subject. */
  readonly method?: string | symbol | undefined;
  /** Set when it is being built, and not called. Each of its rules must then name something that it has. */
  readonly properties?: readonly Property[];
}

/** A parameter's position, or the name of a member where the list is an object. */
export type Slot = number | Name;

/** A value that the caller passed, or a rule. */
export type Choice = Node | Rule;

export function titleOf({ subject, method }: Consumer): string {
  return method === undefined ? nameOf(subject) : `${nameOf(subject)}.${String(method)}()`;
}

/** A caller's value beats a rule. */
export function choose(
  consumer: Consumer,
  trail: Trail,
  parameters: Overrides | undefined,
): Map<Slot, Choice> | undefined {
  const rules = trail.planner.registry.all('rules', consumer.subject as Class);
  if (rules.length === 0 && !parameters) return undefined;
  if (consumer.properties) checkRules(consumer, rules, trail);
  const chosen = new Map<Slot, Choice>();
  for (const rule of rules) {
    // A position means one of the constructor's, never one of a method's.
    const asked = typeof rule.need === 'number' && consumer.method === undefined ? rule.need : nameIn(rule.need);
    const slot = asked === undefined ? undefined : slotOf(consumer.signature, asked);
    if (slot !== undefined) chosen.set(slot, rule);
  }
  for (const [name, value] of Object.entries(parameters ?? {})) {
    const asked = /^\d+$/.test(name) ? Number(name) : name;
    const slot = slotOf(consumer.signature, asked);
    if (slot !== undefined) chosen.set(slot, constant(value));
    else trail.planner.fail(badParameter(titleOf(consumer), consumer.signature, asked), trail);
  }
  return chosen;
}

/** A rule that names a parameter, a member or a property must name one that is there. */
function checkRules({ subject, signature, properties }: Consumer, rules: readonly Rule[], trail: Trail): void {
  const type = subject as Class;
  for (const { need } of rules) {
    const asked = typeof need === 'number' ? need : nameIn(need);
    if (asked === undefined || slotOf(signature, asked) !== undefined) continue;
    if (properties!.some(({ name }) => name === asked)) continue;
    const methods = typeof asked === 'string' ? methodsOf(type) : NONE;
    if (methods.some((method) => slotOf(methodSignature(...method), asked) !== undefined)) continue;
    trail.planner.fail(badParameter(nameOf(type), signature, asked, ', but a contextual rule names one'), trail);
  }
}

function slotOf(signature: Signature, asked: string | number): Slot | undefined {
  if (typeof asked === 'number') {
    const isThere =
      asked < signature.length || asked < signature.parameters.length || signature.parameters.at(-1)?.isRest;
    return isThere ? asked : undefined;
  }
  if (signature.members && Object.hasOwn(signature.members, asked)) return asked;
  const at = signature.parameters.findIndex(({ name }) => name === asked);
  return at < 0 ? undefined : at;
}

/** The parameter name in a rule's `'$name'`. */
export function nameIn(need: Key | number): string | undefined {
  return typeof need === 'string' && need.startsWith('$') ? need.slice(1) : undefined;
}
