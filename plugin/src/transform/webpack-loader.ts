import { dirname } from 'node:path';
import { format } from '../analysis/warnings.js';
import type { Options } from '../options.js';
import type { Ask } from '../resolution/bundler.js';
import { type Host, Transformer } from './transformer.js';

/** Plain data, since thread-loader sends it to other processes as JSON. */
export interface LoaderOptions {
  readonly options: Options;
  /** Tells one compiler from another, since each resolves in its own way. */
  readonly compiler: string;
  host: Host;
  /** Goes up with each build. */
  build: number;
}

interface LoaderContext {
  resourcePath: string;
  sourceMap?: boolean;
  getOptions(): LoaderOptions;
  addDependency(file: string): void;
  cacheable(flag: boolean): void;
  emitWarning(warning: Error): void;
  getResolve(options: {
    dependencyType: string;
  }): (folder: string, specifier: string) => Promise<string | false | undefined>;
  async(): (error: unknown, code?: string, map?: unknown) => void;
}

const transformers = new Map<string, { transformer: Transformer; build: number }>();

function transformerFor({ options, compiler, build, host }: LoaderOptions): Transformer {
  const known = transformers.get(compiler);
  const transformer = known?.transformer ?? new Transformer(options, host);
  if (known && known.build !== build) transformer.startBuild();
  transformers.set(compiler, { transformer, build });
  return transformer;
}

/** Another loader may yet turn an `import` into a `require`. If the two lead apart, only webpack can say which is loaded. */
function askerOf(context: LoaderContext): Ask {
  return async (importer, specifier) => {
    const answers = await Promise.allSettled(
      ['esm', 'commonjs'].map((dependencyType) => context.getResolve({ dependencyType })(dirname(importer), specifier)),
    );
    const [file, other = file] = answers.flatMap((one) => (one.status === 'fulfilled' ? [one.value] : []));
    return file === other && file && file.replace(/\?.*/, '').replaceAll('\0#', '#');
  };
}

async function wire(context: LoaderContext, text: string, map: unknown): Promise<[code: string, map: unknown]> {
  const transformer = transformerFor(context.getOptions());
  const result = await transformer.transformAsking(context.resourcePath, text, askerOf(context));
  if (!result) return [text, map];
  for (const file of new Set([...result.dependencies, ...transformer.filesToWatch(result)])) {
    context.addDependency(file);
  }
  // A file in a cycle depends on all the others, which are too many to list for each.
  if (result.cycle) context.cacheable(false);
  // A stack would point into the plugin, and bury the place in the user's file.
  for (const warning of result.warnings) context.emitWarning(Object.assign(new Error(format(warning)), { stack: '' }));
  return [result.code, context.sourceMap ? JSON.parse(result.map()) : undefined];
}

export default function loader(this: LoaderContext, text: string, map: unknown): void {
  const callback = this.async();
  wire(this, text, map).then((output) => callback(null, ...output), callback);
}
