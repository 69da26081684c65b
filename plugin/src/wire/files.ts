import { accessSync, constants, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { isDeclarationFile } from '../syntax/module.js';
import { Failure } from './failure.js';

export interface Change {
  readonly file: string;
  readonly before: Buffer;
  readonly after: Buffer;
}

/** The TypeScript files that the arguments name, each once. */
export function sourceFiles(paths: readonly string[]): string[] {
  const files = (paths.length > 0 ? paths : ['.']).flatMap((path) => {
    const found = filesAt(path).filter((file) => /\.(?:[cm]?ts|tsx)$/.test(file) && !isDeclarationFile(file));
    if (found.length === 0) throw new Failure(`There is no TypeScript source at ${path}.`);
    return found.map((file) => realpathSync(file));
  });
  return [...new Set(files)].sort();
}

function filesAt(path: string): string[] {
  // A link may lead out of the project, to files that are not this command's to change.
  const options = { absolute: true, ignore: ['**/node_modules'], followSymbolicLinks: false };
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return globSync(path, options);
  return stats.isDirectory() ? globSync('**', { ...options, cwd: resolve(path) }) : [path];
}

/** Writes every file or none. Each is written in place, which keeps its mode, its owner and its links. */
export function writeAll(changes: readonly Change[]): void {
  for (const { file } of changes) accessSync(file, constants.W_OK);
  try {
    for (const { file, after } of changes) writeFileSync(file, after);
  } catch (error) {
    for (const { file, before } of changes) if (!readFileSync(file).equals(before)) writeFileSync(file, before);
    throw error;
  }
}
