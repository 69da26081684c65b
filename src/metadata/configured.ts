import { check, checkString } from '../errors.js';
import { KIND, type Token, isObject } from '../keys.js';
import { isPromise, probe } from '../probes.js';
import type { Modifier, Parsed } from './dependencies.js';
import { tokenWith } from './token.js';

/** One thing that a schema found wrong. */
export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a schema makes of a value. */
export type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** The part of a Standard Schema that {@link configured} uses. zod, valibot and ArkType all have it. */
export interface Schema<Output = unknown> {
  readonly '~standard': { readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>> };
}

/**
 * A key whose value is the config at a dotted path, checked and typed by a schema. It needs no binding.
 *
 * @example
 * const Port = configured('http.port', z.coerce.number());
 */
export function configured<Output>(path: string, schema: Schema<Output>): Token<Output> {
  checkString('configured', path);
  const standard = probe(schema, '~standard') as Schema['~standard'];
  check(
    typeof probe(standard, 'validate') === 'function',
    'configured',
    'a Standard Schema, such as one of zod',
    schema,
  );
  const parse = (input: unknown): Parsed | Promise<Parsed> => {
    const read = (result: SchemaResult<unknown>): Parsed =>
      result.issues ? { fault: badConfig(path, input, result.issues) } : { value: result.value };
    const result = standard.validate(input);
    return isPromise(result) ? result.then(read) : read(result);
  };
  const dependency: Modifier = { [KIND]: 'config', of: path, fallback: [undefined], parse };
  return tokenWith(`configured('${path}')`, { implied: { dependency } });
}

function badConfig(path: string, input: unknown, issues: readonly SchemaIssue[]): NonNullable<Parsed['fault']> {
  const lines = issues.map((issue) => {
    const keys = Array.from(issue.path ?? [], (step) => (isObject(step) ? step.key : step));
    const message = [keys.reduce(probe as never, input), probe(issue, 'input')].reduce(withoutValue, issue.message);
    return `\n    ${[path, ...keys.map(String)].filter(Boolean).join('.') || '(all of it)'}: ${message}`;
  });
  return ['BAD_CONFIG', `The config does not fit its schema.${lines.join('')}`, 'Correct these settings.'];
}

/** Some libraries quote what they were given, which may be a secret. */
function withoutValue(message: string, value: unknown): string {
  if (typeof value !== 'string' && typeof value !== 'number') return message;
  const text = String(value);
  const quotes = [JSON.stringify(text), `"${text}"`, `'${text}'`, ...(text.length > 7 ? [text] : [])];
  const unquoted = quotes.reduce((rest, quote) => rest.replaceAll(quote, '…'), message);
  return typeof value === 'number' ? unquoted.replace(/(received|was) -?\d[\d.e+-]*/, '$1 …') : unquoted;
}
