import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { transform } from 'esbuild';
import { build as tsup } from 'tsup';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const tsconfigRaw = readFileSync('tsconfig.json', 'utf8');

const adapters = ['fetch', 'http', 'express', 'fastify', 'hono', 'koa'];
const entries = {
  index: 'src/index.ts',
  testing: 'src/testing/index.ts',
  node: 'src/node/index.ts',
  ...Object.fromEntries(adapters.map((name) => [name, `src/http/${name}.ts`])),
};

/** Compiles a file at a time. As a bundler, esbuild would rename classes and turn constants into variables. */
const typescript = {
  name: 'typescript',
  resolveId: (id, importer) => (id.startsWith('.') ? resolve(dirname(importer), id.replace(/js$/, 'ts')) : null),
  async transform(code) {
    const define = { KEELSON_VERSION: JSON.stringify(version) };
    return (await transform(code, { loader: 'ts', target: 'es2022', tsconfigRaw, define })).code;
  },
};

/** Node is quicker to load one file than several, so all that `keelson` itself exports is in one. */
function manualChunks(id) {
  const path = relative('src', id);
  // Within a file, the import of reflect-metadata would move ahead of the code that has to run before it.
  if (path.endsWith('reflect-before.ts')) return 'reflect-before';
  return /^(index\.ts|cli|http|node|testing)\b/.test(path) ? undefined : 'core';
}

/**
 * On Node, `import` gets a thin module over the CommonJS build, so a process has one Keelson however it is loaded. The
 * types are shared the same way. Bundlers get the ES build, which they can shake.
 */
const wrappers = {
  name: 'wrappers',
  writeBundle(_, files) {
    for (const name of Object.keys(entries)) {
      const names = files[`${name}.cjs`].exports.join(', ');
      writeFileSync(
        `dist/${name}.node.js`,
        `import keelson from './${name}.cjs';\nexport const { ${names} } = keelson;\n`,
      );
      writeFileSync(`dist/${name}.d.ts`, `export * from './${name}.cjs';\n`);
      if (name === 'index') continue;
      // A resolver that ignores `exports`, such as Jest 27's, looks for `keelson/testing` in a folder of that name.
      mkdirSync(name, { recursive: true });
      writeFileSync(`${name}/package.json`, `{ "type": "commonjs", "main": "../dist/${name}.cjs" }\n`);
    }
  },
};

const types = {
  name: 'types',
  writeBundle: () =>
    tsup({
      entry: entries,
      format: 'cjs',
      dts: {
        only: true,
        banner: '/// <reference lib="esnext.disposable" />',
        compilerOptions: { ignoreDeprecations: '6.0' },
      },
      config: false,
      silent: true,
    }),
};

const build = (input, extension, output) => ({
  input,
  external: /^(node:|reflect-metadata)/,
  plugins: [typescript],
  output: {
    dir: 'dist',
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `chunk-[name].${extension}`,
    manualChunks,
    minifyInternalExports: false,
    hoistTransitiveImports: false,
    ...output,
  },
});

rmSync('dist', { recursive: true, force: true });

export default [
  build(entries, 'js', { format: 'es' }),
  build({ ...entries, cli: 'src/cli/main.ts' }, 'cjs', {
    format: 'cjs',
    externalLiveBindings: false,
    // The light build has a name only in an `exports` map, which Jest 27 and older resolvers do not read.
    paths: { 'reflect-metadata/lite': 'reflect-metadata' },
    plugins: [wrappers, types],
  }),
];
