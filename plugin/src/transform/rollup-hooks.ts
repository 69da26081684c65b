import { normalize } from 'node:path';
import { format } from '../analysis/warnings.js';
import type { Transformed, Transformer } from './transformer.js';

interface PluginContext {
  addWatchFile(file: string): void;
  warn(message: string): void;
}

/** Transforms a module for Rollup or Vite, and tells it what to watch and warn of. */
export function transformModule(
  transformer: Transformer,
  context: PluginContext,
  text: string,
  id: string,
): Transformed | undefined {
  const result = id.startsWith('\0') ? undefined : transformer.transform(fileOf(id), text);
  for (const file of result?.watchFiles ?? []) context.addWatchFile(file);
  for (const warning of result?.warnings ?? []) context.warn(format(warning));
  return result;
}

export function fileOf(id: string): string {
  return normalize(id.split('?')[0]!);
}
