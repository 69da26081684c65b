import { type Dirent, existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { entriesOf, isIn, textOf } from './files.js';
import { foldersFrom } from './packages.js';
import type { Tsconfigs } from './tsconfig.js';

export interface OwnSource {
  readonly files: readonly string[];
  readonly folders: readonly string[];
}

/** The patterns of one `.gitignore`, and the folder that they start from. */
interface Rules {
  readonly folder: string;
  readonly patterns: Ignore;
}

const AS_GIT = { ignorecase: false, allowRelativePaths: true };

/**
 * The project's own source under a folder: all but installed packages, what git ignores and what a build writes. The
 * folder itself was asked for, so it counts even if it is one of those. A link may lead out of the project, so it does not.
 */
export function ownSourceUnder(root: string, tsconfigs: Tsconfigs, bundlerOutput?: string): OwnSource {
  const outputs = new Set(bundlerOutput === undefined ? [] : [bundlerOutput]);
  const [files, folders]: [string[], string[]] = [[], []];

  function noteOutputs(folder: string, entries: readonly Dirent[]): void {
    for (const { name } of entries.filter((entry) => /^tsconfig.*\.json$/.test(entry.name))) {
      for (const output of tsconfigs.at(join(folder, name)).outputs) outputs.add(output);
    }
  }

  function search(folder: string, outer: readonly Rules[]): void {
    const entries = entriesOf(folder);
    const rules = rulesIn(folder, outer);
    folders.push(folder);
    noteOutputs(folder, entries);
    for (const entry of entries) {
      const path = join(folder, entry.name);
      if (entry.name === 'node_modules' || entry.name === '.git' || outputs.has(path)) continue;
      if (entry.isFile() && !isIgnored(path, '', rules)) files.push(path);
      if (entry.isDirectory() && !isIgnored(path, '/', rules)) {
        search(
          path,
          rules.map((one) => admitting(path, one)),
        );
      }
    }
  }

  let rules: Rules[] = [];
  for (const folder of foldersFrom(root).reverse()) {
    // Rules that would leave out all that was asked for have no say in it.
    if (isIgnored(folder, '/', rules)) rules = [];
    if (folder === root) break;
    rules = rulesIn(folder, rules);
    noteOutputs(folder, entriesOf(folder));
  }
  search(root, rules);

  // Settings may name a folder that was searched before they were found.
  const inner = [...outputs].filter((output) => isIn(dirname(output), root));
  const isSource = (path: string): boolean => !inner.some((output) => isIn(path, output));
  return { files: files.filter(isSource).sort(), folders: folders.filter(isSource) };
}

/** The rules for what is in a folder, the weakest first. Those of one repository do not reach into another. */
function rulesIn(folder: string, outer: readonly Rules[]): Rules[] {
  const isRepository = existsSync(join(folder, '.git'));
  const own = ['.git/info/exclude', '.gitignore']
    .map((name) => join(folder, name))
    .filter((file) => existsSync(file))
    .map((file) => ({ folder, patterns: ignore(AS_GIT).add(textOf(file)) }));
  return [...(isRepository ? [] : outer), ...own];
}

function isIgnored(path: string, suffix: '' | '/', rules: readonly Rules[]): boolean {
  const verdicts = rules.map(({ folder, patterns }) => patterns.test(pathFrom(folder, path) + suffix));
  return verdicts.findLast(({ ignored, unignored }) => ignored || unignored)?.ignored ?? false;
}

/** Inner rules may take back a folder that these ignore. These must then not ignore all that is in it. */
function admitting(inner: string, rules: Rules): Rules {
  if (!isIgnored(inner, '/', [rules])) return rules;
  const exception = `!/${pathFrom(rules.folder, inner).replace(/[\\*?[\]]/g, '\\$&')}/`;
  return { ...rules, patterns: ignore(AS_GIT).add([rules.patterns, exception]) };
}

function pathFrom(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, '/');
}
