// Whatever a user can import or be told must be explained somewhere.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { project } from './project.js';

const read = (file) => readFileSync(file, 'utf8');
const entriesOf = (folder) => Object.entries(JSON.parse(read(join(folder, 'package.json'))).exports);

/** Each export as `[entry point, name, doc comment]`. The plugin is read from source, since it is not built here. */
function allExports() {
  const installed = join(project, 'node_modules/keelson');
  const files = [
    ...entriesOf(installed).flatMap(([path, { import: esm }]) =>
      esm ? [[join('keelson', path), join(installed, esm.types)]] : [],
    ),
    ...entriesOf('plugin').flatMap(([path, { types }]) =>
      types ? [[join('unplugin-keelson', path), `plugin/src/${path}.ts`]] : [],
    ),
  ];
  const program = ts.createProgram(
    files.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext, noLib: true, types: [] },
  );
  const checker = program.getTypeChecker();
  return files.flatMap(([entry, file]) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map((symbol) => {
      const declared = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      return [entry, symbol.name, ts.displayPartsToString(declared.getDocumentationComment(checker))];
    }),
  );
}

test('every export of every entry point has a doc comment, and is in the index under its entry point', () => {
  const sections = read('docs/reference/api.md').split(/^## /m);
  const sectionOf = (entry) =>
    sections.find((text) =>
      text
        .split('\n')[0]
        .split(/[, ]+/)
        .includes(entry.replace(/^(unplugin-keelson).*/, '$1')),
    ) ?? '';
  const found = allExports();

  expect(found.length).toBeGreaterThan(100);
  expect(found.filter(([, , comment]) => !comment)).toEqual([]);
  expect(found.filter(([entry, name]) => !new RegExp(`\`${name}[\`<]`).test(sectionOf(entry)))).toEqual([]);
});

test('each error code and each warning code has a section, and no other does', () => {
  const codesIn = (file, pattern) => pattern.exec(read(file))[1].match(/[A-Z_]{4,}/g);
  const codes = [
    ...codesIn('src/errors.ts', /type ErrorCode =([^;]+);/),
    ...codesIn('src/inspect/warnings.ts', /readonly code:([^;]+);/),
    'NOTHING_CHECKED',
  ];
  expect(
    read('docs/reference/errors.md')
      .match(/(?<=^### )[A-Z_]+$/gm)
      .sort(),
  ).toEqual(codes.sort());
});
