import type { Container } from '../container/container.js';
import { toDot, toMermaid } from '../inspect/diagrams.js';
import { explain } from '../inspect/explain.js';
import { graph } from '../inspect/graph.js';
import { Survey } from '../inspect/survey.js';
import { validate } from '../inspect/validate.js';
import { type Key, isKey, nameOf } from '../keys.js';
import type { Dependency } from '../metadata/dependencies.js';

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
}

function rootsOf({ container, roots }: Subject): readonly Dependency[] | undefined {
  return roots.length === 0 ? undefined : [...roots, ...new Survey('keelson', container, undefined).asked];
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function checkCommand(subject: Subject, asJson: boolean): Outcome {
  const { ok, problems, warnings } = validate(subject.container, rootsOf(subject));
  if (asJson) {
    const named = <T extends { path: readonly Key[] }>(item: T): object => ({ ...item, path: item.path.map(nameOf) });
    return {
      ok,
      output: JSON.stringify({ ok, problems: problems.map(named), warnings: warnings.map(named) }, null, 2),
    };
  }
  const parts = [
    ...problems.map(({ code, message }) => `error ${code}: ${message}`),
    ...warnings.map(({ code, message }) => `warning ${code}: ${message}`),
    `${counted(problems.length, 'problem')}, ${counted(warnings.length, 'warning')}.`,
  ];
  return { ok, output: parts.join('\n\n') };
}

export const FORMATS = {
  mermaid: toMermaid,
  dot: toDot,
  json: (data: unknown): string => JSON.stringify(data, null, 2),
};

export function graphCommand(subject: Subject, format: keyof typeof FORMATS): Outcome {
  const roots = rootsOf(subject);
  return {
    ok: validate(subject.container, roots).ok,
    output: FORMATS[format](graph(subject.container, roots)).trimEnd(),
  };
}

export function explainCommand(subject: Subject, name: string): Outcome {
  const { container } = subject;
  const survey = new Survey('keelson', container, rootsOf(subject));
  const known = new Set([...survey.asked.filter(isKey), ...[...survey.nodes].flatMap(({ key }) => key ?? [])]);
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
