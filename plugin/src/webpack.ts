import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { type Options, matcherOf } from './options.js';
import { SOURCE_FILE, isOwnSource } from './transform/transformer.js';
import type { LoaderOptions } from './transform/webpack-loader.js';

export type { Options };

/** The part of webpack's plugin interface that is used, so that its types need not be installed. */
export interface WebpackPlugin {
  apply(compiler: {
    options: { module: { rules: unknown[] } };
    hooks: { compile: { tap(name: string, callback: () => void): void } };
  }): void;
}

interface Settings {
  readonly resolve?: { readonly conditionNames?: string[] };
  readonly output?: { readonly path?: string };
}

/**
 * Wires classes from their constructors under webpack and Rspack.
 *
 * @example
 * export default { plugins: [keelson()] };
 */
export default function keelson(options: Options = {}): WebpackPlugin {
  // A mistake in the options is reported here, and not once for each file.
  matcherOf(options);
  const loader = fileURLToPath(new URL('transform/webpack-loader.js', import.meta.url));
  // The options are in the loader's name, so that a change to them is a miss in webpack's cache on disk.
  const ident = `keelson-${Buffer.from(JSON.stringify(options)).toString('hex')}`;
  return {
    apply(compiler) {
      const shared: LoaderOptions = { options, compiler: randomUUID(), build: 0, host: {} };
      compiler.hooks.compile.tap('keelson', () => {
        // By now webpack has filled in its defaults.
        const { resolve, output } = compiler.options as Settings;
        shared.host = { conditions: resolve?.conditionNames, output: output?.path };
        shared.build++;
      });
      compiler.options.module.rules.push({
        test: SOURCE_FILE,
        include: isOwnSource,
        enforce: 'pre',
        use: [{ loader, ident, options: shared }],
      });
    },
  };
}
