#!/usr/bin/env node
import { parseArgs } from 'node:util';
import { Project } from '../analysis/project.js';
import { Failure, describe } from './failure.js';
import { pass, print } from './pass.js';
import { Watcher } from './watch.js';

const HELP = `Usage: keelson-wire [--check] [--watch] [file, folder or glob…]

Writes the list of each constructor and method into its @injectable(), @singleton() or @scoped().
It keeps up the lists that are marked /* wired */, and leaves yours alone.
With no path, it takes every TypeScript file under the working directory,
except build output and what git ignores.

  --check   Write nothing, and name the files whose lists are out of date
  --watch   Keep running, and do the same whenever a file changes

Exit status: 0 if the lists are up to date, 1 if --check found that they are not, 2 if it failed.`;

const OPTIONS = {
  check: { type: 'boolean', default: false },
  watch: { type: 'boolean', short: 'w' },
  help: { type: 'boolean', short: 'h' },
} as const;

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new Failure(`${(error as Error).message.replace(/\. To specify.*/s, '.')} Run keelson-wire --help.`);
  }
}

try {
  const { values, positionals } = parse(process.argv.slice(2));
  if (values.help) console.log(HELP);
  else if (values.watch) new Watcher(positionals, values.check).start();
  else {
    const outcome = pass(new Project(), positionals, values.check);
    print(outcome);
    process.exitCode = outcome.status;
  }
} catch (error) {
  console.error(describe(error));
  // Folders that are being watched would keep the process alive.
  process.exit(2);
}
