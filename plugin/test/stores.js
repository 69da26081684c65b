// Projects in which an import of `Store` leads to one of two classes, by how it is resolved.
// Each prints the class that the import gives, and the one that was injected.

const STORES = {
  'server/index.ts': `export * from './store.ts';`,
  'server/store.ts': `export class Store { kind = 'server'; }`,
  'web/index.ts': `export * from './store.ts';`,
  'web/store.ts': `export class Store { kind = 'web'; }`,
};

export const storesFrom = (specifier, manifest = {}, more = {}) => ({
  ...STORES,
  'package.json': { name: 'shop', type: 'module', ...manifest },
  'user.ts': `import { injectable } from 'keelson'; import type { Store } from '${specifier}';
    @injectable() export class User { store; constructor(store: Store) { this.store = store; } }`,
  'main.ts': `import { Container } from 'keelson'; import { Store } from '${specifier}'; import { User } from './user.ts';
    const { store } = new Container().make(User);
    console.log(new Store().kind, store instanceof Store ? store.kind : 'another');`,
  ...more,
});

export const pathsTo = (folder) => ({ compilerOptions: { paths: { '@store': [`./${folder}/index.ts`] } } });
const choice = (condition) => ({ [condition]: './web/index.ts', default: './server/index.ts' });

export const BY_PLATFORM = storesFrom('shop/store', {
  exports: { './store': { node: './server/index.ts', default: './web/index.ts' } },
});
export const byCondition = (condition) => storesFrom('#store', { imports: { '#store': choice(condition) } });
export const BY_TYPES = storesFrom('#store', {
  imports: { '#store': { types: './server/index.ts', default: './web/index.ts' } },
});
export const BY_BROWSER_FIELD = storesFrom('./server/index.ts', { browser: { './server/index.ts': './web/index.ts' } });
export const BY_ALIAS = storesFrom('@store');
export const BY_ALIAS_OVER_PATHS = storesFrom('@store', {}, { 'tsconfig.json': pathsTo('server') });
export const BY_TSCONFIG = { ...BY_ALIAS_OVER_PATHS, 'tsconfig.web.json': pathsTo('web') };
export const BY_EXTENSION = storesFrom(
  './store',
  {},
  { 'store.ts': 'export abstract class Store {}', 'store.web.ts': `export class Store { kind = 'web'; }` },
);
export const BY_MAIN_FIELD = storesFrom(
  './library',
  {},
  {
    'library/package.json': { type: 'module', main: './server.ts', browser: './web.ts' },
    'library/server.ts': 'export abstract class Store {}',
    'library/web.ts': `export class Store { kind = 'web'; }`,
  },
);

/** An installed package that has the class only in its build for the browser. */
export const BY_INSTALLED_TYPES = storesFrom(
  'stores',
  {},
  {
    'node_modules/stores/package.json': { type: 'module', exports: { node: './node.js', default: './web.js' } },
    'node_modules/stores/node.js': 'export {};',
    'node_modules/stores/node.d.ts': 'export {};',
    'node_modules/stores/web.js': `export class Store { kind = 'web'; }`,
    'node_modules/stores/web.d.ts': 'export class Store {}',
  },
);

/** Node cannot see the class among the exports of the main file, and the other build has no default export. */
export const BY_INSTALLED_BUILD = storesFrom(
  'stores',
  {},
  {
    'node_modules/stores/package.json': { main: 'node.js', module: 'web.mjs', types: 'index.d.ts' },
    'node_modules/stores/node.js': 'module.exports = new (function () { this.Store = class {}; })();',
    'node_modules/stores/web.mjs': `export class Store { kind = 'web'; }`,
    'node_modules/stores/index.d.ts': 'export class Store {}',
  },
);
