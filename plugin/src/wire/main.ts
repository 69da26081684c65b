#!/usr/bin/env node
import { relative } from 'node:path';
import { parseArgs } from 'node:util';
import { ImportGraph } from '../analysis/import-graph.js';
import { LoadOrder } from '../analysis/load-order.js';
import { Project } from '../analysis/project.js';
import { format } from '../analysis/warnings.js';
import { Failure } from './failure.js';
import { type Change, sourceFiles, writeAll } from './files.js';
import { routeOf } from './imports.js';
import { rewrite } from './rewrite.js';

const HELP = `Usage: keelson-wire [--check] [file, folder or glob…]

Writes the list of each constructor and method into its @injectable(), @singleton() or @scoped().
It keeps up the lists that are marked /* wired */, and leaves yours alone.
With no path, it takes every TypeScript file under the working directory.

  --check   Write nothing, and name the files whose lists are out of date

Exit status: 0 if the lists are up to date, 1 if --check found that they are not, 2 if it failed.`;

const OPTIONS = { check: { type: 'boolean' }, help: { type: 'boolean', short: 'h' } } as const;

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new Failure(`${(error as Error).message.replace(/\. To specify.*/s, '.')} Run keelson-wire --help.`);
  }
}

function run(args: string[]): number {
  const { values, positionals } = parse(args);
  if (values.help) return (console.log(HELP), 0);

  const order = new LoadOrder(new ImportGraph(new Project()), { includesAll: () => false, routeOf });
  const results = sourceFiles(positionals).flatMap((file) => rewrite(order, file) ?? []);
  const errors = results.flatMap((result) => result.errors);
  if (errors.length > 0) throw new Failure(errors.map(format).join('\n'));
  for (const warning of results.flatMap((result) => result.warnings)) console.warn(format(warning));

  const changes: Change[] = results.filter(({ before, after }) => !before.equals(after));
  if (!values.check) writeAll(changes);
  for (const { file } of changes) console.log(`${values.check ? 'Out of date:' : 'Wired'} ${relative('.', file)}`);
  if (!values.check || changes.length === 0) return 0;
  console.log('Run keelson-wire to write the lists.');
  return 1;
}

try {
  process.exitCode = run(process.argv.slice(2));
} catch (error) {
  const isExpected = error instanceof Failure || (error instanceof Error && 'syscall' in error);
  console.error(isExpected ? error.message : error);
  console.error('keelson-wire changed nothing.');
  process.exitCode = 2;
}
