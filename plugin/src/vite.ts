import type { Plugin } from 'vite';
import type { Options } from './options.js';
import { fileOf, transformModule } from './transform/rollup-hooks.js';
import { Transformer } from './transform/transformer.js';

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
  const sources = new Map<string, readonly string[]>();
  let invalidate: ((id: string) => void) | undefined;
  return {
    name: 'keelson',
    enforce: 'pre',
    configureServer(server) {
      invalidate = (id) => {
        // Before version 6, Vite has one graph and no environments.
        const owners = Object.values(server.environments ?? { server });
        for (const { moduleGraph } of owners) moduleGraph.onFileChange(id.split('?')[0]!);
      };
    },
    transform(text, id) {
      const result = transformModule(transformer, this, text, id);
      if (result) sources.set(id, result.watchFiles);
      return result && { code: result.code, map: result.map() };
    },
    watchChange(changed) {
      transformer.project.forgetPaths();
      // The dev server reloads a file that imports the changed one, but would reuse its transformed code.
      for (const [id, files] of sources) if (files.includes(fileOf(changed))) invalidate?.(id);
    },
  };
}
