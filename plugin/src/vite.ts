import { resolve } from 'node:path';
import type { Plugin, ResolvedConfig } from 'vite';
import type { Parsed } from './analysis/project.js';
import { type Options, matcherOf } from './options.js';
import { RollupBuild, fileOf } from './transform/rollup-build.js';
import { type PluginContext, rollupHooks } from './transform/rollup-hooks.js';
import { type Host, type Transformed, Transformer } from './transform/transformer.js';

export type { Options };

interface Context extends PluginContext {
  /** Before version 6, Vite has no environments. */
  readonly environment?: { readonly config: Config };
}

type Config = Pick<ResolvedConfig, 'root' | 'isProduction'> & {
  readonly resolve: { readonly conditions?: readonly string[] };
  readonly build: { readonly outDir: string };
};

/**
 * Wires classes from their constructors under Vite and Vitest.
 *
 * @example
 * export default defineConfig({ plugins: [keelson()] });
 */
export default function keelson(options: Options = {}): Plugin {
  matcherOf(options);
  const parsed: Parsed = new Map();
  /** The client and the server resolve differently, so each has its own. */
  const builds = new Map<object | boolean, RollupBuild>();
  function buildOf({ environment }: Context, isSsr: boolean): RollupBuild {
    const key = environment ?? isSsr;
    if (!builds.has(key)) {
      const host = { ...(environment && hostOf(environment.config)), leavesPackages: isSsr };
      builds.set(key, new RollupBuild(new Transformer(options, host, parsed)));
    }
    return builds.get(key)!;
  }
  const hooks = { name: 'keelson', enforce: 'pre' } as const;
  /** By module id, the files that its keys were read from, in each environment. */
  const sources = new Map<string, Pick<Transformed, 'watchFiles' | 'cycle'>[]>();
  let invalidate: ((id: string) => void) | undefined;
  return {
    ...hooks,
    ...rollupHooks(buildOf, (id, { watchFiles, cycle }) =>
      sources.set(id, [...(sources.get(id) ?? []), { watchFiles, cycle }]),
    ),
    buildStart: () => builds.clear(),
    config(_, environment) {
      // A build bundles each worker apart, with plugins of its own. Vite 4, which has `ssrBuild`, takes them as an array.
      const plugins = (): Plugin[] => [{ ...hooks, ...rollupHooks(buildOf) }];
      return { worker: { plugins: 'ssrBuild' in environment ? (plugins() as never) : plugins } };
    },
    configureServer(server) {
      invalidate = (id) => {
        // Before version 6, Vite has one graph and no environments.
        const owners = Object.values(server.environments ?? { server });
        for (const { moduleGraph } of owners) moduleGraph.onFileChange(id.split('?')[0]!);
      };
    },
    watchChange(changed) {
      builds.clear();
      // The dev server reloads a file that imports the changed one, but would reuse its transformed code.
      const file = fileOf(changed);
      for (const [id, results] of sources) {
        const isStale = results.some(({ watchFiles, cycle }) => watchFiles.includes(file) || cycle?.has(file));
        if (isStale) invalidate?.(id);
        if (isStale || fileOf(id) === file) sources.delete(id);
      }
    },
  };
}

function hostOf({ root, isProduction, resolve: { conditions }, build }: Config): Host {
  const mode = isProduction ? 'production' : 'development';
  return {
    conditions: conditions?.map((name) => (name === 'development|production' ? mode : name)),
    output: resolve(root, build.outDir),
  };
}
