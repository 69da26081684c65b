import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

/** The bytes that the container and its decorators add to a browser's bundle, minified and gzipped. */
export function coreSize() {
  const contents = `export { Container, token, contract, inject, injectable, scoped, singleton } from 'keelson';`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  const { outputFiles } = buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false });
  return gzipSync(outputFiles[0].text, { level: 9 }).length;
}
