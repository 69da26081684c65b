import { extname } from 'node:path';
import type { Plugin } from 'esbuild';
import type { Options } from './options.js';
import { load } from './transform/load.js';
import { SOURCE_FILE, Transformer, isOwnSource } from './transform/transformer.js';

export type { Options };

/**
 * Wires classes from their constructors under esbuild.
 *
 * @example
 * await esbuild.build({ entryPoints: ['src/main.ts'], bundle: true, plugins: [keelson()] });
 */
export default function keelson(options: Options = {}): Plugin {
  const transformer = new Transformer(options);
  return {
    name: 'keelson',
    setup(build) {
      const { sourcemap, loader: loaders } = build.initialOptions;
      build.onStart(() => transformer.startBuild());
      build.onLoad({ filter: SOURCE_FILE, namespace: 'file' }, ({ path, with: attributes }) => {
        if (!isOwnSource(path) || attributes.type) return undefined;
        const { result, loader } = load(transformer, path);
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
