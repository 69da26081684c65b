import type { Container } from '../container/container.js';
import { type Class, KIND, type Key, nameOf } from '../keys.js';
import { declarationOf, isClass, parentOf, staticList } from '../metadata/declarations.js';
import type { Dependency } from '../metadata/dependencies.js';
import { sourceOf } from '../metadata/platform.js';
import { constructorSignature, methodSignature, methodsOf } from '../metadata/signature.js';
import type { Rule } from '../registry/registry.js';
import { nameIn } from '../planning/arguments.js';
import { planCall } from '../planning/injection.js';
import type { Node } from '../plan/node.js';
import { keysOn } from '../planning/planner.js';
import { Findings, Inspector, type Problem } from './inspector.js';
import { Survey } from './survey.js';

/** Something that is no fault, but may not be what was meant, or that could not be checked. */
export interface Warning {
  readonly code: 'UNUSED_RULE' | 'LOOKS_ABSTRACT' | 'UNCHECKED';
  readonly path: readonly Key[];
  readonly message: string;
}

/** What {@link validate} found. */
export interface Validation {
  /** Whether there are no problems. Warnings do not count. */
  readonly ok: boolean;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}

/**
 * Finds every wiring fault that resolving the roots in a scope would meet, and constructs nothing. With no roots, it
 * checks every key that is bound, deferred, tagged or the subject of a rule.
 *
 * @example
 * const { ok, problems } = validate(container, [OrderController]);
 */
export function validate(container: Container, roots?: readonly Dependency[]): Validation {
  const survey = new Survey('validate', container, roots);
  const problems = [...survey.findings.problems.values()];
  const found = [...[...survey.nodes].flatMap((node) => warningsAt(node, survey)), ...unusedRules(survey)];
  for (const { summary, path } of survey.leftToCallers) {
    found.push({ code: 'UNCHECKED', path, message: `${summary} Each caller of its factory() must pass it.` });
  }
  const warnings = new Map(
    found.map((warning) => [`${warning.message} ${survey.findings.idOf(warning.path.at(-1))}`, warning]),
  );
  return { ok: problems.length === 0, problems, warnings: [...warnings.values()] };
}

function warningsAt(node: Node, { findings }: Survey): Warning[] {
  const note = findings.notes.get(node);
  const { binding } = node;
  if (note?.reason === 'deferred' && !note.failure) {
    const { key } = note.request;
    return [
      {
        code: 'UNCHECKED',
        path: [key],
        message: `The provider of ${nameOf(key)} has not been imported, so what it binds was not checked.`,
      },
    ];
  }
  if (note?.reason === 'modifier' && note.modifier[KIND] === 'custom') {
    const path = keysOn(note.trail).slice(-1);
    return [
      { code: 'UNCHECKED', path, message: `What a dependency() of ${nameOf(path[0])} resolves was not checked.` },
    ];
  }
  if (binding?.source === 'factory' && !declarationOf(binding.target as object)?.list && !findings.faults.has(node)) {
    const subject = binding.home ? nameOf(binding.key) : `a rule of ${nameOf(binding.key)}`;
    const message = `What the factory of ${subject} resolves was not checked. Give it a list with injecting() to have it checked.`;
    return [{ code: 'UNCHECKED', path: [binding.key], message }];
  }
  if (note?.reason === 'default' && isClass(note.site.consumer)) {
    const { isDeclared, list, emitted } = constructorSignature(note.site.consumer);
    const message = `${nameOf(note.site.consumer)} has neither emitted types nor a list, so its parameters keep their defaults whatever is bound.`;
    return isDeclared && !list && !emitted ? [{ code: 'UNCHECKED', path: [note.site.consumer], message }] : [];
  }
  const target = note?.reason === 'type' || note?.reason === 'declared' ? node.inputs[0]! : undefined;
  if (target?.type && target.binding?.home === undefined && looksAbstract(target.type)) {
    const message = `${nameOf(target.type)} is unbound and has no members, so an empty object is injected. If it is abstract, bind it and mark it @contract().`;
    return [{ code: 'LOOKS_ABSTRACT', path: [target.type], message }];
  }
  return [];
}

/** All that is left of an abstract class at run time is an empty one. */
function looksAbstract(type: Class): boolean {
  const parent = parentOf(type);
  const isEmpty = /^class\b[^{]*\{\s*\}$/.test(sourceOf(type).replace(/static\s*\{[^}]*\}/, ''));
  return isEmpty && !declarationOf(type) && !staticList(type) && (parent === undefined || looksAbstract(parent));
}

function rulesUsedIn({ notes }: Findings): Rule[] {
  return [...notes.values()].flatMap((note) => (note.reason === 'rule' ? [note.rule] : []));
}

function unusedRules({ nodes, findings, planner }: Survey): Warning[] {
  const { registry } = planner;
  const planned = new Set(
    [...nodes].flatMap(({ binding }) => (binding?.source === 'class' || binding?.home ? [binding.key as Class] : [])),
  );
  const consumers = [...planned].filter((type) => registry.all('rules', type).length > 0);
  // A rule also covers the methods that are called. Their faults are no problems, since a caller may pass anything.
  const inMethods = new Findings();
  const trail = {
    key: undefined,
    binding: undefined,
    planner: new Inspector(planner, inMethods),
    outer: undefined,
    depth: 0,
  };
  for (const subject of consumers) {
    for (const [prototype, method, fn] of methodsOf(subject)) {
      planCall({ subject, method, signature: methodSignature(prototype, method, fn) }, trail, undefined);
    }
  }
  const used = new Set([...rulesUsedIn(findings), ...rulesUsedIn(inMethods)]);
  return consumers.flatMap((type) =>
    registry.all('rules', type).flatMap((rule): Warning[] => {
      if (used.has(rule) || typeof rule.need === 'number' || nameIn(rule.need) !== undefined) return [];
      const message = `The rule when(${nameOf(type)}).needs(${nameOf(rule.need)}) matches nothing: the class does not ask for that key directly, or a later rule replaces this one.`;
      return [{ code: 'UNUSED_RULE', path: [type], message }];
    }),
  );
}
