import { fileURLToPath } from 'node:url';
import type { Options } from './options.js';
import { SOURCE_FILE, Transformer } from './transform/transformer.js';

export type { Options };

/** The part of webpack's plugin interface that is used, so that its types need not be installed. */
export interface WebpackPlugin {
  apply(compiler: {
    options: { module: { rules: unknown[] } };
    hooks: { invalid: { tap(name: string, callback: () => void): void } };
  }): void;
}

/**
 * Wires classes from their constructors under webpack.
 *
 * @example
 * export default { plugins: [keelson()] };
 */
export default function keelson(options: Options = {}): WebpackPlugin {
  const transformer = new Transformer(options);
  const loader = fileURLToPath(new URL('transform/webpack-loader.js', import.meta.url));
  // The options are in the loader's name, so that a change to them is a miss in webpack's cache on disk.
  const ident = `keelson-${Buffer.from(JSON.stringify(options)).toString('hex')}`;
  return {
    apply(compiler) {
      compiler.hooks.invalid.tap('keelson', () => transformer.project.forgetPaths());
      compiler.options.module.rules.push({
        test: SOURCE_FILE,
        include: (file: string) => transformer.accepts(file),
        enforce: 'pre',
        use: [{ loader, ident, options: { transformer } }],
      });
    },
  };
}
