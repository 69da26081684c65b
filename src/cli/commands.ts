import type { Container } from '../container/container.js';
import { toDot, toMermaid } from '../inspect/diagrams.js';
import { explain } from '../inspect/explain.js';
import { graph } from '../inspect/graph.js';
import { Survey } from '../inspect/survey.js';
import { type Validation, validate } from '../inspect/validate.js';
import { type Key, isKey, nameOf } from '../keys.js';
import type { Dependency } from '../metadata/dependencies.js';
import { Lists } from '../registry/lists.js';

/** The command was used wrongly. Its message is all that the user sees. */
export class Misuse extends Error {}

/** What a user's module gives the commands to work on. */
export interface Subject {
  readonly container: Container;
  /** Classes that are resolved without being bound, such as controllers. */
  readonly roots: readonly Dependency[];
}

export interface Outcome {
  readonly output: string;
  readonly ok: boolean;
  /** For stderr, after the output. */
  readonly errors?: string;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function rootsOf({ container, roots }: Subject): readonly Dependency[] | undefined {
  return roots.length === 0 ? undefined : [...roots, ...new Survey('keelson', container, undefined).asked];
}

/** Every key that the subject's roots, bindings and providers lead to. */
export function keysIn({ container, roots }: Subject): Set<Key> {
  const surveys = [new Survey('keelson', container, undefined), new Survey('keelson', container, roots)];
  return new Set(surveys.flatMap(({ asked, nodes }) => [...asked, ...[...nodes].map(({ key }) => key)]).filter(isKey));
}

/** Given roots, `validate` leaves out providers' `boot` methods, so what it finds without them is added. */
export function validateSubject(subject: Subject): Validation {
  const roots = rootsOf(subject);
  const found = validate(subject.container, roots);
  if (roots === undefined) return found;
  const rest = validate(subject.container);
  const merged = <T extends { code: string; path: readonly Key[] }>(known: readonly T[], more: readonly T[]): T[] => {
    const codes = new Lists<Key | undefined, string>();
    for (const { code, path } of known) codes.add(path.at(-1), code);
    return [...known, ...more.filter(({ code, path }) => !codes.get(path.at(-1))?.includes(code))];
  };
  return {
    ok: found.ok && rest.ok,
    problems: merged(found.problems, rest.problems),
    warnings: merged(found.warnings, rest.warnings),
  };
}

export const FORMATS = {
  mermaid: toMermaid,
  dot: toDot,
  json: (data: unknown): string => JSON.stringify(data, null, 2),
};

export function graphCommand(subject: Subject, format: keyof typeof FORMATS): Outcome {
  const roots = rootsOf(subject);
  return {
    ok: validateSubject(subject).ok,
    output: FORMATS[format](graph(subject.container, roots)).trimEnd(),
  };
}

export function explainCommand(subject: Subject, name: string): Outcome {
  const { container } = subject;
  const known = keysIn(subject);
  const keys = [...known].filter(
    (key) => key === name || nameOf(key) === name || (typeof key === 'symbol' && key.description === name),
  );
  if (keys.length === 0) {
    const names = [...new Set([...known].map(nameOf))].sort();
    throw new Misuse(
      `No key is named ${name}. The keys are: ${names.slice(0, 50).join(', ')}${names.length > 50 ? ', …' : ''}`,
    );
  }
  return { ok: validate(container, keys).ok, output: keys.map((key) => explain(container, key)).join('\n\n') };
}
