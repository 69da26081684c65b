import type { Container } from '../container/container.js';
import { resolve } from '../execution/entry.js';
import { type Class, KIND, type Key, NONE, isKey } from '../keys.js';
import { type Modifier, type Overrides, type Site, type Tag, isModifier, unwrap } from '../metadata/dependencies.js';
import { storeOf } from '../ownership/store.js';
import { Node, computed, constant } from '../plan/node.js';
import { calling } from '../plan/step.js';
import type { Rule } from '../registry/registry.js';
import { planBinding } from './bindings.js';
import { planConfig } from './config.js';
import { noKey } from './faults.js';
import { isAvailable } from './implied.js';
import type { Planner, Trail } from './planner.js';
import { type Later, planFactory, planLazy } from './postponed.js';

const NOWHERE: Site = Object.freeze({ consumer: undefined, position: undefined });

function rulesOf(planner: Planner, site: Site | undefined): readonly Rule[] {
  return site?.consumer ? planner.registry.all('rules', site.consumer as Class) : NONE;
}

/** The latest rule of the consumer's that names this key, or an alias of it. */
export function ruleFor(planner: Planner, site: Site | undefined, key: Key): Rule | undefined {
  const rules = rulesOf(planner, site);
  if (rules.length === 0) return undefined;
  const { registry } = planner;
  const wanted = registry.canonical(key);
  return rules.findLast(({ need }) => typeof need !== 'number' && registry.canonical(need) === wanted);
}

/** Plans what a rule gives. Where it stands in for a key, that key's extenders, hooks and doubles apply. */
export function planRule(
  planner: Planner,
  rule: Rule,
  asked: Key | undefined,
  trail: Trail | undefined,
  parameters?: Overrides,
): Node {
  const key = asked === undefined ? undefined : planner.registry.canonical(asked);
  const next = (): Node =>
    planner.link(planBinding(planner, rule.binding, key, trail, { parameters }), { reason: 'rule', rule });
  return key === undefined ? next() : planner.intercept({ planner, key, route: 'rule', trail }, next);
}

/** Plans any dependency, as asked for at a site. */
export function planDependency(
  planner: Planner,
  declared: unknown,
  trail: Trail | undefined,
  site?: Site,
  parameters?: Overrides,
): Node {
  const dependency = unwrap(declared);
  if (isModifier(dependency)) {
    const later = laterOf(dependency.of, site);
    const node = planModifier(planner, dependency, later, trail, site, parameters);
    return planner.link(node, { reason: 'modifier', modifier: dependency, site, trail, later });
  }
  if (!isKey(dependency)) return planner.fail(noKey(dependency), trail);
  const rule = ruleFor(planner, site, dependency);
  return rule
    ? planRule(planner, rule, dependency, trail, parameters)
    : planner.key(dependency, trail, parameters && { parameters });
}

function laterOf(dependency: unknown, site: Site | undefined): Later {
  // Where no rule can apply and nobody asks for the site, the cached plan serves.
  return (planner, parameters) =>
    isModifier(dependency) || rulesOf(planner, site).length > 0
      ? planDependency(planner, dependency, undefined, site, parameters)
      : planner.plan(dependency, parameters);
}

/** Plans a key that may be missing, in which case the value is `undefined`. */
export function planOptional(
  planner: Planner,
  key: Key,
  trail: Trail | undefined,
  site?: Site,
  parameters?: Overrides,
): Node {
  if (ruleFor(planner, site, key)) return planDependency(planner, key, trail, site, parameters);
  if (!isAvailable(planner, key)) return constant(undefined);
  const node = planDependency(planner, key, trail, site, parameters);
  const binding = planner.registry.binding(planner.registry.canonical(key));
  return node.ready || !binding?.isFromScope ? node : ifSupplied(binding.key, node);
}

/** Whether a scope supplied a key is known only when the plan runs. */
function ifSupplied(key: Key, supplied: Node): Node {
  const node = computed(NONE, (_, container) => {
    const store = storeOf(container);
    return store.findSupplied(key) ? resolve(supplied, store) : undefined;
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
  site?: Site,
  parameters?: Overrides,
): Node {
  switch (modifier[KIND]) {
    case 'optional': {
      const key = unwrap(modifier.of);
      if (isKey(key)) return planOptional(planner, key, trail, site, parameters);
      return planDependency(planner, modifier.of, trail, site, parameters);
    }
    case 'lazy':
      return planLazy(later, parameters);
    case 'factory':
      return planFactory(later);
    case 'tagged':
      return planTagged(planner, modifier.of, trail);
    case 'config':
      return planConfig(planner, modifier.of, modifier.fallback, trail);
    case 'custom':
      return planCustom(modifier.of, site ?? NOWHERE);
  }
}

function planTagged(planner: Planner, tag: Tag, trail: Trail | undefined): Node {
  return planner.intercept({ planner, key: tag, route: 'tag', trail }, () => {
    const members = [...new Set(planner.registry.all('tags', tag))];
    return computed(
      members.map((member) => planDependency(planner, member, trail)),
      copyOf,
    );
  });
}

function copyOf(values: unknown[]): unknown[] {
  return [...values];
}

function planCustom(fn: (container: Container, site: Site) => unknown, site: Site): Node {
  const create = calling(fn, (_, container) => fn(container, site));
  return new Node(undefined, NONE, create).seal();
}
