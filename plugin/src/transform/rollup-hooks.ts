import { format } from '../analysis/warnings.js';
import { type Resolving, type RollupBuild, fileOf } from './rollup-build.js';
import type { Transformed } from './transformer.js';

export interface PluginContext extends Resolving {
  addWatchFile(file: string): void;
  warn(message: string): void;
}

type Meta = Record<string, { readonly isInCycle?: boolean } | undefined>;

/** What Rollup, Rolldown and Vite have in common. */
export interface RollupHooks<Context> {
  shouldTransformCachedModule(module: { meta: Meta }): true | null;
  transform: (
    this: Context,
    text: string,
    id: string,
    options?: { ssr?: boolean | undefined },
  ) => Promise<{ code: string; map: string; meta: Meta } | undefined>;
}

/** One plugin may serve several builds at once, which resolve differently. `buildOf` tells them apart. */
export function rollupHooks<Context extends PluginContext>(
  buildOf: (context: Context, isSsr: boolean) => RollupBuild,
  onResult?: (id: string, result: Transformed) => void,
): RollupHooks<Context> {
  return {
    // A file in a cycle depends on all the others, which are too many to list for each.
    shouldTransformCachedModule: ({ meta }) => meta.keelson?.isInCycle || null,
    async transform(text, id, options) {
      if (id.startsWith('\0')) return undefined;
      const build = buildOf(this, !!options?.ssr);
      const result = await build.transform(this, fileOf(id), text);
      if (!result) return undefined;
      for (const file of build.transformer.filesToWatch(result)) this.addWatchFile(file);
      for (const warning of result.warnings) this.warn(format(warning));
      onResult?.(id, result);
      return { code: result.code, map: result.map(), meta: { keelson: { isInCycle: result.cycle !== undefined } } };
    },
  };
}
