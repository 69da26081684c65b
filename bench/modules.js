import { mkdirSync, writeFileSync } from 'node:fs';

/** Saves generated source where it can import the libraries, and gives its URL. */
export function writeModule(name, source) {
  const file = new URL(`.tmp/${name.replace(/\W+/g, '-')}.js`, import.meta.url);
  mkdirSync(new URL('.', file), { recursive: true });
  writeFileSync(file, source);
  return file.href;
}
