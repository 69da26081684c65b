import { Application } from '../application/application.js';
import { familyOf } from '../container/children.js';
import type { Warning } from '../inspect/warnings.js';
import { type Key, nameOf } from '../keys.js';
import { storeOf } from '../ownership/store.js';
import { type Outcome, type Subject, counted, keysIn, validateSubject } from './commands.js';

function nothingChecked({ methodOwners }: Subject): { code: string; path: Key[]; message: string } {
  const advice = methodOwners
    ? ', and the module loaded no decorated class. Import your controllers there, or export them as "roots".'
    : '. Export "roots" from the module, or pass --all to check every decorated class.';
  return {
    code: 'NOTHING_CHECKED',
    path: [],
    message: `No keys were checked: the container binds nothing of its own${advice}`,
  };
}

/** Every code that `--allow` takes. The type keeps it complete. */
export const WARNING_CODES = Object.keys({
  BOUND_BESIDE_TAG: true,
  CLASSES_AS_VALUES: true,
  DEFAULT_WINS: true,
  EMPTY_TAG: true,
  FOREIGN_DECORATOR: true,
  GUESSED: true,
  LOOKS_ABSTRACT: true,
  NOTHING_CHECKED: true,
  SAME_NAME: true,
  SHARED_ANYWAY: true,
  UNCHECKED: true,
  UNUSED_HOOK: true,
  UNUSED_LIST: true,
  UNUSED_RULE: true,
  WRAPPED: true,
} satisfies Record<Warning['code'] | 'NOTHING_CHECKED', true>);

/** What every application binds does not count, or a check of nothing would look like a check of something. */
function countKeys(subject: Subject): number {
  const live = familyOf(storeOf(subject.container)).map(({ container }) => container);
  const keys = keysIn(subject, live);
  for (const owner of subject.methodOwners ?? []) keys.add(owner);
  if (subject.container instanceof Application) {
    for (const key of keysIn({ container: new Application(), roots: [], checks: [] })) keys.delete(key);
    keys.delete(subject.container.constructor);
  }
  return keys.size;
}

export function checkCommand(
  subject: Subject,
  { json, strict, allow }: { json: boolean; strict: boolean; allow: readonly string[] },
): Outcome {
  const found = validateSubject(subject);
  const { problems } = found;
  const checked = countKeys(subject);
  const warnings = checked === 0 ? [...found.warnings, nothingChecked(subject)] : found.warnings;
  const ok = found.ok && !(strict && warnings.some(({ code }) => !allow.includes(code)));
  if (json) {
    const named = (item: { path: readonly Key[] }): object => ({ ...item, path: item.path.map(nameOf) });
    const report = { ok, checked, problems: problems.map(named), warnings: warnings.map(named) };
    return { ok, output: JSON.stringify(report, null, 2) };
  }
  // On stderr, since scripts match the findings on stdout whole.
  console.error(`Checked ${counted(checked, 'key')}.`);
  const parts = [
    ...problems.map(({ code, message }) => `error ${code}: ${message}`),
    ...warnings.map(({ code, message }) => `warning ${code}: ${message}`),
    `${counted(problems.length, 'problem')}, ${counted(warnings.length, 'warning')}.`,
  ];
  return { ok, output: parts.join('\n\n') };
}
