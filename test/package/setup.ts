// Builds and packs the package once, and installs the tarball in a temporary project as a user would.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

export default function setup({ provide }) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'keelson-')));
  execFileSync('npm', ['pack', '--silent', '--pack-destination', folder]);
  const tarball = join(folder, readdirSync(folder)[0]);
  const project = join(folder, 'project');
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  execFileSync('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', tarball], { cwd: project });
  // The frameworks and types that a user would have installed beside it.
  for (const name of ['@hono', '@types', 'express', 'fastify', 'hono', 'koa', 'tsx', 'vitest', 'zod']) {
    symlinkSync(resolve('node_modules', name), join(project, 'node_modules', name));
  }
  const bin = (name) => join(project, 'node_modules/.bin', name);
  for (const name of ['tsc', 'tsx', 'vitest']) symlinkSync(resolve('node_modules/.bin', name), bin(name));
  provide('tarball', tarball);
  provide('project', project);
  return () => rmSync(folder, { recursive: true, force: true });
}
