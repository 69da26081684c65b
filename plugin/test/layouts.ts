// The parts from which checker.test.ts makes projects. Each parameter's type is declared in some way, in some home,
// and reaches the class through some barrels and some form of import. All have one name, so a wrong turn finds a wrong key.
import { linkTo } from './project.js';

const TOKEN = `import { type Token, token } from 'keelson';`;

/** Each exports `Thing`, as source and as a `.d.ts` file would. `member` leads from there to the parameter's type. */
export const DECLARATIONS = {
  class: { source: 'export class Thing {}' },
  abstract: { source: 'export abstract class Thing {}' },
  listed: { source: 'class Inner {} export { Inner as Thing };' },
  token: {
    source: `${TOKEN} export interface Thing {} export const Thing = token<Thing>('Thing');`,
    types: `export interface Thing {} export const Thing: import('keelson').Token<Thing>;`,
  },
  'token of an alias': {
    source: `${TOKEN} export const Thing: Token<Thing> = token('Thing'); export type Thing = () => void;`,
    types: `import { Token } from 'keelson'; export const Thing: Token<Thing>; export type Thing = () => void;`,
  },
  'class and interface': { source: 'export interface Thing {} export class Thing {}' },
  'class and namespace': { source: 'export class Thing {} export namespace Thing { export class Thing {} }' },
  'in a namespace': { source: 'export namespace Thing { export class In {} }', member: '.In' },
  'in a dotted namespace': { source: 'export namespace Thing.A { export class In {} }', member: '.A.In' },
  'in a merged namespace': {
    source: `export namespace Thing { export namespace A { export class Other {} } }
      export namespace Thing.A { export class In {} }`,
    member: '.A.In',
  },
  'in the namespace of a class': {
    source: 'export class Thing {} export namespace Thing { export class In {} }',
    member: '.In',
  },
  'aliased out of a namespace': { source: 'namespace N { export class In {} } export import Thing = N.In;' },
  interface: { source: 'export interface Thing {}' },
  alias: { source: 'export type Thing = string;' },
  enum: { source: 'export enum Thing { A }' },
};

const typesOf = ({ source, types = source }) => types;
const declared = (declaration) => typesOf(declaration).replace(/^(?=class|namespace)/, 'declare ');
const wrapped = (name, declaration) => `declare module '${name}' { ${typesOf(declaration)} }`;

const installed = (name, manifest, files) => ({
  [`node_modules/${name}/package.json`]: { name, type: 'module', main: 'index.js', ...manifest },
  [`node_modules/${name}/index.js`]: '',
  ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text])),
});

const inTypes = (name, text) => ({
  [`node_modules/@types/${name}/package.json`]: { type: 'module', types: 'index.d.ts' },
  [`node_modules/@types/${name}/index.d.ts`]: text,
});

/** A package of the workspace, which the application refers to and which has not been built. */
const referenced = (id, from, { source }, manifest, options = { rootDir: 'src' }) => ({
  from,
  reference: `../${id}`,
  files: {
    [`../${id}/package.json`]: { name: id, type: 'module', ...manifest },
    [`../${id}/tsconfig.json`]: {
      compilerOptions: { composite: true, module: 'nodenext', outDir: 'dist', ...options },
      include: ['src'],
    },
    [`../${id}/src/index.ts`]: `export * from './thing.js';`,
    [`../${id}/src/thing.ts`]: source,
    [`node_modules/${id}`]: linkTo(id),
  },
});

const own = (from, file, text) => ({ from, files: { [file]: text } });

