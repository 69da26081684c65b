import { format } from '../analysis/warnings.js';
import type { Transformer } from './transformer.js';

interface LoaderContext {
  resourcePath: string;
  sourceMap?: boolean;
  getOptions(): { transformer: Transformer };
  addDependency(file: string): void;
  emitWarning(warning: Error): void;
  callback(error: null, code: string, map: unknown): void;
}

export default function loader(this: LoaderContext, text: string, map: unknown): void {
  const result = this.getOptions().transformer.transform(this.resourcePath, text);
  if (!result) return this.callback(null, text, map);
  for (const file of result.dependencies) this.addDependency(file);
  // A stack would point into the plugin, and bury the place in the user's file.
  for (const warning of result.warnings) this.emitWarning(Object.assign(new Error(format(warning)), { stack: '' }));
  this.callback(null, result.code, this.sourceMap ? JSON.parse(result.map()) : undefined);
}
