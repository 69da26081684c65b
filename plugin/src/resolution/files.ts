import { isUtf8 } from 'node:buffer';
import { type Dirent, readFileSync, readdirSync } from 'node:fs';
import { sep } from 'node:path';
import { globSync } from 'tinyglobby';

/** The files that a glob matches, outside installed packages. A link may lead out of the project, so none is followed. */
export function filesUnder(cwd: string, glob: string, dot = true): string[] {
  const ignore = ['**/node_modules', '**/.git'];
  return globSync(glob, { cwd, dot, ignore, absolute: true, followSymbolicLinks: false });
}

export function isIn(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder + sep);
}

export interface TextFile {
  /** A byte-order mark stays in it, where parsers take it for white space. */
  readonly text: string;
  /** Gives bytes in the file's own encoding. */
  readonly encode: (text: string) => Buffer;
}

/** Reads the encodings that tsc does, in such a way that encoding the text again gives the same bytes. */
export function decode(bytes: Buffer): TextFile {
  const mark = bytes.length >= 2 && bytes.length % 2 === 0 ? bytes.readUInt16BE() : 0;
  if (mark === 0xfeff) {
    const text = Buffer.from(bytes).swap16().toString('utf16le');
    return { text, encode: (text) => Buffer.from(text, 'utf16le').swap16() };
  }
  // Latin-1 maps bytes to characters one to one, so it carries comments and strings in any code page unharmed.
  const encoding = mark === 0xfffe ? 'utf16le' : isUtf8(bytes) ? 'utf8' : 'latin1';
  return { text: bytes.toString(encoding), encode: (text) => Buffer.from(text, encoding) };
}

/** A build that is running may remove its old output meanwhile. What cannot be read says nothing. */
export function textOf(file: string): string {
  try {
    return decode(readFileSync(file)).text;
  } catch {
    return '';
  }
}

/** A folder may be closed to this user, or a build that is running may remove it. */
export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
