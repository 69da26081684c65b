import { familyOf } from '../container/children.js';
import type { Container } from '../container/container.js';
import { check, loggable } from '../errors.js';
import { type Class, type Key, isKey, isObject } from '../keys.js';
import type { Dependency } from '../metadata/dependencies.js';
import { storeOf } from '../ownership/store.js';
import { pathAlong } from '../plan/node.js';
import { passedOverBindings } from './child-warnings.js';
import { classOfNode, classWarnings, constructedIn } from './class-warnings.js';
import type { Problem } from './inspector.js';
import { surveyMethods } from './methods.js';
import { type Brief, Survey, briefOf } from './survey.js';
import { tagWarnings } from './tag-warnings.js';
import { unusedRules } from './unused-rules.js';
import { type Warning, edgeWarnings, unusedLists } from './warnings.js';

/** What {@link validate} found. */
export interface Validation {
  /** Whether there are no problems. Warnings do not count. */
  readonly ok: boolean;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}

/**
 * Finds every wiring fault that resolving the roots in a scope would meet, on the container and on each of its children,
 * and constructs nothing. With no roots, it checks every key that is bound, deferred, tagged or the subject of a rule,
 * and the parameters of providers' `boot`. With `supplied`, it checks the roots alone, in a scope that supplies just
 * those keys.
 *
 * @example
 * const { ok, problems } = validate(container, [OrderController, [Orders, 'place']]);
 */
export function validate(
  container: Container,
  roots?: readonly (Dependency | readonly [holder: Key | object, method: string | symbol])[],
  options?: { readonly supplied?: readonly Key[] | undefined },
): Validation {
  const brief = briefOf('validate', container, roots);
  const isSound =
    options === undefined || (isObject(options) && Object.keys(options).every((name) => name === 'supplied'));
  check(isSound, 'validate', 'its options as { supplied }', options);
  const supplied = options?.supplied;
  if (supplied !== undefined) {
    check(Array.isArray(supplied) && supplied.every(isKey), 'validate', 'supplied to be an array of keys', supplied);
    check(roots !== undefined, 'validate', 'the roots that the supplied keys are for', roots);
  }
  return validateAll(container, [{ ...brief, supplied }]);
}

/** Each finding is listed once, however many briefs and children share it. The methods of `others` are checked too. */
export function validateAll(container: Container, briefs: readonly Brief[], others: readonly Class[] = []): Validation {
  const own = storeOf(container);
  const found: Warning[] = [];
  let survey: Survey | undefined;
  for (const brief of briefs) {
    const stores = brief.supplied ? [own] : familyOf(own).filter((each) => each === own || each.disposal === undefined);
    for (const store of stores) {
      survey = new Survey(store.container, { ...brief, isForParent: store !== own }, survey);
      if (brief.supplied) surveyMethods(survey, classesOfRoots(survey), false);
      else surveyMethods(survey, others, true);
      found.push(...warningsIn(survey));
    }
  }
  const { findings } = survey!;
  for (const doubt of findings.doubts.values()) found.push({ code: 'UNCHECKED', ...doubt });
  const distinct = new Map(
    found.map((warning) => [`${warning.message} ${findings.idOf(warning.path.at(-1))}`, warning]),
  );
  const warnings = [...distinct.values()].map((warning) => ({ ...warning, path: loggable(warning.path) }));
  return { ok: findings.problems.size === 0, problems: [...findings.problems.values()], warnings };
}

function classesOfRoots({ roots }: Survey): Class[] {
  return constructedIn(roots.flatMap((root) => pathAlong(root, ({ target }) => target))).map(classOfNode);
}

function warningsIn(survey: Survey): Warning[] {
  return [
    ...edgeWarnings(survey),
    ...classWarnings(survey),
    ...tagWarnings(survey),
    ...unusedRules(survey),
    ...passedOverBindings(survey),
    ...(survey.brief.isOfEverything ? unusedLists(survey.planner.registry) : []),
  ];
}
