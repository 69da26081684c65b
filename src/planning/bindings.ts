import type { Fault } from '../errors.js';
import { hasRoomToPlan } from '../execution/depth.js';
import { NO_ROOM, TOO_DEEP, captive, circular } from '../execution/faults.js';
import { failure, stack } from '../execution/frame.js';
import { type Callable, type Class, type Key, NONE, isKey } from '../keys.js';
import { factsOf } from '../metadata/class-facts.js';
import { isInjected } from '../metadata/declarations.js';
import type { Overrides } from '../metadata/dependencies.js';
import { type Store, storeOf } from '../ownership/store.js';
import { MAX_DEPTH, Node, constant, pathAlong, keysOf } from '../plan/node.js';
import { plain } from '../plan/step.js';
import type { Binding } from '../registry/binding.js';
import type { Hook } from '../registry/hooks.js';
import { type Place, planDependency } from './dependencies.js';
import { isUsedAsKey, planFunction, planScopeFunction } from './factories.js';
import { noKey, notBound, notSupplied } from './faults.js';
import { attachHooks, extending, hasResolvingHooks } from './hooks.js';
import { implementationOf, whyNotBuilt } from './implied.js';
import { planConstructor } from './injection.js';
import { type Planner, type Trail, type Variant, startTrail } from './planner.js';

/**
 * Plans one binding: its source, its lifetime, and its key's extenders and hooks. A rule's binding may have no key.
 *
 * Planning recurses through here for each level. So that `MAX_DEPTH` levels fit on the call stack, the functions on
 * that path hand all other work to helpers.
 */
export function planBinding(
  asking: Planner,
  binding: Binding,
  key: Key | undefined,
  outer: Trail | undefined,
  variant?: Variant,
): Node {
  const parameters = binding.isProvided ? undefined : variant?.parameters;
  const trail = enter(asking, binding, key, outer, parameters);
  const fault = faultOf(trail);
  if (fault) return trail.planner.fail(fault, trail);
  const node = nodeFor(binding, trail, parameters);
  const extenders = key === undefined ? NONE : asking.registry.hooksOf('extend', key);
  const layers = binding.lifetime === 'transient' || parameters ? NONE : binding.layersAmong(extenders);
  if (!node.ready && !binding.isProvided) {
    const faulty =
      planSource(node, trail, parameters, variant?.place) ?? finish(node, trail, variant, extenders, layers);
    if (faulty) return faulty;
  }
  return layers.length === 0 ? node : addLayers(node, layers);
}

function enter(
  asking: Planner,
  binding: Binding,
  key: Key | undefined,
  outer: Trail | undefined,
  parameters: Overrides | undefined,
): Trail {
  // A singleton sees what its owner sees, whoever asks for it.
  const planner = binding.lifetime === 'singleton' && !parameters ? asking.at(binding.depth) : asking;
  return {
    key,
    binding: parameters ? undefined : binding,
    planner,
    asker: asking,
    outer,
    depth: (outer?.depth ?? 0) + 1,
  };
}

/** What is wrong with having come this way. */
function faultOf({ key, binding, planner, outer, depth }: Trail): Fault | undefined {
  if (depth > MAX_DEPTH) return TOO_DEEP;
  for (let link = outer; link !== undefined && binding !== undefined; link = link.outer) {
    if (link.binding === binding && link.planner === planner) return circular(key);
  }
  return hasRoomToPlan(depth) ? undefined : NO_ROOM;
}

/** A binding's node, which is complete already if the value exists or is the caller's. */
function nodeFor(binding: Binding, { key, planner }: Trail, parameters: Overrides | undefined): Node {
  const node = new Node(key);
  node.binding = binding;

  if (!parameters) node.lifetime = binding.lifetime;
  node.ownerDepth = binding.depth;
  const built = binding.begun && node.lifetime === 'singleton' ? planner.store!.find(binding) : undefined;

  if (binding.source === 'instance') node.settle(binding.target);
  // Planning stops at a singleton that exists, so binding and resolving in turn does not plan the same things again.
  else if (built !== undefined && built.build === undefined) node.settle(built.value);
  else if (binding.isProvided) planSupplied(node, binding.key);
  else if (!parameters) node.identity = binding;
  return node;
}

/** Adds extenders and hooks to a node that has its source. Gives a node only for a fault that inspection notes. */
function finish(
  node: Node,
  trail: Trail,
  variant: Variant | undefined,
  extenders: readonly Hook[],
  layers: readonly Hook[],
): Node | undefined {
  if (node.lifetime === 'singleton') node.extenders = extenders.length === 0 ? NONE : [...extenders];
  if (extenders.length > 0) addExtenders(node, extenders, layers);
  const { registry } = trail.planner;
  const firesHooks = !variant?.isConcrete || node.lifetime !== 'transient';
  if (firesHooks && hasResolvingHooks(registry)) attachHooks(registry, node, variant?.parameters);
  return check(node.seal(), trail);
}

