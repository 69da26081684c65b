import { expect, inject, test } from 'vitest';
import { folderWith, run } from './project.js';

test('it installs beside any version of a framework', () => {
  const versions = Object.entries({ express: '4.0.0', fastify: '4.0.0', hono: '5.0.0-rc.1', koa: '1.0.0' });
  const cwd = folderWith('peers', {
    'package.json': { dependencies: Object.fromEntries(versions.map(([name]) => [name, `file:./${name}`])) },
    ...Object.fromEntries(versions.map(([name, version]) => [`${name}/package.json`, { name, version }])),
  });
  run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--strict-peer-deps', inject('tarball'));
  expect(run(cwd, 'node', '-p', 'require.resolve("keelson")')).toContain('peers');
});
