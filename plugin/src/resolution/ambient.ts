import { dirname, join, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { isDeclarationFile } from '../syntax/module.js';
import { foldersFrom, isInstalled } from './packages.js';
import type { Resolver } from './resolver.js';
import { filesUnder, textOf } from './files.js';
import type { Tsconfig } from './tsconfig.js';

const REFERENCE = /^\/\/\/\s*<reference\s+(path|types)\s*=\s*['"](.+?)['"]|^import\s*['"](.+?)['"]/gm;
const MODULE = /\bmodule\s+['"](.+?)['"]/g;
const VALUE = /\b(?:class|var|const|let|namespace)\s+([\w$]+)/g;
const TYPE = /\b(?:interface|type)\s+([\w$]+)/g;

/**
 * The files that may declare a module or a global that no import leads to. Their text only says which are worth
 * parsing, since a platform's types are large.
 */
export class AmbientFiles {
  private readonly modules = new Map<string, string[]>();
  private readonly globals = new Map<string, string[]>();

  /** Takes some files, and all that they refer to. */
  constructor(resolver: Resolver, roots: readonly string[]) {
    const files = new Set(roots);
    for (const file of files) {
      const text = textOf(file);
      for (const [, kind, name, imported] of text.matchAll(REFERENCE)) {
        if (imported !== undefined && !isDeclarationFile(file)) continue;
        const next = kind === 'path' ? resolve(dirname(file), name!) : resolver.typesOf(file, name ?? imported!)?.file;
        if (next !== undefined && isDeclarationFile(next)) files.add(next);
      }
      note(this.modules, file, text.matchAll(MODULE));
      if (!isDeclarationFile(file) && !/\bdeclare\s+global\b/.test(text)) continue;
      note(this.globals, file, text.matchAll(VALUE));
      if (!isInstalled(file)) note(this.globals, file, text.matchAll(TYPE));
    }
  }

  /** Those of a project: its own files, and the packages of types that its settings bring in. */
  static of(resolver: Resolver, tsconfig: Tsconfig): AmbientFiles {
    const { folder, config, options } = tsconfig;
    const own = tsconfig.includedPaths.flatMap((path) => [path, ...filesUnder(path, '**/*.{ts,mts,cts,tsx}')]);
    const listed = (config.files ?? []).map((path) => resolve(folder, path));

    const roots = options.typeRoots
      ? tsconfig.folders('typeRoots')
      : foldersFrom(folder).map((one) => join(one, 'node_modules/@types'));
    const all = (): string[] =>
      roots.flatMap((cwd) => globSync(['*/package.json', '*/index.d.ts'], { cwd }).map(dirname));
    const names = new Set((options.types ?? ['*']).flatMap((name) => (name === '*' ? all() : name)));
    const importer = join(folder, 'index.ts');
    const packages = [...names].flatMap((name) => {
      const places = [...roots.map((root) => join(root, name)), name];
      return places.map((place) => resolver.typesOf(importer, place)?.file).find((file) => file) ?? [];
    });
    return new AmbientFiles(resolver, [...listed, ...tsconfig.included(own).sort(), ...packages]);
  }

  /** The name or the pattern under which a module seems to be declared, and the files that declare it. */
  ofModule(specifier: string): { name: string; files: readonly string[] } {
    const fits = (pattern: string): boolean => {
      const [before, after] = pattern.split('*');
      return after !== undefined && specifier.startsWith(before!) && specifier.endsWith(after);
    };
    const name = this.modules.has(specifier) ? specifier : ([...this.modules.keys()].find(fits) ?? specifier);
    return { name, files: this.modules.get(name) ?? [] };
  }

  ofGlobal(name: string): readonly string[] {
    return this.globals.get(name) ?? [];
  }
}

function note(index: Map<string, string[]>, file: string, matches: Iterable<RegExpMatchArray>): void {
  for (const [, name] of matches) {
    const files = index.get(name!) ?? [];
    if (files.at(-1) !== file) index.set(name!, (files.push(file), files));
  }
}
