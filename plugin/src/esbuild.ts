import { dirname, extname, resolve } from 'node:path';
import type { Plugin, PluginBuild } from 'esbuild';
import type { Parsed } from './analysis/project.js';
import { type Options, matcherOf } from './options.js';
import type { Ask } from './resolution/bundler.js';
import { load } from './transform/load.js';
import { type Host, SOURCE_FILE, Transformer, isOwnSource } from './transform/transformer.js';

export type { Options };

/**
 * Wires classes from their constructors under esbuild.
 *
 * @example
 * await esbuild.build({ entryPoints: ['src/main.ts'], bundle: true, plugins: [keelson()] });
 */
export default function keelson(options: Options = {}): Plugin {
  matcherOf(options);
  const parsed: Parsed = new Map();
  return {
    name: 'keelson',
    setup(build) {
      const { sourcemap, loader: loaders } = build.initialOptions;
      const ask = askerOf(build);
      let transformer: Transformer;
      // Plugins that come later may still change the options as they are set up.
      build.onStart(async () => void (transformer = new Transformer(options, await hostOf(build), parsed)));
      build.onLoad({ filter: SOURCE_FILE, namespace: 'file' }, async ({ path, with: attributes }) => {
        if (!isOwnSource(path) || attributes.type) return undefined;
        const { text, loader } = load(path);
        const result = await transformer.transformAsking(path, text, ask);
        if (!result) return undefined;
        const map = sourcemap && Buffer.from(result.map()).toString('base64');
        return {
          contents: map ? `${result.code}\n//# sourceMappingURL=data:application/json;base64,${map}` : result.code,
          loader: loaders?.[extname(path)] ?? loader,
          watchFiles: transformer.filesToWatch(result),
          warnings: result.warnings.map(({ message, file, line, column }) => ({
            text: message,
            location: { file, line, column: column - 1 },
          })),
        };
      });
    },
  };
}

function askerOf(build: PluginBuild): Ask {
  return async (importer, specifier) => {
    // With no bundle, esbuild resolves nothing, and its platform says nothing of what will.
    if (!build.initialOptions.bundle) return undefined;
    const kind = /\.c[jt]s$/.test(importer) ? 'require-call' : 'import-statement';
    const found = await build.resolve(specifier, { kind, importer, namespace: 'file', resolveDir: dirname(importer) });
    return found.errors.length > 0 ? undefined : !found.external && found.namespace === 'file' && found.path;
  };
}

async function hostOf({ initialOptions, esbuild }: PluginBuild): Promise<Host> {
  const { absWorkingDir = '.', bundle, platform = 'browser', conditions, alias, plugins } = initialOptions;
  const { tsconfig, tsconfigRaw, outdir } = initialOptions;
  // These settings are in no file, so esbuild is shown an unused import to see what it does.
  const probe = tsconfigRaw && (await esbuild.transform(`import { a } from 'a';`, { loader: 'ts', tsconfigRaw }));
  const isNeutral = platform === 'neutral';
  return {
    conditions: bundle ? [isNeutral ? [] : platform, conditions ?? (isNeutral ? [] : 'module')].flat() : undefined,
    tsconfig: tsconfig && resolve(absWorkingDir, tsconfig),
    followsPaths: !alias && !tsconfigRaw && plugins?.length === 1,
    output: outdir && resolve(absWorkingDir, outdir),
    keepsImports: probe ? probe.code.includes('import') : undefined,
  };
}