/** Wraps the value that is kept in the extenders that are no part of building it. */
function addLayers(node: Node, layers: readonly Hook[]): Node {
  const binding = node.binding!;
  for (const hook of layers) {
    node = new Node(node.key, [node]);
    node.binding = node.identity = binding.layer(hook);
    node.lifetime = binding.lifetime;
    node.ownerDepth = Math.max(binding.depth, hook.depth);
    if (node.binding.source === 'unownedLayer') node.origin = 'borrowed';
    node.after = [extending(hook)];
    node.seal();
  }
  return node;
}

function addExtenders(node: Node, extenders: readonly Hook[], layers: readonly Hook[]): void {
  const own = extenders.filter((hook) => !layers.includes(hook));
  // A rule that gives the very key that was asked for leads to a node that has these extenders already.
  if (own.length === 0 || node.target?.key === node.key) return;
  node.after = [...node.after, ...own.map(extending)];
  node.origin = 'unknown';
}

function planSupplied(node: Node, key: Key): void {
  node.create = plain((_, container) => {
    const entry = storeOf(container).findSupplied(key);
    if (entry === undefined) throw failure(notSupplied(key, holderIn(storeOf(container))));
    return entry.value;
  });
  node.origin = 'borrowed';
  // Sealed while it is scoped, it needs a scope.
  node.seal();
  // That scope has the value already, so there is nothing for this node to keep.
  node.lifetime = 'transient';
}

/** The singleton of this very container that is being built, if any. */
function holderIn(store: Store): Key | undefined {
  const { holder } = stack.top!;
  return holder?.store === store ? holder.plan.key : undefined;
}
/** Fills in where the node's value comes from. Gives a node only for a fault that inspection notes. */
function planSource(node: Node, trail: Trail, parameters: Overrides | undefined, place?: Place): Node | undefined {
  const binding = node.binding!;
  const { planner } = trail;
  let { target } = binding;
  if (binding.source === 'value') return void node.forwardTo(constant(target));
  if (binding.source === 'factory' && (target === binding.key || !isUsedAsKey(planner, target))) {
    return void planFunction(node, target as Callable, trail, parameters);
  }
  if (binding.source === 'scopeFactory') return void planScopeFunction(node, binding, parameters);
  if (binding.source === 'class') {
    const facts = factsOf(target as Class);
    const why = binding.home && whyNotBuilt(planner.settings, facts, true);
    if (why !== undefined) return planner.fail(notBound(facts.type, why), trail);
    const implementation = implementationOf(planner.settings, facts);
    if (implementation === undefined) return void planConstructor(node, facts, trail, parameters);
    if (!isKey((target = implementation()))) return planner.fail(noKey(target), trail);
  }
  const variant = { parameters, isConcrete: true };
  const input = isKey(target) ? planner.key(target, trail, variant) : planDependency(planner, target, trail, place);
  node.forwardTo(planner.link(input, { reason: 'concrete' }));
  return undefined;
}

/** The faults that show only once a node's inputs are planned. */
function check(node: Node, trail: Trail): Node | undefined {
  if (node.height > MAX_DEPTH) {
    const tallest = ({ inputs, height }: Node): Node | undefined => inputs.find((input) => input.height >= height - 1);
    return trail.planner.fail(TOO_DEEP, trail.outer, keysOf(pathAlong(node, tallest)));
  }
  if (node.lifetime !== 'singleton') return undefined;
  // A scope's own singleton has that scope to draw on.
  if (node.needsScope !== undefined && !trail.planner.store!.isScope) {
    for (const input of node.inputs) {
      if (input.needsScope === undefined) continue;
      const keys = keysOf(pathAlong(input, ({ needsScope }) => needsScope));
      trail.planner.fail(captive(node.key, keys.at(-1)), trail, keys);
    }
  }
  node.needsScope = undefined;
  return undefined;
}

/** Plans constructing a class with no regard to its binding, lifetime, extenders or hooks. */
export function planBuild(planner: Planner, type: Class, parameters: Overrides | undefined): Node {
  const trail = startTrail(planner, type, 1);
  const facts = factsOf(type);
  const why = facts.declaration?.contract ? ': it is a contract' : whyNotBuilt(planner.settings, facts, true);
  if (why !== undefined) return planner.fail(notBound(type, why), trail);
  const node = new Node(type);
  node.identity = parameters ? undefined : type;
  if (isInjected(type)) planFunction(node, type, trail, parameters);
  else planConstructor(node, facts, trail, parameters);
  return check(node.seal(), trail) ?? node;
}
