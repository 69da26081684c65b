import type { Plugin } from 'vite';
import type { Options } from './options.js';
import { fileOf, rollupHooks } from './transform/rollup-hooks.js';
import { type Transformed, Transformer } from './transform/transformer.js';

export type { Options };

/**
 * Wires classes from their constructors under Vite and Vitest.
 *
 * @example
 * export default defineConfig({ plugins: [keelson()] });
 */
export default function keelson(options: Options = {}): Plugin {
  const transformer = new Transformer(options);
  /** By module id, the files that its keys were read from. */
  const sources = new Map<string, Pick<Transformed, 'watchFiles' | 'cycle'>>();
  let invalidate: ((id: string) => void) | undefined;
  return {
    name: 'keelson',
    enforce: 'pre',
    ...rollupHooks(transformer, (id, { watchFiles, cycle }) => sources.set(id, { watchFiles, cycle })),
    config(_, environment) {
      // A build bundles each worker apart, with plugins of its own. Vite 4, which has `ssrBuild`, takes them as an array.
      const plugins = (): Plugin[] => [{ name: 'keelson', enforce: 'pre', ...rollupHooks(transformer) }];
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
      transformer.startBuild();
      // The dev server reloads a file that imports the changed one, but would reuse its transformed code.
      const file = fileOf(changed);
      for (const [id, { watchFiles, cycle }] of sources) {
        if (watchFiles.includes(file) || cycle?.has(file)) invalidate?.(id);
      }
    },
  };
}
