import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import everything from '../../vitest.config.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const QUICK = ['interpreted', 'compiled', 'inspection'];

export default defineConfig((env) => ({
  test: {
    projects: everything(env)
      .test.projects.filter(({ test }) => QUICK.includes(test.name))
      // Stryker runs tests in threads, which take no flags.
      .map((project) => ({
        ...project,
        root,
        test: { ...project.test, execArgv: [], setupFiles: ['test/mutation/expose-gc.ts'] },
      })),
  },
}));
