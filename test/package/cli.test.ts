import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attempt, folderWith, project } from './project.js';

const job = (checks) => `import { Container } from 'keelson';
  class Ship { static inject = ['job']; }
  export const checks = ${checks};
  export default new Container().supplied('job').supplied('user');`;

const cwd = folderWith('cli', {
  'sound.js': `import { Container } from 'keelson';
    class Db {}
    class Controller { static inject = ['db']; constructor(db) {} }
    console.log('noise');
    setInterval(() => {}, 1000);
    export const roots = [Controller];
    export default async () => new Container().singleton('db', Db);`,
  'faulty.cjs': `module.exports = new (require('keelson').Container)().bind('a', 'missing');`,
  'typed.ts': `import { Container } from 'keelson'; enum Name { Db = 'db' } export default new Container().bind(Name.Db, class Db {});`,
  'empty.js': `import { Application } from 'keelson'; export default new (class App extends Application {})();`,
  'decorated.js': `import { Application, injectable } from 'keelson';
    injectable(['missing'])(class Controller { constructor(missing) {} });
    export default new Application();`,
  'unchecked.js': `import { Container } from 'keelson'; export default new Container().bind('a', () => 1);`,
  'two-warnings.js': `import { Container } from 'keelson';
    const container = new Container().bind('a', () => 1);
    container.when(class Report {}).needs('absent').giveValue(1);
    export default container;`,
  'boot.js': `import { Application, ServiceProvider, injectable } from 'keelson';
    class Provider extends ServiceProvider { boot(missing) {} }
    injectable(['missing'])(Provider.prototype, 'boot', Object.getOwnPropertyDescriptor(Provider.prototype, 'boot'));
    export const roots = [class Controller {}];
    export default new Application({ providers: [Provider] });`,
  'request.js': `import { Container } from 'keelson';
    const adapters = await Promise.all(['express', 'fastify', 'hono', 'koa'].map((name) => import('keelson/' + name)));
    const tokens = adapters.flatMap(Object.entries).filter(([name]) => name.startsWith('Http')).map(([, token]) => token);
    export const roots = [class Controller { static inject = tokens; }];
    export default new Container();`,
  'captive.js': `import { Container } from 'keelson';
    import { HttpRequest } from 'keelson/fastify';
    export default new Container().singleton(class Audit { static inject = [HttpRequest]; });`,
  'job.js': job(`[{ roots: [Ship], supplied: ['job'] }]`),
  'two-jobs.js': job(`[{ roots: [Ship], supplied: ['job'] }, { roots: [Ship], supplied: ['user'] }]`),
  'bad-checks.js': job(`[{ roots: [Ship], supplied: 'job' }]`),
  'other-checks.js': job(`[{ name: 'database', isUp: () => true }]`),
  'stalls.js': 'await new Promise(() => {});',
  'waits.js': 'export default () => new Promise(() => setInterval(() => {}, 1000));',
  'exits.js': 'process.exit(0);',
  'wrong.js': 'export default 42;',
  'throws.js': 'throw new Error("no database");',
});
const command = join(project, 'node_modules/.bin/keelson');
const keelson = (line) => attempt(cwd, command, ...line.split(' ').filter(Boolean));

