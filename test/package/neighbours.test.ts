import { cpSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { folderWith, project, run } from './project.js';

test('a library with its own copy of Keelson reaches the application', () => {
  const cwd = folderWith('own-copy', {
    'main.cjs': `const [ours, theirs] = [require('keelson'), require('./copy')];
      const app = new ours.Application({ config: { port: 80 } }).supplied('user');
      class Mail extends theirs.ServiceProvider { singletons = [['mail', () => ({ send: () => 'sent' })]] }
      app.register(Mail);
      console.log(
        [app.make(theirs.Container), app.make(theirs.Application), theirs.app()].every((each) => each === app),
        app.make(theirs.Config).get('port'),
        app.make(theirs.Dispatcher) === app.make('events'),
        theirs.facade('mail').send(),
        theirs.named('a', 'b') === ours.named('a', 'b'),
      );
      try { new theirs.Pipeline(app) } catch (error) { console.log(/second installed copy/.test(error.message)) }
      require('keelson/node').runInScope(app, (scope) => console.log(scope.instance('user', 'ada') === theirs.app('user')));`,
  });
  cpSync(join(project, 'node_modules/keelson'), join(cwd, 'copy'), { recursive: true });
  expect(run(cwd, 'node', 'main.cjs')).toBe('true 80 true sent true\ntrue\ntrue\n');
});

test('a Reflect polyfill that was loaded first keeps its metadata, in Node and in a bundle', () => {
  const polyfill = createRequire(import.meta.url).resolve('@abraham/reflection');
  const files = (path) => ({
    'first.mjs': `import ${JSON.stringify(path)};
      export class Db {}
      export class Users { constructor(db) { this.db = db } }
      Reflect.defineMetadata('design:paramtypes', [Db], Users);`,
    'main.mjs': `import { Db, Users } from './first.mjs';
      import { Container } from 'keelson';
      console.log(Reflect.getMetadata('design:paramtypes', Users).length, new Container().make(Users).db instanceof Db);`,
  });
  expect(run(folderWith('polyfill', files(pathToFileURL(polyfill))), 'node', 'main.mjs')).toBe('1 true\n');
  const cwd = folderWith('bundled-polyfill', files(polyfill));
  buildSync({ absWorkingDir: cwd, entryPoints: ['main.mjs'], bundle: true, format: 'esm', outfile: 'bundle.mjs' });
  expect(run(cwd, 'node', 'bundle.mjs')).toBe('1 true\n');
});
