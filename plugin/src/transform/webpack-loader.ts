import { format } from '../analysis/warnings.js';
import type { Options } from '../options.js';
import { Transformer } from './transformer.js';

/** Plain data, since thread-loader sends it to other processes as JSON. */
export interface LoaderOptions {
  readonly options: Options;
  /** Tells one use of the plugin from another. */
  readonly plugin: string;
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
  callback(error: null, code: string, map: unknown): void;
}

const transformers = new Map<string, { transformer: Transformer; build: number }>();

function transformerFor({ options, plugin, build }: LoaderOptions): Transformer {
  const known = transformers.get(plugin);
  const transformer = known?.transformer ?? new Transformer(options);
  if (known && known.build !== build) transformer.startBuild();
  transformers.set(plugin, { transformer, build });
  return transformer;
}

export default function loader(this: LoaderContext, text: string, map: unknown): void {
  const transformer = transformerFor(this.getOptions());
  const result = transformer.transform(this.resourcePath, text);
  if (!result) return this.callback(null, text, map);
  for (const file of new Set([...result.dependencies, ...transformer.filesToWatch(result)])) this.addDependency(file);
  // A file in a cycle depends on all the others, which are too many to list for each.
  if (result.cycle) this.cacheable(false);
  // A stack would point into the plugin, and bury the place in the user's file.
  for (const warning of result.warnings) this.emitWarning(Object.assign(new Error(format(warning)), { stack: '' }));
  this.callback(null, result.code, this.sourceMap ? JSON.parse(result.map()) : undefined);
}
