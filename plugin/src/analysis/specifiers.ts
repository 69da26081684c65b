import { dirname, relative, resolve, sep } from 'node:path';
import type { Hop } from './lookup.js';

export function relativeSpecifier(importer: string, file: string): string {
  const path = relative(dirname(importer), file).replaceAll(sep, '/');
  return /^\.\.(\/|$)/.test(path) ? path : `./${path}`;
}

/** A hop's specifier as another file must write it. Its style is kept, since the user's tools accept that style. */
export function specifierFrom(file: string, { importer, specifier }: Hop): string {
  const isMoved = specifier.startsWith('.') && dirname(importer.file) !== dirname(file);
  return isMoved ? relativeSpecifier(file, resolve(dirname(importer.file), specifier)) : specifier;
}
