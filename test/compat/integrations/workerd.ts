// Runs a Worker in workerd, the runtime of Cloudflare Workers, on loopback.
import { dirname, resolve } from 'node:path';
import { PassThrough } from 'node:stream';
import { build } from 'esbuild';
import { Miniflare, supportedCompatibilityDate } from 'miniflare';
import { bundling } from '../../servers/runtimes.js';

/** The oldest compatibility date that the manual allows, and the newest that this workerd knows. */
export const dates = ['2022-11-30', supportedCompatibilityDate];

/** Bundles `source`, and serves it once with each of `settings`. Clients reach workerd itself, and not a proxy. */
export async function startWorkers(source, settings = [{}]) {
  const external = ['node:*', 'cloudflare:*'];
  const { outputFiles } = await build({ ...bundling, ...source, write: false, external, conditions: ['workerd'] });
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  const workers = settings.map((own, at) => ({
    name: `worker-${at}`,
    modules: [{ type: 'ESModule', path: 'worker.mjs', contents: outputFiles[0].text }],
    compatibilityDate: supportedCompatibilityDate,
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

/** Runs the service of the server tests, and gives what `asProcess` gives for a process. */
export async function workerd({ file }, hear) {
  const paused = new Map();
  const TEST = (request) =>
    new Promise((resolve) => {
      const id = request.headers.get('x-id');
      paused.set(id, () => resolve(new Response()));
      hear(id, 'paused');
    });
  const platform = { path: resolve('test/servers/service/platform-workerd.ts') };
  const replace = ({ resolveDir }) => (resolveDir === dirname(platform.path) ? platform : undefined);
  const setup = (bundler) => bundler.onResolve({ filter: /^\.\/platform\.js$/ }, replace);
  const { ports, ...running } = await startWorkers(
    { entryPoints: [`test/servers/service/${file}.ts`], plugins: [{ name: 'platform', setup }] },
    [{ serviceBindings: { TEST } }, { bindings: { IS_BARE: true } }],
  );
  hear('ports', { port: ports[0], bare: ports[1] });
  return { ...running, command: (id) => paused.get(id)() };
}
