import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { type GlobOptions, globSync } from 'tinyglobby';

/** How a project's own files are searched. A link may lead out of the project, to files that are not its own. */
export const OWN_FILES: GlobOptions = {
  absolute: true,
  dot: true,
  ignore: ['**/node_modules', '**/.git'],
  followSymbolicLinks: false,
};

export function filesUnder(cwd: string, glob: string): string[] {
  return globSync(glob, { ...OWN_FILES, cwd });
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
