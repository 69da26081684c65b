import type { Container } from '../container/container.js';
import { runPlan } from '../execution/run-plan.js';
import { type Class, KIND, type Key, NONE, isKey } from '../keys.js';
import { spiedOn } from '../metadata/declarations.js';
import {
  type Modifier,
  type Optionality,
  type Overrides,
  type Site,
  type Tag,
  isModifier,
  unwrap,
} from '../metadata/dependencies.js';
import { isBuiltIn } from '../metadata/platform.js';
import type { Signature } from '../metadata/signature.js';
import { leaveToCaller } from '../ownership/owners.js';
import { storeOf } from '../ownership/store.js';
import { Node, computed, constant } from '../plan/node.js';
import { calling } from '../plan/step.js';
import type { Rule } from '../registry/registry.js';
import { planBinding } from './bindings.js';
import { planConfig } from './config.js';
import { NOT_A_PARAMETER, noKey } from './faults.js';
import { isAvailable, isProvided } from './implied.js';
import type { Planner, Trail } from './planner.js';
import { type Later, planFactory, planLazy } from './postponed.js';

/** A parameter or property that is being filled. Its name is read only if somebody asks. */
export interface Place extends Omit<Site, 'name'> {
  readonly signature?: Signature;
  /** Whether a rule or a tag has chosen the dependency already, so that the consumer's rules have no more say. */
  readonly isChosen?: boolean;
}

export function nameAt({ position, signature }: Place): Site['name'] {
  return typeof position === 'number' ? signature?.parameters[position]?.name : position;
}

function chosen(place: Place | undefined): Place | undefined {
  return place && { ...place, isChosen: true };
}

function rulesOf(planner: Planner, place: Place | undefined): readonly Rule[] {
  return place?.consumer && !place.isChosen ? planner.registry.all('rules', place.consumer as Class) : NONE;
}

/** The latest rule of the consumer's that names this key, or an alias of it. */
export function ruleFor(planner: Planner, place: Place | undefined, key: Key): Rule | undefined {
  const rules = rulesOf(planner, place);
  if (rules.length === 0) return undefined;
  const { registry } = planner;
  const identify = (each: Key): Key => spiedOn(each as Class) ?? registry.canonical(each);
  const wanted = identify(key);
  return rules.findLast(({ need }) => typeof need !== 'number' && identify(need) === wanted);
}

/** Plans what a rule gives. Where it stands in for a key, that key's extenders, hooks and doubles apply. */
export function planRule(
  planner: Planner,
  rule: Rule,
  asked: Key | undefined,
  trail: Trail | undefined,
  place: Place | undefined,
  parameters?: Overrides,
): Node {
  const key = asked === undefined ? undefined : planner.registry.canonical(asked);
  // Where instances of a class are asked for, an array of classes cannot be meant as it is.
  const binding =
    rule.eachResolved && typeof asked === 'function' && !isBuiltIn(asked) ? rule.eachResolved : rule.binding;
  const next = (): Node =>
    planner.link(planBinding(planner, binding, key, trail, { parameters, place: chosen(place) }), {
      reason: 'rule',
      rule,
    });
  return key === undefined ? next() : planner.intercept({ planner, key, route: 'rule', trail }, next);
}

/** Plans any dependency, as asked for at a place. */
export function planDependency(
  planner: Planner,
  declared: unknown,
  trail: Trail | undefined,
  place?: Place,
  parameters?: Overrides,
): Node {
  const dependency = unwrap(declared);
  if (isModifier(dependency)) {
    const later = laterOf(dependency.of, place);
    const node = planModifier(planner, dependency, later, trail, place, parameters);
    return planner.link(node, { reason: 'modifier', modifier: dependency, place, trail, later });
  }
  if (!isKey(dependency)) return planner.fail(noKey(dependency), trail);
  const rule = ruleFor(planner, place, dependency);
  return rule
    ? planRule(planner, rule, dependency, trail, place, parameters)
    : planner.key(dependency, trail, parameters && { parameters });
}

function laterOf(asked: unknown, place: Place | undefined): Later {
  // Where no rule can apply and nobody asks for the site, the cached plan serves.
  const plan: Later['plan'] = (planner, parameters) =>
    isModifier(asked) || rulesOf(planner, place).length > 0
      ? planDependency(planner, asked, undefined, place, parameters)
      : planner.plan(asked, parameters);
  return { asked, plan };
}

/** Plans a key that may be missing. */
export function planOptional(
  planner: Planner,
  key: Key,
  { absent, builds }: Optionality,
  trail: Trail | undefined,
  place?: Place,
  parameters?: Overrides,
): Node {
  if (ruleFor(planner, place, key)) return planDependency(planner, key, trail, place, parameters);
  if (!(builds ? isAvailable : isProvided)(planner, key)) return constant(absent);
  const node = planDependency(planner, key, trail, place, parameters);
  const own = planner.registry.canonical(key);
  const binding = planner.registry.binding(own) ?? planner.settings.implied.get(own as object);
  return node.ready || !binding?.isFromScope ? node : ifSupplied(own, node, absent);
}

/** Whether a scope supplied a key is known only when the plan runs. */
function ifSupplied(key: Key, supplied: Node, absent: unknown): Node {
  const node = computed(NONE, (_, container) => {
    const store = storeOf(container);
    return store.findSupplied(key) ? runPlan(supplied, store) : absent;
  });
  node.needsScope = supplied;
  node.origin = 'borrowed';
  return node;
}

function planModifier(
  planner: Planner,
  modifier: Modifier,
  later: Later,
  trail: Trail | undefined,
  place?: Place,
  parameters?: Overrides,
): Node {
  switch (modifier[KIND]) {
    case 'optional': {
      const key = unwrap(modifier.of);
      // An earlier release's `optional` says no more than its key.
      if (isKey(key)) return planOptional(planner, key, { builds: true, ...modifier }, trail, place, parameters);
      return planDependency(planner, modifier.of, trail, place, parameters);
    }
    case 'lazy':
      return planLazy(later, parameters);
    case 'factory':
      return planFactory(later);
    case 'tagged':
      return planTagged(planner, modifier.of, trail, place);
    case 'each':
      return planEach(planner, modifier.of, trail, place);
    case 'config':
      return planConfig(planner, modifier, trail);
    case 'value':
      leaveToCaller(modifier.of);
      return constant(modifier.of);
    case 'passed':
      return planner.fail(NOT_A_PARAMETER, trail);
    case 'custom':
      return planCustom(modifier.of, {
        consumer: place?.consumer,
        position: place?.position,
        name: place && nameAt(place),
      });
  }
}

function planTagged(planner: Planner, tag: Tag, trail: Trail | undefined, place: Place | undefined): Node {
  return planner.intercept({ planner, key: tag, route: 'tag', trail }, () =>
    planEach(planner, [...new Set(planner.registry.all('tags', tag))], trail, place),
  );
}

function planEach(planner: Planner, members: readonly unknown[], trail: Trail | undefined, place?: Place): Node {
  const inputs = members.map((member) => planDependency(planner, member, trail, chosen(place)));
  return computed(inputs, copyOf);
}

function copyOf(values: unknown[]): unknown[] {
  return [...values];
}

function planCustom(fn: (container: Container, site: Site) => unknown, site: Site): Node {
  const create = calling(fn, (_, container) => fn(container, site));
  return new Node(undefined, NONE, create).seal();
}
