import { cpSync } from 'node:fs';
import { describe, test } from 'node:test';
import { NODE_20, NODE_24, createProject, exec, here, outside, tool } from './workspace.js';

const VERSIONS = {
  // It knows nothing of `exports` in a package.json, and on Node 20 its realm has no `Symbol.dispose`.
  27: { home: 'jest27', jest: () => outside('jest27/node_modules/jest/bin/jest.js') },
  30: { home: 'bare', jest: () => tool('jest/bin/jest.js') },
};

const config = { testMatch: ['**/*.spec.cjs'], moduleFileExtensions: ['js', 'cjs', 'json'], transform: {} };

for (const [version, { home, jest }] of Object.entries(VERSIONS)) {
  describe(`Jest ${version}`, () => {
    for (const [major, node] of Object.entries({ 20: NODE_20, 24: NODE_24 })) {
      test(`loads every entry point and closes Node's own resources, on Node ${major}`, async () => {
        const files = { 'jest.config.json': config };
        const project = createProject(`Jest ${version} on ${major}`, { type: 'commonjs', home, files });
        cpSync(here('jest'), project, { recursive: true });
        await exec(project, [node, jest(), '--no-watchman', '--runInBand', '--cacheDirectory=cache']);
      });
    }
  });
}
