import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { type Options, defineConfig } from 'tsup';

const { version } = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string };

const entry = {
  index: 'src/index.ts',
  testing: 'src/testing/index.ts',
  node: 'src/node/index.ts',
  fetch: 'src/http/fetch.ts',
  http: 'src/http/http.ts',
  express: 'src/http/express.ts',
  fastify: 'src/http/fastify.ts',
  hono: 'src/http/hono.ts',
  koa: 'src/http/koa.ts',
};

const cli = 'src/cli/main.ts';
const apart = { 'reflect-before': 'src/metadata/reflect-before.ts' };

/**
 * esbuild writes `var X = class _X`, which renames the class in error messages, and makes every top-level constant a
 * `var`, which the engine cannot fold. This puts both back.
 */
function restoreDeclarations(code: string): { code: string } {
  for (const [, name] of code.matchAll(/^var (\w+) = class _\1\b/gm)) {
    code = code.replace(new RegExp(`\\b_${name}\\b`, 'g'), name!);
  }
  return { code: code.replace(/^var (?=\w+ = (?:class\b|\{|\[|(?:\/\* @__PURE__ \*\/ )?Symbol\b))/gm, 'const ') };
}

type Plugin = NonNullable<Options['esbuildPlugins']>[number];

/** Bundling would move the import of `reflect-metadata` ahead of the code that has to run before it. */
function keepingApart(extension: string): Plugin {
  const external = { path: `./reflect-before.${extension}`, external: true };
  return {
    name: 'keep-apart',
    setup: (build) =>
      build.onResolve({ filter: /reflect-before\.js$/ }, ({ kind }) => (kind === 'entry-point' ? undefined : external)),
  };
}

/** Node is quicker to load one file than several. With every entry importing all of the core, it ends up in one. */
const oneCore: Plugin = {
  name: 'one-core',
  setup(build) {
    const entries = [...Object.values(entry), cli].map((path) => resolve(path));
    const core = JSON.stringify(resolve(entry.index));
    build.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      entries.includes(path) ? { contents: `${readFileSync(path, 'utf8')}\nimport ${core};`, loader: 'ts' } : undefined,
    );
  },
};

/** The light build has a name only in an `exports` map, which Jest 27 and older resolvers do not read. */
const fullPolyfill: Plugin = {
  name: 'full-polyfill',
  setup: (build) =>
    build.onResolve({ filter: /^reflect-metadata\/lite$/ }, () => ({ path: 'reflect-metadata', external: true })),
};

const common: Options = {
  target: 'es2022',
  splitting: true,
  treeshake: true,
  removeNodeProtocol: false,
  plugins: [{ name: 'restore-declarations', renderChunk: restoreDeclarations }],
};

/** A resolver that ignores `exports`, such as Jest 27's, looks for `keelson/testing` in a folder of that name. */
function writeSignpost(name: string): void {
  mkdirSync(name, { recursive: true });
  writeFileSync(`${name}/package.json`, `{ "type": "commonjs", "main": "../dist/${name}.cjs" }\n`);
}

/**
 * On Node, `import` gets a thin module over the CommonJS build, so a process has one Keelson however it is loaded. The
 * types are shared the same way. Bundlers get the ES build, which they can shake.
 */
function writeWrappers(): Promise<void> {
  const require = createRequire(`${process.cwd()}/`);
  for (const name of Object.keys(entry)) {
    const names = Object.keys(require(`./dist/${name}.cjs`) as object).join(', ');
    writeFileSync(
      `dist/${name}.node.js`,
      `import keelson from './${name}.cjs';\nexport const { ${names} } = keelson;\n`,
    );
    writeFileSync(`dist/${name}.d.ts`, `export * from './${name}.cjs';\n`);
    if (name !== 'index') writeSignpost(name);
  }
  return Promise.resolve();
}

// The two builds run side by side, so neither may clean the folder.
rmSync('dist', { recursive: true, force: true });

export default defineConfig([
  { ...common, entry: { ...entry, ...apart }, format: 'esm', esbuildPlugins: [keepingApart('js')] },
  {
    ...common,
    entry: { ...entry, ...apart, cli },
    esbuildPlugins: [keepingApart('cjs'), oneCore, fullPolyfill],
    // Otherwise tsup marks it external before fullPolyfill is asked.
    noExternal: ['reflect-metadata/lite'],
    format: 'cjs',
    define: { KEELSON_VERSION: JSON.stringify(version) },
    dts: { entry, banner: '/// <reference lib="esnext.disposable" />', compilerOptions: { ignoreDeprecations: '6.0' } },
    onSuccess: writeWrappers,
  },
]);
