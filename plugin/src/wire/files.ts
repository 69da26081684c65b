import { accessSync, constants, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { OWN_FILES } from '../resolution/files.js';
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
export function sourceFiles(paths: readonly string[]): SourceFile[] {
  const all = new Set<string>();
  const visible = new Set<string>();
  for (const path of paths.length > 0 ? paths : ['.']) {
    const found = filesAt(path, true).filter((file) => /\.(?:[cm]?ts|tsx)$/.test(file));
    if (found.length === 0) throw new Failure(`There is no TypeScript source at ${path}.`);
    const undotted = new Set(filesAt(path, false));
    for (const file of found.filter((one) => !isDeclarationFile(one))) {
      const real = realpathSync(file);
      all.add(real);
      if (undotted.has(file)) visible.add(real);
    }
  }
  return [...all].sort().map((file) => ({ file, isHidden: !visible.has(file) }));
}

function filesAt(path: string, dot: boolean): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return globSync(path, { ...OWN_FILES, dot });
  return stats.isDirectory() ? globSync('**', { ...OWN_FILES, dot, cwd: resolve(path) }) : [path];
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
