import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { minifiers } from './test/support/minifiers.js';

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

const alias = [
  { find: /^keelson$/, replacement: source('index.ts') },
  { find: /^keelson\/(testing|node)$/, replacement: source('$1/index.ts') },
  { find: /^keelson\/(fetch|http|express|fastify|hono|koa)$/, replacement: source('http/$1.ts') },
];

function project(name: string, folders: string, more: object = {}, flags: string[] = []): object {
  return {
    resolve: { alias },
    test: {
      name,
      include: [`test/${folders}/*.test.ts`],
      testTimeout: 180_000,
      hookTimeout: 300_000,
      // Files share a process and its modules, so a test puts back whatever it changes.
      isolate: false,
      expect: { requireAssertions: true },
      execArgv: ['--expose-gc', ...flags],
      // For a long test that needs the set-up of its own folder.
      tags: [{ name: 'soak', description: 'Left to `npm run test:soak`.', timeout: 600_000 }],
      ...more,
    },
  };
}

export default defineConfig({
  test: {
    // The default leaves one core idle, which on a machine with two runs the files one at a time.
    maxWorkers: availableParallelism(),
    projects: [
      // The behaviour suite runs once for each way that a plan can run.
      project('interpreted', 'behaviour', { env: { KEELSON_MODE: 'interpreted' } }),
      project('compiled', 'behaviour', { env: { KEELSON_MODE: 'compiled' } }),
      project('no-eval', 'behaviour', { env: { KEELSON_MODE: 'no-eval' } }, [
        '--disallow-code-generation-from-strings',
      ]),
      // And once for each minifier, since no result may depend on a name or on how a function is written.
      ...Object.entries(minifiers).map(([name, plugins]) => ({
        ...project(name, 'behaviour', { env: { KEELSON_MODE: 'compiled', KEELSON_MINIFIER: name } }),
        plugins: [plugins()],
      })),
      project('properties', 'properties', { isolate: true }),
      project('inspection', 'inspection'),
      project('migration', 'migration'),
      // Frameworks patch globals and prototypes.
      project('servers', 'servers', { isolate: true }),
      project('package', 'package', { globalSetup: 'test/package/setup.ts' }),
      project('plugin', 'plugin', { include: ['plugin/test/*.test.ts'], globalSetup: 'plugin/test/setup.ts' }),
      // Long runs that watch the heap. `npm test` leaves them to `npm run test:soak`.
      project('soak', 'soak', { isolate: true }),
    ],
  },
});
