import { relative } from 'node:path';
import type { ParameterSyntax } from '../syntax/classes.js';
import type { Module } from '../syntax/module.js';
import type { Parameter, Signature } from './wiring.js';

export interface Warning {
  readonly file: string;
  /** From 1, as is the column. */
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

export function format({ file, line, column, message }: Warning): string {
  return `${relative('.', file)}:${line}:${column}: ${message}`;
}

/** Whether a parameter cannot do without a value. */
export function isRequired({ isOptional, isNullable, hasDefault, isRest }: ParameterSyntax): boolean {
  return !isOptional && !isNullable && !hasDefault && !isRest;
}

export function warningAbout(module: Module, signature: Signature, parameter: Parameter, what: string): Warning {
  const name = parameter.syntax.name ?? signature.parameters.indexOf(parameter) + 1;
  const message = `Parameter ${name} of ${signature.title} ${what}`;
  return { file: module.file, ...module.locate(parameter.syntax.start), message };
}

/**
 * A missing key is no error, since a rule or the caller may give the value. Where the parameter can do without, nothing
 * fails at run time, so it is reported if its type looks meant as a key.
 */
export function missingKeys(module: Module, signature: Signature): Warning[] {
  if (!signature.isRequested) return [];
  return signature.parameters.flatMap((parameter) => {
    const { key, syntax } = parameter;
    if (key?.kind !== 'none' || (key.cause === 'plain' && !isRequired(syntax))) return [];
    const what = `has no key: ${key.why}. ${key.fix} If the caller or a rule gives it, name passed() as its key.`;
    return [warningAbout(module, signature, parameter, what)];
  });
}
