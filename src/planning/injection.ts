import type { Callable, Class } from '../keys.js';
import type { ClassFacts } from '../metadata/class-facts.js';
import type { Initializer, Property } from '../metadata/declarations.js';
import type { Overrides } from '../metadata/dependencies.js';
import { injectedMembersOf } from '../metadata/members.js';
import { constructorSignature } from '../metadata/signature.js';
import { Node } from '../plan/node.js';
import { type Step, calling, plain } from '../plan/step.js';
import { probe, promiseIfThenable } from '../probes.js';
import { type Arguments, argumentsFrom, keyIn, planArguments } from './arguments.js';
import { type Consumer, nameIn } from './choices.js';
import { planDependency, planRule } from './dependencies.js';
import { noProperty } from './faults.js';
import type { Trail } from './planner.js';

export function planConstructor(node: Node, facts: ClassFacts, trail: Trail, parameters: Overrides | undefined): void {
  const { type } = facts;
  const { properties, initializers } = injectedMembersOf(facts);
  const args = planArguments(
    { subject: type, signature: constructorSignature(type, facts), properties },
    trail,
    parameters,
  );
  node.inputs = args.inputs;
  node.origin = 'constructed';
  if (node.identity) node.identity = type;
  if (properties.length === 0 && !args.spreads && !args.members) node.type = type;
  else planAssembly(node, type, args, properties, trail);
  if (initializers.length > 0) node.after = initializers.map((each) => initializing(each, type));
}

function initializing({ declared, name, of }: Initializer, type: Class): Step {
  // A subclass may have overridden the method.
  const method = (name !== undefined && probe(type.prototype, name)) || declared;
  const run = (object: object): unknown => {
    const result: unknown = Reflect.apply(of(object) as Callable, object, []);
    return result === object ? undefined : promiseIfThenable(result);
  };
  const step = calling(method, run, 'ignored');
  step.passesContainer = false;
  return step;
}

/** Plans a construction that takes more than `new`: it gathers an object, spreads a rest parameter, or sets properties. */
function planAssembly(node: Node, type: Class, args: Arguments, properties: readonly Property[], trail: Trail): void {
  const rules = trail.planner.registry.all('rules', type);
  const count = args.inputs.length;
  for (const { name, dependency } of properties) {
    const place = { consumer: type, position: name };
    const rule = rules.findLast(({ need }) => nameIn(need) === name);
    let input: Node;
    if (rule) input = planRule(trail.planner, rule, keyIn(dependency), trail, place);
    else if (dependency === undefined) input = trail.planner.fail(noProperty(type, name), trail);
    else input = planDependency(trail.planner, dependency, trail, place);
    args.inputs.push(trail.planner.link(input, { reason: 'declared', place }));
  }
  node.create = plain((values: unknown[]) => {
    const object = Reflect.construct(type, argumentsFrom(values.slice(0, count), args)) as object;
    // As with a parameter, `undefined` leaves the default in place.
    properties.forEach(({ set }, at) => values[count + at] !== undefined && set(object, values[count + at]));
    return object;
  });
}

/** A plan whose value is the array of arguments for a call. */
export function planCall(consumer: Consumer, trail: Trail, parameters: Overrides | undefined): Node {
  const args = planArguments(consumer, trail, parameters);
  return new Node(
    trail.key,
    args.inputs,
    plain((values: unknown[]) => argumentsFrom(values, args)),
  ).seal();
}
