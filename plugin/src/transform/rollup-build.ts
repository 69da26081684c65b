import { normalize } from 'node:path';
import type { Answer } from '../resolution/bundler.js';
import { textOf } from '../resolution/files.js';
import type { Transformed, Transformer } from './transformer.js';

export interface Resolving {
  resolve(specifier: string, importer: string, options?: object): Promise<{ id: string; external?: unknown } | null>;
}

/** With these options, the CommonJS plugin resolves a file without loading it. */
const AS_REQUIRE = { custom: { 'node-resolve': { isRequire: true } } };

export function fileOf(id: string): string {
  return normalize(id.split('?')[0]!);
}

/**
 * One build of Rollup, Rolldown or Vite. Another plugin may load a file before it says that an import leads there. If
 * that file is waiting its turn to be wired, the answer would never come, so no question waits for such a file.
 */
export class RollupBuild {
  /** For each file, a promise that is kept when it comes to be wired. */
  private readonly arrivals = new Map<string, { promise: Promise<string>; keep: () => void }>();

  constructor(
    readonly transformer: Transformer,
    private readonly hasCommonJsPlugin = false,
  ) {}

  async transform(context: Resolving, file: string, text: string): Promise<Transformed | undefined> {
    if (!this.transformer.mayBeWired(file, text)) return undefined;
    this.arrivalOf(file).keep();
    return this.transformer.transformAsking(file, text, (importer, specifier, assumed) => {
      const arrival = assumed === undefined ? [] : [this.arrivalOf(assumed).promise];
      return Promise.race([...arrival, this.ask(context, importer, specifier)]);
    });
  }

  private async ask(context: Resolving, importer: string, specifier: string): Promise<Answer> {
    async function find(options?: object): Promise<Answer> {
      const found = await context.resolve(specifier, importer, options);
      return found ? !found.external && fileOf(found.id) : undefined;
    }
    const required = this.hasCommonJsPlugin && (await find(AS_REQUIRE));
    return required && this.transformer.mayBeWired(required, textOf(required)) ? required : find();
  }

  private arrivalOf(file: string): { promise: Promise<string>; keep: () => void } {
    if (!this.arrivals.has(file)) {
      let keep!: () => void;
      const promise = new Promise<string>((resolve) => (keep = () => resolve(file)));
      this.arrivals.set(file, { promise, keep });
    }
    return this.arrivals.get(file)!;
  }
}
