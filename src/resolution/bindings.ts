import { type Class, type Key, NONE, isKey } from '../keys.js';
import { declarationOf } from '../metadata/declarations.js';
import type { Overrides } from '../metadata/dependencies.js';
import type { Binding } from '../registry/binding.js';
import type { Hook } from '../registry/registry.js';
import { planDependency } from './dependencies.js';
import { hasRoomToPlan } from './depth.js';
import { NO_ROOM, TOO_DEEP, captive, circular, noKey, notBound, notSupplied } from './faults.js';
import { attachHooks, extending } from './hooks.js';
import { implementationOf, whyNotBuilt } from './implied.js';
import { planConstructor, planInjected } from './injection.js';
import { MAX_DEPTH, Node, calling, constant, follow, keysOf, plain } from './node.js';
import type { Planner, Trail, Variant } from './planner.js';
import { failure } from './stack.js';

const NO_PARAMETERS: Overrides = Object.freeze({});

/** Plans one binding: its source, its lifetime, and its key's extenders and hooks. A rule's binding may have no key. */
export function planBinding(
  asking: Planner,
  binding: Binding,
  key: Key | undefined,
  outer: Trail | undefined,
  variant?: Variant,
): Node {
  const parameters = binding.isProvided ? undefined : variant?.parameters;
  const lifetime = parameters ? 'transient' : binding.lifetime;
  // A singleton sees what its owner sees, whoever asks for it.
  const planner = lifetime === 'singleton' ? asking.at(binding.depth) : asking;
  const depth = (outer?.depth ?? 0) + 1;
  const trail: Trail = { key, binding: parameters ? undefined : binding, planner, outer, depth };
  if (depth > MAX_DEPTH) return planner.fail(TOO_DEEP, trail);
  if (!hasRoomToPlan(depth)) return planner.fail(NO_ROOM, trail);
  for (let link = outer; link !== undefined && !parameters; link = link.outer) {
    if (link.binding === binding && link.planner === planner) return planner.fail(circular(key), trail);
  }

  const extenders = key === undefined ? NONE : asking.registry.hooksOf('extend', key);
  const layers = lifetime === 'transient' ? NONE : binding.layersAmong(extenders);
  const built = lifetime === 'singleton' && binding.begun ? planner.scope!.find(binding) : undefined;
  let node = new Node(key);
  node.binding = binding;
  binding.planned = true;
  node.lifetime = lifetime;
  if (lifetime === 'singleton') node.owner = planner.scope;

  if (binding.source === 'instance') node.settle(binding.target);
  // Planning stops at a singleton that exists, so binding and resolving in turn does not plan the same things again.
  else if (built !== undefined && built.build === undefined) node.settle(built.value);
  else if (binding.isProvided) planSupplied(node, binding.key);
  else {
    node.identity = parameters ? undefined : binding;
    const fault = planSource(node, binding, trail, parameters);
    if (fault) return fault;
    if (extenders.length > 0) {
      extendAtBirth(
        node,
        extenders.filter((hook) => !layers.includes(hook)),
      );
    }
    if (!variant?.quiet || lifetime !== 'transient') attachHooks(planner, node, parameters);
    const unsound = check(node.seal(), trail);
    if (unsound) return unsound;
  }

  for (const hook of layers) {
    node = new Node(key, [node]);
    node.binding = node.identity = binding.layer(hook);
    node.lifetime = lifetime;
    if (lifetime === 'singleton') node.owner = asking.at(Math.max(binding.depth, hook.depth)).scope;
    node.after = [extending(hook)];
    node.seal();
  }
  return node;
}

function extendAtBirth(node: Node, extenders: readonly Hook[]): void {
  // A rule that gives the very key that was asked for leads to a node that has these extenders already.
  if (extenders.length === 0 || (!node.type && !node.create && node.inputs[0]!.key === node.key)) return;
  node.after = extenders.map(extending);
  node.fresh = false;
}

function planSupplied(node: Node, key: Key): void {
  node.create = plain((_, __, scope) => {
    const entry = scope.supplied(key);
    if (entry === undefined) throw failure(notSupplied(key));
    return entry.value;
  });
  // The scope has the value already, so there is nothing for this node to keep.
  node.seal().lifetime = 'transient';
}

/** Fills in where the node's value comes from. Returns a node only to stand in for one that cannot be planned. */
function planSource(node: Node, binding: Binding, trail: Trail, parameters: Overrides | undefined): Node | undefined {
  const { planner } = trail;
  let { target } = binding;
  if (binding.source === 'value') return void (node.inputs = [constant(target)]);
  if (binding.source === 'factory') {
    const factory = target as (...args: unknown[]) => unknown;
    if (declarationOf(factory)?.list) planInjected(node, factory, trail, parameters);
    else node.create = calling(factory, (_, container) => factory(container, parameters ?? NO_PARAMETERS));
    return undefined;
  }
  if (binding.source === 'class') {
    const type = target as Class;
    const why = binding.home && whyNotBuilt(planner.settings, type, true);
    if (why !== undefined) return planner.fail(notBound(type, [], why), trail);
    const implementation = implementationOf(planner.settings, type);
    if (implementation === undefined) return void planConstructor(node, type, trail, parameters);
    if (!isKey((target = implementation()))) return planner.fail(noKey(target), trail);
  }
  const variant = { parameters, quiet: planner.registry.allHooks().length > 0, named: true };
  const input = isKey(target) ? planner.key(target, trail, variant) : planDependency(planner, target, trail);
  node.inputs = [planner.link(input, { reason: 'concrete' })];
  node.fresh = input.fresh && input.lifetime === 'transient';
  return undefined;
}

/** The faults that show only once a node's inputs are planned. */
function check(node: Node, trail: Trail): Node | undefined {
  if (node.height > MAX_DEPTH) {
    const tallest = ({ inputs, height }: Node): Node | undefined => inputs.find((input) => input.height >= height - 1);
    return trail.planner.fail(TOO_DEEP, trail.outer, keysOf(follow(node, tallest)));
  }
  if (node.owner === undefined) return undefined;
  // A scope's own singleton has that scope to draw on.
  if (node.owner.parent === undefined) {
    for (const input of node.inputs) {
      if (input.needsScope === undefined) continue;
      const keys = keysOf(follow(input, ({ needsScope }) => needsScope));
      trail.planner.fail(captive(node.key, keys.at(-1)), trail, keys);
    }
  }
  return (node.needsScope = undefined);
}

/** Plans constructing a class with no regard to its binding, lifetime, extenders or hooks. */
export function planBuild(planner: Planner, type: Class, parameters: Overrides | undefined): Node {
  const trail: Trail = { key: type, binding: undefined, planner, outer: undefined, depth: 1 };
  const why = declarationOf(type)?.contract ? ': it is a contract' : whyNotBuilt(planner.settings, type, true);
  if (why !== undefined) return planner.fail(notBound(type, [], why), trail);
  const node = new Node(type);
  node.identity = parameters ? undefined : type;
  planConstructor(node, type, trail, parameters);
  return check(node.seal(), trail) ?? node;
}
