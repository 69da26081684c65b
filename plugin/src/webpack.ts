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
  const shared: LoaderOptions = { options, plugin: randomUUID(), build: 0 };
  return {
    apply(compiler) {
      compiler.hooks.compile.tap('keelson', () => void shared.build++);
      compiler.options.module.rules.push({
        test: SOURCE_FILE,
        include: isOwnSource,
        enforce: 'pre',
        use: [{ loader, ident, options: shared }],
      });
    },
  };
}
