import { normalize } from 'node:path';
import { format } from '../analysis/warnings.js';
import type { Transformed, Transformer } from './transformer.js';

interface PluginContext {
  addWatchFile(file: string): void;
  warn(message: string): void;
}

type Meta = Record<string, { readonly isInCycle?: boolean } | undefined>;

/** What Rollup, Rolldown and Vite have in common. */
export interface RollupHooks {
  buildStart(): void;
  shouldTransformCachedModule(module: { meta: Meta }): true | null;
  transform: (this: PluginContext, text: string, id: string) => { code: string; map: string; meta: Meta } | undefined;
}

export function rollupHooks(
  transformer: Transformer,
  onResult?: (id: string, result: Transformed) => void,
): RollupHooks {
  return {
    buildStart: () => transformer.startBuild(),
    // A file in a cycle depends on all the others, which are too many to list for each.
    shouldTransformCachedModule: ({ meta }) => meta.keelson?.isInCycle || null,
    transform(text, id) {
      const result = id.startsWith('\0') ? undefined : transformer.transform(fileOf(id), text);
      if (!result) return undefined;
      for (const file of transformer.filesToWatch(result)) this.addWatchFile(file);
      for (const warning of result.warnings) this.warn(format(warning));
      onResult?.(id, result);
      return { code: result.code, map: result.map(), meta: { keelson: { isInCycle: result.cycle !== undefined } } };
    },
  };
}

export function fileOf(id: string): string {
  return normalize(id.split('?')[0]!);
}
