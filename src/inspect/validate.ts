import type { Container } from '../container/container.js';
import type { Dependency } from '../metadata/dependencies.js';
import { classWarnings } from './class-warnings.js';
import type { Problem } from './inspector.js';
import { Survey } from './survey.js';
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
 * Finds every wiring fault that resolving the roots in a scope would meet, and constructs nothing. With no roots, it
 * checks every key that is bound, deferred, tagged or the subject of a rule, and the parameters of providers' `boot`.
 *
 * @example
 * const { ok, problems } = validate(container, [OrderController]);
 */
export function validate(container: Container, roots?: readonly Dependency[]): Validation {
  const survey = new Survey('validate', container, roots);
  const problems = [...survey.findings.problems.values()];
  const found = [...edgeWarnings(survey), ...classWarnings(survey), ...tagWarnings(survey), ...unusedRules(survey)];
  if (survey.isOfEverything) found.push(...unusedLists(survey.planner.registry));
  for (const tolerated of survey.tolerated) found.push({ code: 'UNCHECKED', ...tolerated });
  const warnings = new Map(
    found.map((warning) => [`${warning.message} ${survey.findings.idOf(warning.path.at(-1))}`, warning]),
  );
  return { ok: problems.length === 0, problems, warnings: [...warnings.values()] };
}
