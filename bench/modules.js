import { mkdirSync, writeFileSync } from 'node:fs';

/** Saves generated source where it can import the libraries, and gives its URL. */
export function writeModule(name, source, extension = 'js') {
  const file = new URL(`.tmp/${name.replace(/\W+/g, '-')}.${extension}`, import.meta.url);
  mkdirSync(new URL('.', file), { recursive: true });
  writeFileSync(file, source);
  return file;
}
