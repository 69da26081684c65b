import { expect, test } from 'vitest';
import { folderWith, run, tool } from './project.js';

const program = `import { Application, facade, injecting, lazy, resolve } from 'keelson';
  const app = new Application().supplied('user').bind('slow', async () => await 0);
  app.bind('d0', injecting(['missing'], () => {}));
  for (let at = 1; at < 8; at++) app.bind('d' + at, injecting(['d' + (at - 1)], () => {}));
  app.bind('nested', function byFactory(c) { return c.make('d7') });
  app.bind('late', injecting(['slow', 'needsUser'], () => {}));
  app.beforeResolving('needsUser', async () => await 0).bind('needsUser', injecting(['user'], () => {}));
  const callers = {
    byMake() { app.make('d7') },
    byResolve() { resolve('d7') },
    byCall() { app.call(injecting(['d7'], () => {})) },
    byLazy() { app.make(lazy('d7'))() },
    byFacade() { facade('d7').anything() },
    byBind() { app.bind(undefined) },
    byFactory() { app.make('nested') },
    async byMakeAsync() { await app.makeAsync('d7') },
    async afterWaiting() { await app.createScope().makeAsync('late') },
  };
  const stacks = {};
  for (const [name, call] of Object.entries(callers)) {
    try { await call() } catch ({ stack }) { stacks[name] = stack }
  }
  console.log(JSON.stringify({ stacks, limit: Error.stackTraceLimit }));`;

function stacksFrom(cwd, file) {
  const { stacks, limit } = JSON.parse(run(cwd, 'node', file));
  expect([Object.keys(stacks).length, limit]).toEqual([9, 10]);
  return Object.entries(stacks);
}

test("an error's stack starts at the program's call", () => {
  for (const [name, stack] of stacksFrom(folderWith('stacks', { 'main.js': program }), 'main.js')) {
    expect(stack).toMatch(/^ContainerError: /);
    expect(stack.match(/^ +at .*/m)[0]).toContain(name);
  }
});

test("in a bundle, the stack reaches the program's call", () => {
  const cwd = folderWith('stacks-bundled', { 'main.js': program });
  run(
    cwd,
    tool('esbuild'),
    'main.js',
    '--bundle',
    '--format=esm',
    '--platform=node',
    '--outfile=bundle.js',
    '--log-level=error',
  );
  for (const [name, stack] of stacksFrom(cwd, 'bundle.js')) if (name !== 'afterWaiting') expect(stack).toContain(name);
});
