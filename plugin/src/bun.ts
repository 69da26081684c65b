import { format } from './analysis/warnings.js';
import type { Options } from './options.js';
import { type Loaded, load } from './transform/load.js';
import { Transformer } from './transform/transformer.js';

export type { Options };

/** The part of Bun's plugin interface that is used, so that its types need not be installed. */
export interface BunPlugin {
  name: string;
  setup(build: {
    onLoad(
      which: { filter: RegExp },
      callback: (file: { path: string }) => { contents: string; loader: Loaded['loader'] },
    ): unknown;
  }): void;
}

// At run time Bun wants contents for every file that matches, and takes them for an ES module. So the filter itself
// must leave out installed packages and JavaScript, which may be CommonJS.
const OWN_TYPESCRIPT = /^(?!.*[\\/]node_modules[\\/]).*\.(?:m?ts|tsx)$/;

/**
 * Wires classes from their constructors under Bun, at run time or in `Bun.build`.
 *
 * @example
 * Bun.plugin(keelson()); // in a file that bunfig.toml preloads
 */
export default function keelson(options: Options = {}): BunPlugin {
  const transformer = new Transformer(options);
  return {
    name: 'keelson',
    setup(build) {
      build.onLoad({ filter: OWN_TYPESCRIPT }, ({ path }) => {
        const { text, loader, result } = load(transformer, path);
        for (const warning of result?.warnings ?? []) console.warn(format(warning));
        return { contents: result?.code ?? text, loader };
      });
    },
  };
}
