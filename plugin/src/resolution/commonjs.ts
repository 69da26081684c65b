import { readFileSync } from 'node:fs';
import { initSync, parse } from 'cjs-module-lexer';

/** The names that Node lets an ES module import from a CommonJS file. `undefined` if it is not CommonJS after all. */
export function exportsOfCommonJs(
  entry: string,
  locate: (importer: string, specifier: string) => string | undefined,
): Set<string> | undefined {
  initSync();
  const names = new Set<string>();
  const files = new Set([entry]);
  try {
    for (const file of files) {
      const { exports, reexports } = parse(readFileSync(file, 'utf8'));
      for (const name of exports) names.add(name);
      for (const next of reexports.map((specifier) => locate(file, specifier))) {
        if (next?.endsWith('js')) files.add(next);
      }
    }
    return names;
  } catch {
    return undefined;
  }
}
