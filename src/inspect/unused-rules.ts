import { type Class, nameOf } from '../keys.js';
import { declarationOf, isInjected } from '../metadata/declarations.js';
import { methodSignature, methodsOf } from '../metadata/signature.js';
import { nameIn } from '../planning/choices.js';
import { planCall } from '../planning/injection.js';
import { startTrail } from '../planning/planner.js';
import type { Registry, Rule } from '../registry/registry.js';
import { Findings, Inspector } from './inspector.js';
import type { Survey } from './survey.js';
import { type Warning, warning } from './warnings.js';

function rulesUsedIn({ notes }: Findings): Rule[] {
  return [...notes.values()].flatMap((note) => (note.reason === 'rule' ? [note.rule] : []));
}

export function unusedRules({ nodes, findings, planner, brief }: Survey): Warning[] {
  const { registry } = planner;
  const planned = new Set(
    [...nodes].flatMap(({ binding }) => [
      ...(binding?.source === 'class' || binding?.home ? [binding.key as Class] : []),
      ...(binding?.source === 'factory' ? [binding.target as Class] : []),
    ]),
  );
  const consumers = [...planned].filter((type) => registry.all('rules', type).length > 0);
  // A rule also covers the methods that are called. Their faults are no problems, since a caller may pass anything.
  const inMethods = new Findings();
  const trail = startTrail(new Inspector(planner, inMethods), undefined);
  for (const subject of consumers) {
    for (const [prototype, method, fn] of methodsOf(subject)) {
      planCall({ subject, method, signature: methodSignature(prototype, method, fn) }, trail, undefined);
    }
  }
  const used = new Set([...rulesUsedIn(findings), ...rulesUsedIn(inMethods)]);
  // A child may well replace a rule of its parent's.
  const rulesOf = (type: Class): readonly Rule[] =>
    brief.isForParent ? (registry.rules.get(type) ?? []) : registry.all('rules', type);
  const unused = consumers.flatMap((type) =>
    rulesOf(type).flatMap((rule): Warning[] => {
      if (used.has(rule) || typeof rule.need === 'number' || nameIn(rule.need) !== undefined) return [];
      const message = `The rule when(${nameOf(type)}).needs(${nameOf(rule.need)}) matches nothing: ${isInjected(type) ? 'the function' : 'the class'} does not ask for that key directly, a later rule replaces this one, or it is a singleton of a container above the one that has the rule.`;
      return warning('UNUSED_RULE', type, message);
    }),
  );
  return [...unused, ...[...planned].flatMap((type) => ifOnOriginal(type, registry))];
}

function ifOnOriginal(injected: Class, registry: Registry): Warning[] {
  const original = declarationOf(injected)?.wraps as Class | undefined;
  const message = `when(${nameOf(original)}) names the function that was given to injecting(). Name the one that injecting() returned.`;
  return original && registry.all('rules', original).length > 0 ? warning('UNUSED_RULE', injected, message) : [];
}
