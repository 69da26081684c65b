import { type Callable, type Class, type Key, nameOf } from '../keys.js';
import type { Property } from '../metadata/declarations.js';
import type { Overrides } from '../metadata/dependencies.js';
import {
  type Signature,
  constructorSignature,
  functionSignature,
  methodsTake,
  propertiesOf,
} from '../metadata/signature.js';
import { type Arguments, type Consumer, keyIn, nameIn, planArguments, positionOf, spread } from './arguments.js';
import { planDependency, planRule } from './dependencies.js';
import { badParameter, noProperty } from './faults.js';
import { Node, type Step, calling, plain } from './node.js';
import type { Trail } from './planner.js';

export function planConstructor(node: Node, type: Class, trail: Trail, parameters: Overrides | undefined): void {
  const consumer = { subject: type, signature: constructorSignature(type) };
  const properties = propertiesOf(type);
  checkRules(type, consumer.signature, properties, trail);
  const args = planArguments(consumer, trail, parameters);
  node.inputs = args.inputs;
  node.fresh = true;
  if (node.identity) node.identity = type;
  if (properties.length === 0 && !args.spreads) node.type = type;
  else planAssembly(node, type, args, properties, trail);
}

/** A rule that names a parameter or property must name one that is there. */
function checkRules(type: Class, signature: Signature, properties: readonly Property[], trail: Trail): void {
  for (const { need } of trail.planner.registry.all('rules', type)) {
    const asked = typeof need === 'number' ? need : nameIn(need);
    if (asked === undefined || positionOf(signature, asked) >= 0) continue;
    if (properties.some(({ name }) => name === asked) || (typeof asked === 'string' && methodsTake(type, asked))) {
      continue;
    }
    trail.planner.fail(badParameter(nameOf(type), signature, asked, ', but a contextual rule names one'), trail);
  }
}

/** Plans a construction that takes more than `new`: it spreads a rest parameter, or sets properties. */
function planAssembly(node: Node, type: Class, args: Arguments, properties: readonly Property[], trail: Trail): void {
  const rules = trail.planner.registry.all('rules', type);
  const count = args.inputs.length;
  for (const { name, dependency } of properties) {
    const site = { consumer: type, position: name };
    const rule = rules.findLast(({ need }) => nameIn(need) === name);
    let input: Node;
    if (rule) input = planRule(trail.planner, rule, keyIn(dependency), trail);
    else if (dependency === undefined) input = trail.planner.fail(noProperty(type, name), trail);
    else input = planDependency(trail.planner, dependency, trail, site);
    args.inputs.push(trail.planner.link(input, { reason: 'declared', site }));
  }
  node.create = plain((values: unknown[]) => {
    const object = Reflect.construct(type, spread(values.slice(0, count), args)) as object;
    // As with a parameter, `undefined` leaves the default in place.
    properties.forEach(({ set }, at) => values[count + at] !== undefined && set(object, values[count + at]));
    return object;
  });
}

/** Plans a factory that `injecting` gave a list. */
export function planInjected(node: Node, fn: Callable, trail: Trail, parameters: Overrides | undefined): void {
  const signature = functionSignature(fn);
  const args = planArguments({ subject: fn, signature }, trail, parameters);
  for (const input of args.inputs) input.exposed = true;
  node.inputs = args.inputs;
  // One that lists the container gets the same view of it as any other factory.
  node.create = callingWith(signature.author as Listed, args, hasKey(args.inputs, trail.planner.settings.self));
}

type Listed = (...args: unknown[]) => unknown;

function hasKey(nodes: readonly Node[], key: Key): boolean {
  return nodes.some((node) => node.key === key);
}

function callingWith(fn: Listed, args: Arguments, lends: boolean): Step {
  const step = calling(fn, (values: unknown[], view, { container }) =>
    fn(...spread(lends ? values.map((value) => (value === container ? view : value)) : values, args)),
  );
  return { ...step, lends };
}

/** A plan whose value is the array of arguments for a call. */
export function planCall(consumer: Consumer, trail: Trail, parameters: Overrides | undefined): Node {
  const args = planArguments(consumer, trail, parameters);
  return new Node(
    trail.key,
    args.inputs,
    plain((values: unknown[]) => spread(values, args)),
  ).seal();
}
