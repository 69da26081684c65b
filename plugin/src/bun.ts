import { resolve } from 'node:path';
import { format } from './analysis/warnings.js';
import { type Options, matcherOf } from './options.js';
import { valuesOfFlag } from './resolution/flags.js';
import { assetImportsIn } from './syntax/asset-imports.js';
import { type Loaded, load } from './transform/load.js';
import { type Host, Transformer } from './transform/transformer.js';

export type { Options };

/** The part of Bun's plugin interface that is used, so that its types need not be installed. */
export interface BunPlugin {
  name: string;
  setup(build: {
    /** Only `Bun.build` has it. */
    onStart?(callback: () => void): unknown;
    onLoad(
      which: { filter: RegExp },
      callback: (file: {
        path: string;
        with?: { type?: string };
      }) => { contents: string; loader?: Loaded['loader'] } | undefined,
    ): unknown;
  }): void;
}

/** The options of `Bun.build` that say how it finds files. */
interface BuildConfig {
  readonly target?: string | undefined;
  readonly conditions?: string | readonly string[] | undefined;
  readonly tsconfig?: string | undefined;
  readonly outdir?: string | undefined;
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
  matcherOf(options);
  return {
    name: 'keelson',
    setup(build) {
      const isBundling = 'config' in build;
      const transformer = new Transformer(
        options,
        hostOf(isBundling ? (build.config as BuildConfig) : runtimeConfig()),
      );
      build.onStart?.(() => transformer.startBuild());
      build.onLoad({ filter: OWN_TYPESCRIPT }, ({ path, with: attributes }) => {
        if (attributes?.type) return undefined;
        const { text, loader } = load(path);
        const result = transformer.transform(path, text);
        for (const warning of result?.warnings ?? []) console.warn(format(warning));
        if (isBundling) return result && { contents: result.code, loader };
        for (const file of [path, ...(result ? transformer.filesToWatch(result) : [])]) watch(file);
        // With no loader named, Bun takes the one that the import asked for.
        return { contents: bypassingPlugin(path, result?.code ?? text) };
      });
    },
  };
}

function runtimeConfig(): BuildConfig {
  return { target: 'bun', conditions: valuesOfFlag('conditions'), tsconfig: valuesOfFlag('tsconfig-override').at(-1) };
}

/** Bun gives a plugin no way to ask about an import. */
function hostOf({ target = 'browser', conditions = [], tsconfig, outdir }: BuildConfig): Host {
  const browser = target === 'browser' ? ['browser'] : [];
  const platform = target === 'browser' ? ['browser', 'module'] : [target, 'node', 'module-sync'];
  return {
    isRuntime: true,
    conditions: [...platform, 'node-addons', conditions].flat(),
    tsconfig: tsconfig && resolve(tsconfig),
    output: outdir && resolve(outdir),
    rules: { mainFields: [...browser, 'module', 'main'], aliasFields: browser },
  };
}

/** `--watch` and `--hot` know only the files that Bun has read itself. The query takes this import past the filter. */
function watch(file: string): void {
  import(`${file}?keelson`, { with: { type: 'text' } }).catch(() => {});
}

/** At run time a plugin is not told that a file is wanted as text or by its path. So such an import gets a query. */
function bypassingPlugin(file: string, code: string): string {
  return assetImportsIn(file, code).reduceRight((result, { type, start, end }) => {
    const written = result.slice(start, end);
    // A URL takes no query here. A specifier that is computed is judged as the program runs.
    const specifier =
      type === 'Literal'
        ? written.replace(/^(.(?!\w{2,}:).*)(.)$/, '$1?keelson$2')
        : `globalThis.String(${written}).replace(/\\.m?tsx?$/, '$&?keelson')`;
    return result.slice(0, start) + specifier + result.slice(end);
  }, code);
}
