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
      tags: [{ name: 'slow', description: 'Left to `npm run test:all`.', timeout: 600_000 }],
      ...more,
    },
  };
}

/** What `npm test` runs, apart from the tests tagged `slow` and the files that `slowFiles` names. */
function everyday(slowFiles: (...names: string[]) => string[]): object[] {
  return [
    // The behaviour suite runs once for each way that a plan can run.
    project('interpreted', 'behaviour', { env: { KEELSON_MODE: 'interpreted' } }),
    project('compiled', 'behaviour', { env: { KEELSON_MODE: 'compiled' } }),
    project('properties', 'properties', { isolate: true, exclude: slowFiles('steady-results') }),
    project('inspection', 'inspection'),
    // Frameworks patch globals and prototypes.
    project('servers', 'servers', { isolate: true }),
    project('package', 'package', {
      globalSetup: 'test/package/setup.ts',
      exclude: slowFiles('!(api|install|neighbours|stacks)'),
    }),
    project('plugin', 'plugin', {
      include: ['plugin/test/*.test.ts'],
      globalSetup: 'plugin/test/setup.ts',
      exclude: slowFiles(
        'bundler-resolution',
        'checker',
        'commonjs',
        'cycles',
        'own-source',
        'random-programs',
        'resolution',
        'wire',
        'wire-files',
      ),
    }),
  ];
}

/** What `npm run test:all` adds. `integrations` and `soak` need the tools that test/compat installs. */
const others = [
  project('no-eval', 'behaviour', { env: { KEELSON_MODE: 'no-eval' } }, ['--disallow-code-generation-from-strings']),
  // The behaviour suite again for each minifier, since no result may depend on a name or on how a function is written.
  ...Object.entries(minifiers).map(([name, plugins]) => ({
    ...project(name, 'behaviour', { env: { KEELSON_MODE: 'compiled', KEELSON_MINIFIER: name } }),
    plugins: [plugins()],
  })),
  project('migration', 'migration'),
  project('differential', 'differential', { isolate: true }),
  project('integrations', 'compat/integrations', {
    include: ['test/compat/integrations/*.test.ts', 'test/servers/rule.test.ts'],
    provide: { targets: '../compat/integrations/targets.js' },
    isolate: true,
  }),
  // Long runs that watch the heap.
  project('soak', 'soak', { isolate: true }),
];

export default defineConfig(({ mode }) => {
  const isQuick = mode === 'quick';
  // The workers inherit this, and property tests then play fewer cases.
  if (isQuick) process.env.KEELSON_QUICK = 'true';
  const slowFiles = (...names: string[]): string[] => (isQuick ? names.map((name) => `**/${name}.test.ts`) : []);
  return {
    test: {
      // The default leaves one core idle, which on a machine with two runs the files one at a time.
      maxWorkers: availableParallelism(),
      projects: [...everyday(slowFiles), ...(isQuick ? [] : others)],
    },
  };
});
