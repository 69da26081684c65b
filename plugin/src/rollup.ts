import type { Plugin, PluginContext } from 'rollup';
import type { Parsed } from './analysis/project.js';
import type { Options } from './options.js';
import { RollupBuild } from './transform/rollup-build.js';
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
  const parsed: Parsed = new Map();
  const builds = new WeakMap<object, RollupBuild>();
  let latest = new RollupBuild(new Transformer(options, {}, parsed));
  const { transform: handler, ...hooks } = rollupHooks<PluginContext>(
    (context) => builds.get(identityOf(context)) ?? latest,
  );
  return {
    name: 'keelson',
    ...hooks,
    buildStart({ plugins = [] }) {
      const hasCommonJs = plugins.some(({ name }) => name === 'commonjs');
      latest = new RollupBuild(new Transformer(options, {}, parsed), hasCommonJs);
      builds.set(identityOf(this), latest);
    },
    // It must see the types before another plugin strips them.
    transform: { order: 'pre', handler },
  };
}

/** Each hook gets a context of its own. This is the part that those of one build share, in Rolldown or in Rollup. */
function identityOf(context: PluginContext & { readonly data?: object }): object {
  return context.data ?? context.meta;
}
