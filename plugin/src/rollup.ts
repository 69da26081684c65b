import type { Plugin } from 'rollup';
import type { Options } from './options.js';
import { rollupHooks } from './transform/rollup-hooks.js';
import { Transformer } from './transform/transformer.js';

export type { Options };

/**
 * Wires classes from their constructors under Rollup, Rolldown and tsdown.
 *
 * @example
 * export default { plugins: [keelson(), esbuild()] };
 */
export default function keelson(options: Options = {}): Plugin {
  const { transform: handler, ...hooks } = rollupHooks(new Transformer(options));
  // It must see the types before another plugin strips them.
  return { name: 'keelson', ...hooks, transform: { order: 'pre', handler } };
}
