// Runs a Worker in workerd, the runtime of Cloudflare Workers, on loopback.
import { PassThrough } from 'node:stream';
import { build } from 'esbuild';
import { Miniflare } from 'miniflare';

const adapters = ['fetch', 'http', 'express', 'fastify', 'hono', 'koa'];

/** Options for esbuild that bundle Keelson from its source. */
export const bundling = {
  bundle: true,
  format: 'esm',
  target: 'es2022',
  alias: {
    keelson: './src/index.ts',
    'keelson/node': './src/node/index.ts',
    ...Object.fromEntries(adapters.map((name) => [`keelson/${name}`, `./src/http/${name}.ts`])),
  },
};

/** Bundles `source`, and serves it once with each of `settings`. Clients reach workerd itself, and not a proxy. */
export async function startWorkers(source, settings = [{}]) {
  const external = ['node:*', 'cloudflare:*'];
  const { outputFiles } = await build({ ...bundling, ...source, write: false, external, conditions: ['workerd'] });
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  const workers = settings.map((own, at) => ({
    name: `worker-${at}`,
    modules: [{ type: 'ESModule', path: 'worker.mjs', contents: outputFiles[0].text }],
    compatibilityDate: '2026-04-01',
    compatibilityFlags: ['nodejs_compat'],
    unsafeDirectSockets: [{ host: '127.0.0.1' }],
    ...own,
  }));
  const handleRuntimeStdio = (out, errors) => void (out.pipe(stdout), errors.pipe(stderr));
  const miniflare = new Miniflare({ cf: false, host: '127.0.0.1', handleRuntimeStdio, workers });
  const urls = await Promise.all(workers.map(({ name }) => miniflare.unsafeGetDirectURL(name)));
  async function stop() {
    await miniflare.dispose();
    for (const output of [stdout, stderr]) output.end();
  }
  return { ports: urls.map(({ port }) => Number(port)), stdout, stderr, stop };
}
