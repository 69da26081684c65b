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

/** A folder with the program and the library in one file, bundle.js. */
function bundled(name, source) {
  const cwd = folderWith(name, { 'main.js': source });
  const flags = ['--bundle', '--format=esm', '--platform=node', '--outfile=bundle.js', '--log-level=error'];
  run(cwd, tool('esbuild'), 'main.js', ...flags);
  return cwd;
}

test("an error's stack starts at the program's call", () => {
  for (const [name, stack] of stacksFrom(folderWith('stacks', { 'main.js': program }), 'main.js')) {
    expect(stack).toMatch(/^ContainerError: /);
    expect(stack.match(/^ +at .*/m)[0]).toContain(name);
  }
});

test("in a bundle, the stack reaches the program's call", () => {
  for (const [name, stack] of stacksFrom(bundled('stacks-bundled', program), 'bundle.js')) {
    if (name !== 'afterWaiting') expect(stack).toContain(name);
  }
});

const throwing = `import { Container, injecting } from 'keelson';
  class Broken { constructor() { throw new RangeError('no port') } }
  const stacks = [];
  for (const compile of [false, 'eager']) {
    const container = new Container({ compile }).bind('d0', Broken);
    for (let at = 1; at < 12; at++) container.bind('d' + at, injecting(['d' + (at - 1)], () => {}));
    function startUp() { container.make('d11') }
    try { startUp() } catch ({ stack }) { stacks.push(stack) }
  }
  console.log(JSON.stringify(stacks));`;

test.each([
  ['the package', () => run(folderWith('own-stacks', { 'main.js': throwing }), 'node', 'main.js')],
  ['a bundle', () => run(bundled('own-stacks-bundled', throwing), 'node', 'bundle.js')],
])("from %s, the stack of a constructor's own error reaches the caller of make", (_, output) => {
  const whole = expect.stringMatching(/^RangeError: no port\n +at new Broken [^]*\n +at startUp /);
  expect(JSON.parse(output())).toEqual([whole, whole]);
});