/** Each gives files, by their paths from the application, and the specifier that leads to them from its `src`. */
export const HOMES = {
  sibling: (id, { source }) => own(`./${id}.js`, `src/${id}.ts`, source),
  '.mts': (id, { source }) => own(`./${id}.mjs`, `src/${id}.mts`, source),
  '.tsx': (id, { source }) => own(`./${id}.js`, `src/${id}.tsx`, source),
  'dot folder': (id, { source }) => own(`./.server/${id}.js`, `src/.server/${id}.ts`, source),
  paths: (id, { source }) => own(`@/${id}.js`, `src/aliased/${id}.ts`, source),
  'second of paths': (id, { source }) => own(`@/${id}.js`, `src/fallback/${id}.ts`, source),
  imports: (id, { source }) => own(`#source/${id}`, `src/${id}.ts`, source),
  'imports that name the outDir': (id, { source }) => own(`#built/${id}`, `src/${id}.ts`, source),
  'imports with a custom condition': (id, { source }) => own(`#custom/${id}`, `src/${id}.ts`, source),
  "the package's own name": (id, { source }) => own(`app/${id}`, `src/${id}.ts`, source),
  rootDirs: (id, { source }) => own(`./${id}.js`, `src/generated/${id}.ts`, source),
  '.d.ts beside JavaScript': (id, declaration) => ({
    from: `./${id}.js`,
    files: { [`src/${id}.d.ts`]: declared(declaration), [`src/${id}.js`]: '' },
  }),

  'reference, by exports': (id, declaration) => referenced(id, id, declaration, { exports: './dist/index.js' }),
  'reference, by a pattern': (id, declaration) =>
    referenced(id, `${id}/thing`, declaration, {
      exports: { './*': { types: './dist/*.d.ts', default: './dist/*.js' } },
    }),
  'reference, by main': (id, declaration) => referenced(id, id, declaration, { main: 'dist/index.js' }),
  'reference, with no rootDir': (id, declaration) => referenced(id, id, declaration, { main: 'dist/src/index.js' }, {}),
  'reference, with a declarationDir': (id, declaration) =>
    referenced(
      id,
      id,
      declaration,
      { main: 'dist/index.js', types: 'types/index.d.ts' },
      { rootDir: 'src', declarationDir: 'types' },
    ),
  'reference, by the path of its output': (id, declaration) => referenced(id, `../../${id}/dist/index.js`, declaration),
  'reference, by the path of its source': (id, declaration) => referenced(id, `../../${id}/src/index.js`, declaration),
  'reference, with stale output': (id, declaration) => {
    const home = referenced(id, id, declaration, { exports: './dist/index.js' });
    return { ...home, files: { ...home.files, [`../${id}/dist/index.d.ts`]: 'export interface Thing {}' } };
  },

  package: (id, declaration) => ({ from: id, files: installed(id, {}, { 'index.d.ts': declared(declaration) }) }),
  'package, by exports': (id, declaration) => ({
    from: `@scope/${id}/part`,
    files: installed(
      `@scope/${id}`,
      { exports: { './part': { types: './types/part.d.ts', default: './index.js' } } },
      { 'types/part.d.ts': `export * from './thing.js';`, 'types/thing.d.ts': declared(declaration) },
    ),
  }),
  'package, by typesVersions': (id, declaration) => ({
    from: id,
    files: installed(
      id,
      { types: 'index.d.ts', typesVersions: { '>=5': { '*': ['new/*'] } } },
      { 'index.d.ts': 'export interface Thing {}', 'new/index.d.ts': declared(declaration) },
    ),
  }),
  'package, by a custom condition': (id, declaration) => ({
    from: id,
    files: installed(
      id,
      { exports: { custom: { types: './custom.d.ts', default: './index.js' }, default: './index.js' } },
      { 'index.d.ts': 'export interface Thing {}', 'custom.d.ts': declared(declaration) },
    ),
  }),
  'package, with types for each format': (id, declaration) => ({
    from: id,
    files: installed(
      id,
      { exports: { require: './index.cjs', import: './index.js' } },
      { 'index.cjs': '', 'index.d.cts': 'export interface Thing {}', 'index.d.ts': declared(declaration) },
    ),
  }),
  '@types': (id, declaration) => ({
    from: id,
    files: { ...installed(id, {}, {}), ...inTypes(id, declared(declaration)) },
  }),
  'declare module, in the package': (id, declaration) => ({
    from: id,
    files: installed(id, {}, { 'index.d.ts': wrapped(id, declaration) }),
  }),
  'declare module, in a file that the package refers to': (id, declaration) => ({
    from: id,
    files: installed(
      id,
      {},
      {
        'index.d.ts': `/// <reference path="./more.d.ts" />\ndeclare module '${id}' { export class Other {} }`,
        'more.d.ts': wrapped(id, declaration),
      },
    ),
  }),
  'declare module, in @types': (id, declaration) => ({ from: id, files: inTypes(id, wrapped(id, declaration)) }),
  'declare module, in the project': (id, declaration) => ({
    from: id,
    files: { ...installed(id, {}, {}), [`src/types/${id}.d.ts`]: wrapped(id, declaration) },
  }),
};

