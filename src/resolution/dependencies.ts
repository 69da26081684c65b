import { type Class, KIND, type Key, NONE, isKey } from '../keys.js';
import { type Modifier, type Overrides, type Site, isModifier, unwrap } from '../metadata/dependencies.js';
import type { Rule } from '../registry/registry.js';
import { planBinding } from './bindings.js';
import { planConfig } from './config.js';
import { ambient, asOwner } from './context.js';
import { resolve, scopeError } from './entry.js';
import { noKey } from './faults.js';
import { isAvailable } from './implied.js';
import { Node, calling, computed, constant } from './node.js';
import { checkedParameters } from './overrides.js';
import type { Planner, Trail } from './planner.js';
import type { Scope } from './scope.js';
import { stack } from './stack.js';

/** Plans what `lazy` or `factory` wraps, when it is called for. */
type Later = (planner: Planner, parameters?: Overrides) => Node;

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
    planner.link(planBinding(planner, rule.given, key, trail, { parameters }), { reason: 'rule', rule });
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
    const { of } = dependency;
    // Where no rule can apply and nobody asks for the site, the cached plan serves.
    const later: Later = (from, passed) =>
      isModifier(of) || rulesOf(from, site).length > 0
        ? planDependency(from, of, undefined, site, passed)
        : from.plan(of, passed);
    const node = planModifier(planner, dependency, later, trail, site, parameters);
    return planner.link(node, { reason: 'modifier', modifier: dependency, site, trail, later });
  }
  if (!isKey(dependency)) return planner.fail(noKey(dependency), trail);
  const rule = ruleFor(planner, site, dependency);
  return rule
    ? planRule(planner, rule, dependency, trail, parameters)
    : planner.key(dependency, trail, parameters && { parameters });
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
  if (node.ready || (binding?.source !== 'supplied' && binding?.source !== 'given')) return node;
  // Whether a scope supplied the key is known only when the plan runs.
  const ifSupplied = computed(NONE, (_, __, scope) => (scope.supplied(binding.key) ? resolve(node, scope) : undefined));
  ifSupplied.needsScope = node;
  return ifSupplied;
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
      return computed(NONE, (_, __, scope) =>
        lazily(scope, stack.top!.within?.singleton?.node, (from) => later(from, parameters)),
      );
    case 'factory':
      return computed(NONE, (_, __, origin) => (passed?: Overrides): unknown => {
        const scope = currentScope(origin);
        scope.assertOpen();
        return resolve(later(scope.planner, checkedParameters('factory', passed)), scope);
      });
    case 'tagged':
      return planner.intercept({ planner, key: modifier.of, route: 'tag', trail }, () => {
        const members = [...new Set(planner.registry.all('tags', modifier.of))];
        const inputs = members.map((key) => planner.key(key, trail));
        return computed(inputs, (values: unknown[]) => [...values]);
      });
    case 'config':
      return planConfig(planner, modifier.of, modifier.fallback, trail);
    case 'custom':
      return new Node(
        undefined,
        NONE,
        calling(modifier.of, (_, container) => modifier.of(container, site ?? NOWHERE)),
      ).seal();
  }
}

/** The ambient scope if it descends from this one, otherwise this one. */
export function currentScope(scope: Scope): Scope {
  const current = ambient();
  return current?.descendsFrom(scope.container) ? current : scope;
}

function lazily(scope: Scope, holder: Node | undefined, plan: (planner: Planner) => Node): () => unknown {
  let kept: { value: unknown } | undefined;
  return () => {
    if (kept) return kept.value;
    scope.assertOpen();
    const node = plan(scope.planner);
    if (holder && node.needsScope && !scope.parent) throw scopeError(node, [holder.key!], holder);
    // What a singleton keeps is built as the singleton was, out of sight of the request that first calls for it.
    kept = { value: holder ? asOwner(scope, () => resolve(node, scope)) : resolve(node, scope) };
    return kept.value;
  };
}
