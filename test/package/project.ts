import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, inject } from 'vitest';

export const project = inject('project');
export const tool = (name) => resolve('node_modules/.bin', name);

/** Writes files into a folder of the project that has the package installed. */
export function folderWith(name, files) {
  for (const [path, content] of Object.entries(files)) {
    const file = join(project, name, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
  }
  return join(project, name);
}

export const attempt = (cwd, command, ...args) => spawnSync(command, args, { cwd, encoding: 'utf8', maxBuffer: 1e8 });

/** Runs a command that must succeed, and gives its output. */
export function run(cwd, command, ...args) {
  const { status, stdout, stderr } = attempt(cwd, command, ...args);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

export const tsconfig = (more = {}) => ({
  compilerOptions: {
    target: 'ES2022',
    module: 'NodeNext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    ...more,
  },
});
