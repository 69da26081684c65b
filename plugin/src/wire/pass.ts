import { accessSync, constants } from 'node:fs';
import { relative } from 'node:path';
import type { Project } from '../analysis/project.js';
import { format } from '../analysis/warnings.js';
import { ImportGraph } from '../loading/import-graph.js';
import { LoadOrder } from '../loading/load-order.js';
import type { Policy } from '../loading/loading.js';
import { Failure, describe, isExpected } from './failure.js';
import { sourceFiles, writeAll } from './files.js';
import { type Rewritten, rewrite } from './rewrite.js';

export interface Outcome {
  readonly status: 0 | 1 | 2;
  /** The lines for the standard output, and those for the standard error. */
  readonly news: readonly string[];
  readonly complaints: readonly string[];
}

const POLICY: Policy = {
  includesAll: () => false,
  // The import nearest to what the user wrote.
  routesOf: ({ routes }) => routes.slice(0, 1),
  lowers: () => false,
  promotesImports: true,
};

/** Brings the lists under some paths up to date, or only checks them. */
export function pass(project: Project, paths: readonly string[], isCheck: boolean): Outcome {
  const complaints: string[] = [];
  try {
    const order = new LoadOrder(new ImportGraph(project), POLICY);
    const results = sourceFiles(paths, project.resolver.tsconfigs).flatMap(
      ({ file, isHidden }) => (isHidden ? rewriteOrWarn(order, file, complaints) : rewrite(order, file)) ?? [],
    );
    const errors = results.flatMap((result) => result.errors);
    if (errors.length > 0) throw new Failure(errors.map(format).join('\n'));
    for (const { warnings } of results) complaints.push(...warnings.map(format));

    const changes = results.filter(({ before, after }) => !before.equals(after));
    if (!isCheck) writeAll(changes);
    const news = changes.map(({ file }) => `${isCheck ? 'Out of date:' : 'Wired'} ${relative('.', file)}`);
    if (!isCheck || changes.length === 0) return { status: 0, news, complaints };
    return { status: 1, news: [...news, 'Run keelson-wire to write the lists.'], complaints };
  } catch (error) {
    return { status: 2, news: [], complaints: [...complaints, describe(error)] };
  }
}

/** A dot folder may hold source, or the copies that an editor or a cache keeps, so a fault there stops no other file. */
function rewriteOrWarn(order: LoadOrder, file: string, complaints: string[]): Rewritten | undefined {
  try {
    const result = rewrite(order, file);
    if (result?.errors.length) throw new Failure(result.errors.map(format).join('\n'));
    if (result && !result.before.equals(result.after)) accessSync(file, constants.W_OK);
    return result;
  } catch (error) {
    if (!isExpected(error)) throw error;
    const advice = 'A fault in a dot file or folder stops the command only if you name that file or folder.';
    complaints.push(error.message, `Skipped ${relative('.', file)}. ${advice}`);
    return undefined;
  }
}

export function print({ news, complaints }: Pick<Outcome, 'news' | 'complaints'>): void {
  for (const line of complaints) console.error(line);
  for (const line of news) console.log(line);
}