test.each([
  ['--help', 0, /^Usage:/],
  ['--version', 0, `${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`],
  ['check sound.js', 0, /^0 problems, 0 warnings\.\n$/],
  ['check faulty.cjs', 1, /^error NOT_BOUND: Nothing is bound to 'missing'.*1 problem,/s],
  ['check sound.js --strict --all', 0, /^0 problems, 0 warnings\.\n$/],
  ['check empty.js', 0, /^warning NOTHING_CHECKED: .*--all.*1 warning\./s],
  ['check empty.js --all --strict', 1, /0 problems, 1 warning\./],
  ['check decorated.js --all', 1, /^error NOT_BOUND: .*Controller.*1 problem, 0 warnings/s],
  ['check unchecked.js', 0, /^warning UNCHECKED/],
  ['check unchecked.js --strict', 1, /^warning UNCHECKED/],
  ['check unchecked.js --strict --allow UNCHECKED', 0, /^warning UNCHECKED.*1 warning/s],
  ['check two-warnings.js --strict --allow UNCHECKED', 1, /0 problems, 2 warnings/],
  ['check two-warnings.js --strict --allow UNCHECKED --allow UNUSED_RULE --json', 0, /"ok": true/],
  ['check empty.js --strict --allow NOTHING_CHECKED', 0, /^warning NOTHING_CHECKED/],
  ['check faulty.cjs --strict --allow UNCHECKED', 1, /^error NOT_BOUND/],
  ['check boot.js', 1, /^error NOT_BOUND: .*'missing'/],
  ['check request.js', 0, /^0 problems, 0 warnings/],
  ['check captive.js', 1, /^error CAPTIVE: .*HttpRequest/],
  ['check job.js --strict', 0, /^0 problems, 0 warnings/],
  ['check two-jobs.js', 1, /^error NOT_BOUND: .*Ship → 'job'.*1 problem,/s],
  ['check other-checks.js --strict', 0, /^0 problems, 0 warnings/],
  ['graph sound.js', 0, /^flowchart LR.*Controller/s],
  ['graph faulty.cjs --format dot', 1, /^digraph.*NOT_BOUND/s],
  ['explain sound.js Controller', 0, /^Controller \(transient\)\n└─ db = 'db' \(singleton\)/],
  ['explain faulty.cjs a', 1, /✗ NOT_BOUND/],
])('keelson %s', (line, status, output) => {
  expect(keelson(line)).toMatchObject({ status, stdout: expect.stringMatching(output) });
});

test('check says how many keys it checked', () => {
  expect(keelson('check sound.js').stderr).toContain('Checked 3 keys.');
  expect(JSON.parse(keelson('check sound.js --json').stdout).checked).toBe(3);
});

test('check does not advise --all when it was given', () => {
  const { stdout } = keelson('check empty.js --all');
  expect(stdout).toMatch(/^warning NOTHING_CHECKED/);
  expect(stdout).not.toContain('--all');
});

test('JSON output is all that is on stdout', () => {
  expect(JSON.parse(keelson('check faulty.cjs --json').stdout)).toMatchObject({
    ok: false,
    problems: [{ code: 'NOT_BOUND', path: ["'a'", "'missing'"] }],
  });
  expect(JSON.parse(keelson('graph sound.js --format json').stdout).nodes).toHaveLength(3);
});

test.each([
  ['', 'Name a command'],
  ['lint sound.js', 'no command lint'],
  ['check', 'takes a module'],
  ['check sound.js --nope', "Unknown option '--nope'"],
  ['graph sound.js --format png', 'no format png'],
  ['check absent.js', 'no file absent.js'],
  ['check wrong.js', 'must be a container'],
  ['check bad-checks.js', '"checks" of bad-checks.js must be { roots, supplied }'],
  ['check throws.js', 'no database'],
  ['check stalls.js', 'never finished loading: it awaits a promise'],
  ['check waits.js --timeout 0.5', 'never finished loading: it was still waiting after 0.5 s'],
  ['check exits.js', 'never finished loading: it ended the process'],
  ['check sound.js --timeout soon', 'a number of seconds'],
  ['graph sound.js --all', '--all is an option of check'],
  ['graph sound.js --json', '--json is an option of check and profile'],
  ['profile sound.js --allow UNCHECKED', '--allow is an option of check'],
  ['check faulty.cjs --strict --allow NOT_BOUND', 'NOT_BOUND is not one. They are: '],
  ['profile throws.js', 'no database'],
  ['profile stalls.js', 'never finished loading'],
  ['check typed.ts', '--import tsx'],
  ['explain sound.js Nobody', "The keys are: 'db', Controller, Db"],
])('keelson %s is a misuse, told plainly', (line, message) => {
  const { status, stdout, stderr } = keelson(line);
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('a TypeScript module works through the user’s loader', () => {
  expect(attempt(cwd, 'node', '--import', 'tsx', command, 'check', 'typed.ts').stdout).toContain('0 problems');
});

test('in a project that has the plugin, the loader that is advised is the plugin’s', () => {
  const folder = folderWith('cli-with-plugin', {
    'app.ts': 'enum Name { Db }',
    'node_modules/unplugin-keelson/package.json': readFileSync('plugin/package.json', 'utf8'),
  });
  const { status, stderr } = attempt(folder, command, 'check', 'app.ts');
  expect([status, stderr]).toEqual([2, expect.stringContaining('--import unplugin-keelson/register')]);
  expect(stderr).not.toContain('tsx');
});
