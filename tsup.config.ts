import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Options, defineConfig } from 'tsup';

const { version } = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string };

const adapters = ['fetch', 'http', 'express', 'fastify', 'hono', 'koa'];
const entry = {
  index: 'src/index.ts',
  testing: 'src/testing/index.ts',
  node: 'src/node/index.ts',
  ...Object.fromEntries(adapters.map((name) => [name, `src/http/${name}.ts`])),
};
const cli = 'src/cli/main.ts';
const reflectBefore = { 'reflect-before': 'src/metadata/reflect-before.ts' };

/** Decides which code shares a file. */
const chunks: NonNullable<Options['esbuildPlugins']>[number] = {
  name: 'chunks',
  setup(build) {
    // Node is quicker to load one file than several. When every entry imports all of the core, that ends up in one.
    const entries = [...Object.values(entry), cli].map((path) => resolve(path));
    const core = `import ${JSON.stringify(resolve(entry.index))};`;
    build.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      entries.includes(path) ? { contents: readFileSync(path, 'utf8') + core, loader: 'ts' } : undefined,
    );
    // Within a file, the import of reflect-metadata would move ahead of the code that has to run before it.
    const path = `./reflect-before${build.initialOptions.outExtension!['.js']}`;
    build.onResolve({ filter: /reflect-before\.js$/ }, () => ({ path, external: true }));
  },
};

/** Replaces each whole word. */
const rename = (code: string, from: string, to: string): string => code.replace(new RegExp(`\\b${from}\\b`, 'g'), to);

/** Puts back what esbuild changes as it bundles, where a program could tell. */
function restoreDeclarations(code: string): { code: string } {
  // `var X = class _X` would be called _X in errors.
  for (const [, name] of code.matchAll(/^var (\w+) = class _\1\b/gm)) code = rename(code, `_${name}`, name!);
  // A parameter can be passed by name, so a constructor's `app` must not become `app2` for the sake of `app()`.
  code = code.replace(/^ {2}constructor\((.*)\) \{$[^]*?^ {2}\}$/gm, (constructor, parameters: string) => {
    const renamed = [...parameters.matchAll(/(?<=^|, )([a-z]+)\d+\b/gi)];
    return renamed.reduce((text, [from, to]) => rename(text, from, to!), constructor);
  });
  // The engine folds a class or a constant into the code that uses it, but not a `var`.
  return { code: code.replace(/^var (?=[A-Z]\w* = )/gm, 'const ') };
}

function mendCommonJs(code: string): string {
  return (
    code
      // The light build has a name only in an `exports` map, which Jest 27 and older resolvers do not read.
      .replace("require('reflect-metadata/lite')", "require('reflect-metadata')")
      // A bundler that ignores the `module` condition puts this build in an ES bundle, where `require` throws.
      .replace(
        /^var (\w+) = require\(('node:.+')\);$/gm,
        'var $1; try { $1 = require($2); } catch { $1 = process.getBuiltinModule($2); }',
      )
      .replace(/^require\('node:.+'\);\n/gm, '')
      // A test can replace a plain export with a spy, but not a getter.
      .replace(/^Object\.defineProperty\(exports, "(\w+)", \{[^}]+ return (\S+); \}\n\}\);$/gm, 'exports.$1 = $2;')
  );
}

/**
 * On Node, `import` gets a thin module over the CommonJS build, so a process has one Keelson however it is loaded. The
 * types are shared the same way. Bundlers get the ES build, which they can shake.
 */
function writeWrappers(name: string): void {
  const names = readFileSync(`dist/${name}.cjs`, 'utf8').match(/(?<=^exports\.)\w+/gm)!;
  const wrapper = `import keelson from './${name}.cjs';\nexport const { ${names.join(', ')} } = keelson;\n`;
  writeFileSync(`dist/${name}.node.js`, wrapper);
  writeFileSync(`dist/${name}.d.ts`, `import './index.js';\nexport * from './${name}.cjs';\n`);
  if (name === 'index') return;
  // A resolver that ignores `exports`, such as Jest 27's, looks for `keelson/testing` in a folder of that name.
  mkdirSync(name, { recursive: true });
  writeFileSync(`${name}/package.json`, `{ "type": "commonjs", "main": "../dist/${name}.cjs" }\n`);
}

const common: Options = {
  target: 'es2022',
  splitting: true,
  treeshake: true,
  removeNodeProtocol: false,
  esbuildPlugins: [chunks],
  plugins: [{ name: 'restore-declarations', renderChunk: restoreDeclarations }],
};

// The two builds run side by side, so neither may clean the folder.
rmSync('dist', { recursive: true, force: true });

export default defineConfig([
  { ...common, format: 'esm', entry: { ...entry, ...reflectBefore } },
  {
    ...common,
    format: 'cjs',
    entry: { ...entry, ...reflectBefore, cli },
    define: { KEELSON_VERSION: JSON.stringify(version) },
    dts: {
      entry,
      // The import lets the compiler name the core's types in a project that imports only another entry point.
      banner: `/// <reference lib="esnext.disposable" />\nimport './index.cjs';`,
      compilerOptions: { ignoreDeprecations: '6.0' },
    },
    async onSuccess() {
      for (const file of readdirSync('dist').filter((name) => name.endsWith('.cjs'))) {
        writeFileSync(`dist/${file}`, mendCommonJs(readFileSync(`dist/${file}`, 'utf8')));
      }
      Object.keys(entry).forEach(writeWrappers);
    },
  },
]);
