import { accessSync, constants, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { OWN_FILES, filesUnder } from '../resolution/files.js';
import { isDeclarationFile } from '../syntax/module.js';
import { Failure } from './failure.js';

export interface Change {
  readonly file: string;
  readonly before: Buffer;
  readonly after: Buffer;
}

/** The TypeScript files that the arguments name, each once. A `.d.ts` file may be named, and has nothing to wire. */
export function sourceFiles(paths: readonly string[]): string[] {
  const files = (paths.length > 0 ? paths : ['.']).flatMap((path) => {
    const found = filesAt(path).filter((file) => /\.(?:[cm]?ts|tsx)$/.test(file));
    if (found.length === 0) throw new Failure(`There is no TypeScript source at ${path}.`);
    return found.filter((file) => !isDeclarationFile(file)).map((file) => realpathSync(file));
  });
  return [...new Set(files)].sort();
}

function filesAt(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return globSync(path, OWN_FILES);
  return stats.isDirectory() ? filesUnder(resolve(path), '**') : [path];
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
