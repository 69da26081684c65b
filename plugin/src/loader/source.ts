import { writeSync } from 'node:fs';
import type { LoadFnOutput } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { format } from '../analysis/warnings.js';
import { valuesOfFlag } from '../resolution/flags.js';
import { Transformer, isOwnSource } from '../transform/transformer.js';
import { findTsx } from './find-tsx.js';

type Watch = (files: readonly string[]) => void;

const hasTsx = findTsx() !== undefined;
const tsconfig = hasTsx && process.env.TSX_TSCONFIG_PATH;

// `--import` has no place for options.
const transformer = new Transformer(
  { classes: process.env.KEELSON_CLASSES || undefined },
  {
    needsExactPaths: true,
    keepsImports: hasTsx ? undefined : true,
    conditions: ['node', 'node-addons', 'module-sync', ...valuesOfFlag('conditions', 'C')],
    tsconfig: tsconfig ? resolve(tsconfig) : undefined,
    rules: { mainFields: ['main'], hasCommonJs: true },
    isRuntime: true,
  },
);

/** The lines stay where they were, so stack traces need no source map. */
export function wire(file: string, text: string, watch: Watch): string {
  const result = transformer.transform(file, text);
  if (!result) return text;
  // Hooks may run on a thread of their own, whose console is lost if the program exits first.
  for (const warning of result.warnings) writeSync(2, `${format(warning)}\n`);
  watch(transformer.filesToWatch(result));
  return result.code;
}

export function wireLoaded(url: string, loaded: LoadFnOutput, watch: Watch): LoadFnOutput {
  const { source } = loaded;
  if (!source || !url.startsWith('file:') || !isOwnSource(fileURLToPath(url))) return loaded;
  const text = typeof source === 'string' ? source : new TextDecoder().decode(source);
  return { ...loaded, source: wire(fileURLToPath(url), text, watch) };
}
