import { accessSync, constants, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { filesUnder } from '../resolution/files.js';
import { ownSourceUnder } from '../resolution/own-source.js';
import type { Tsconfigs } from '../resolution/tsconfig.js';
import { isDeclarationFile } from '../syntax/module.js';
import { Failure } from './failure.js';

export interface Change {
  readonly file: string;
  readonly before: Buffer;
  readonly after: Buffer;
}

export interface SourceFile {
  readonly file: string;
  /** Whether it was found only by searching past a name that starts with a dot, which no argument spelled out. */
  readonly isHidden: boolean;
}

/** The TypeScript files that the arguments name, each once. A `.d.ts` file may be named, and has nothing to wire. */
export function sourceFiles(paths: readonly string[], tsconfigs: Tsconfigs): SourceFile[] {
  const all = new Set<string>();
  const visible = new Set<string>();
  for (const path of paths.length > 0 ? paths : ['.']) {
    const found = filesAt(path, tsconfigs).filter(({ file }) => /\.(?:[cm]?ts|tsx)$/.test(file));
    if (found.length === 0) {
      throw new Failure(
        `There is no TypeScript source at ${path}. Build output and what git ignores count only if you name them.`,
      );
    }
    for (const { file, isHidden } of found.filter((one) => !isDeclarationFile(one.file))) {
      const real = realpathSync(file);
      all.add(real);
      if (!isHidden) visible.add(real);
    }
  }
  return [...all].sort().map((file) => ({ file, isHidden: !visible.has(file) }));
}

function filesAt(path: string, tsconfigs: Tsconfigs): SourceFile[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isDirectory()) return [{ file: path, isHidden: false }];
  const root = resolve(stats ? path : picomatch.scan(path, { unescape: true }).base);
  const { files } = ownSourceUnder(root, tsconfigs);
  if (stats) return files.map((file) => ({ file, isHidden: (sep + relative(root, file)).includes(`${sep}.`) }));
  const matches = (dot: boolean): Set<string> => new Set(filesUnder('.', path, dot).map((file) => resolve(file)));
  const [all, undotted] = [matches(true), matches(false)];
  return files.filter((file) => all.has(file)).map((file) => ({ file, isHidden: !undotted.has(file) }));
}

/** Writes every file or none. Each is written in place, which keeps its mode, its owner and its links. */
export function writeAll(changes: readonly Change[]): void {
  for (const { file, before } of changes) {
    accessSync(file, constants.W_OK);
    // An editor may have saved it since it was read.
    if (!readFileSync(file).equals(before)) {
      throw new Failure(`${relative('.', file)} changed while it was being wired.`);
    }
  }
  try {
    for (const { file, after } of changes) writeFileSync(file, after);
  } catch (error) {
    for (const { file, before } of changes) if (!readFileSync(file).equals(before)) writeFileSync(file, before);
    throw error;
  }
}