/** Each is a file that passes on `name` from a module, and the path by which it exports that. */
export const BARRELS = {
  star: (name, from) => [`export * from '${from}';`, name],
  'star of types': (name, from) => [`export type * from '${from}';`, name],
  named: (name, from) => [`export { ${name} } from '${from}';`, name],
  renamed: (name, from) => [`export { ${name} as Renamed } from '${from}'; export class Thing {}`, 'Renamed'],
  'as a type': (name, from) => [`export type { ${name} } from '${from}';`, name],
  'as the default': (name, from) => [`export { ${name} as default } from '${from}';`, 'default'],
  'imported first': (name, from) => [`import { ${name} as Local } from '${from}'; export { Local };`, 'Local'],
  'in a namespace': (name, from) => [`export * as all from '${from}';`, 'all', `.${name}`],
  'over a star': (name, from) => [`export * from './decoy.js'; export { ${name} as Thing } from '${from}';`, 'Thing'],
};

/** Each gives an import of `name`, and the type that it is then written as. */
export const IMPORTS = {
  plain: (id, name, from) => [`import { ${name} as ${id} } from '${from}';`, id],
  type: (id, name, from) => [`import type { ${name} as ${id} } from '${from}';`, id],
  'inline type': (id, name, from) => [`import { type ${name} as ${id} } from '${from}';`, id],
  namespace: (id, name, from) => [`import * as ${id} from '${from}';`, `${id}.${name}`],
  'namespace of types': (id, name, from) => [`import type * as ${id} from '${from}';`, `${id}.${name}`],
  'import()': (_, name, from) => ['', `import('${from}').${name}`],
};

export const application = (compilerOptions, references) => ({
  'package.json': {
    name: 'app',
    type: 'module',
    exports: { './*': './dist/*.js' },
    imports: {
      '#source/*': './src/*.ts',
      '#built/*': './dist/*.js',
      '#custom/*': { custom: './src/*.ts', default: './nowhere/*.js' },
    },
  },
  'settings/base.json': { compilerOptions: { paths: { '@/*': ['../src/aliased/*', '../src/fallback/*'] } } },
  'tsconfig.json': {
    extends: './settings/base.json',
    compilerOptions: {
      ...{ target: 'es2022', lib: ['es2022'], types: [], jsx: 'preserve', experimentalDecorators: true },
      ...{ rootDir: 'src', outDir: 'dist', rootDirs: ['src', 'src/generated'], customConditions: ['custom'] },
      ...compilerOptions,
    },
    include: ['src'],
    references: references.map((path) => ({ path })),
  },
  'src/decoy.ts': 'export class Thing {}',
  // Keelson's own types are slow to check, and say nothing of which name is which.
  '../node_modules/keelson/index.d.ts': `export interface Token<T> { type?: T }
    export function token<T>(name: string): Token<T>;
    export function injectable(list?: unknown[]): ClassDecorator;
    export function passed(): unknown;`,
});
