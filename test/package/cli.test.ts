import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attempt, folderWith, project } from './project.js';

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
  ['graph sound.js', 0, /^flowchart LR.*Controller/s],
  ['graph faulty.cjs --format dot', 1, /^digraph.*NOT_BOUND/s],
  ['explain sound.js Controller', 0, /^Controller \(transient\)\n└─ db = 'db' \(singleton\)/],
  ['explain faulty.cjs a', 1, /✗ NOT_BOUND/],
])('keelson %s', (line, status, output) => {
  expect(keelson(line)).toMatchObject({ status, stdout: expect.stringMatching(output) });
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
  ['check throws.js', 'no database'],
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
