import type { Container } from '../container/container.js';
import { toDot, toMermaid } from '../inspect/diagrams.js';
import { explain } from '../inspect/explain.js';
import { graphOf } from '../inspect/graph.js';
import type { Root } from '../inspect/roots.js';
import { type Brief, Survey } from '../inspect/survey.js';
import { type Validation, validate, validateAll } from '../inspect/validate.js';
import { type Class, type Key, isKey, nameOf } from '../keys.js';

/** The command was used wrongly. Its message is all that the user sees. */
export class Misuse extends Error {}

/** What a user's module gives the commands to work on. */
export interface Subject {
  readonly container: Container;
  /** Classes that are resolved without being bound, such as controllers. */
  readonly roots: readonly Root[];
  /** Further roots, each with the keys that its scope supplies. */
  readonly checks: readonly Brief[];
  /** Under `--all`, the classes that have a decorated method. */
  readonly methodOwners?: readonly Class[] | undefined;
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

function briefsOf({ roots, checks }: Subject): Brief[] {
  return [{ roots, isOfEverything: true }, ...checks];
}

/** Every key that the subject's roots, bindings and providers lead to, in these containers. */
export function keysIn(subject: Subject, containers = [subject.container]): Set<Key> {
  const surveys = containers.flatMap((container) => briefsOf(subject).map((brief) => new Survey(container, brief)));
  return new Set(surveys.flatMap(({ asked, nodes }) => [...asked, ...[...nodes].map(({ key }) => key)]).filter(isKey));
}

export function validateSubject(subject: Subject): Validation {
  return validateAll(subject.container, briefsOf(subject), subject.methodOwners);
}

export const FORMATS = {
  mermaid: toMermaid,
  dot: toDot,
  json: (data: unknown): string => JSON.stringify(data, null, 2),
};

export function graphCommand(subject: Subject, format: keyof typeof FORMATS): Outcome {
  const survey = new Survey(subject.container, briefsOf(subject)[0]!);
  return { ok: validateSubject(subject).ok, output: FORMATS[format](graphOf(survey)).trimEnd() };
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
