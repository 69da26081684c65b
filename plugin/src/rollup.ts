import type { Plugin } from 'rollup';
import type { Options } from './options.js';
import { transformModule } from './transform/rollup-hooks.js';
import { Transformer } from './transform/transformer.js';

export type { Options };

/**
 * Wires classes from their constructors under Rollup.
 *
 * @example
 * export default { plugins: [keelson(), esbuild()] };
 */
export default function keelson(options: Options = {}): Plugin {
  const transformer = new Transformer(options);
  return {
    name: 'keelson',
    buildStart: () => transformer.project.forgetPaths(),
    transform: {
      // It must see the types before another plugin strips them.
      order: 'pre',
      handler(text, id) {
        const result = transformModule(transformer, this, text, id);
        return result && { code: result.code, map: result.map() };
      },
    },
  };
}
