// Which files are the project's own source. keelson-wire and the check on cycles go by one rule.
import { execFileSync } from 'node:child_process';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { buildOptions, listIn, load, pluginFor, projectWith, user, wire } from './project.js';

const USER = user('class Db {}', 'db: Db');
const outDir = (outDir, more) => ({ compilerOptions: { outDir }, ...more });

/** It is wired only while `b.ts` is the one way in, and `other` is a second way if it is source. */
const cycleWith = (other) => ({
  'main.ts': `export * from './b';`,
  'a.ts': `${user(`import type { B } from './b';`, 'b?: B')} export const FIVE = Number('5');`,
  'b.ts': `import { FIVE } from './a'; export const five = FIVE; export class B {}`,
  [other]: `import '${'../'.repeat(other.split('/').length - 1)}a';\n${USER}`,
});

describe.each([
  ['in an ignored folder', false, 'coverage/x.ts', { '.gitignore': '# reports\r\ncoverage/\r\n' }],
  ['that a pattern ignores', false, 'lib/x.made.ts', { '.gitignore': '*.made.ts' }],
  ['that an inner .gitignore names', false, 'lib/old/x.ts', { 'lib/.gitignore': '/old' }],
  ['that the repository excludes', false, 'mine/x.ts', { '.git/info/exclude': 'mine' }],
  ['in outDir', false, 'out/x.ts', { 'tsconfig.json': outDir('out') }],
  [
    'in an inherited outDir',
    false,
    'out/x.ts',
    { 'tsconfig.json': { extends: './base.json' }, 'base.json': outDir('out') },
  ],
  ['in the outDir of other settings', false, 'out/x.ts', { 'tsconfig.build.json': outDir('out') }],
  ['in the outDir of a folder beside it', false, 'out/x.ts', { 'tools/tsconfig.json': outDir('../out') }],
  ['in a folder that only has the name of output', true, 'dist/x.ts', {}],
  ['that is taken back with !', true, 'lib/x.ts', { '.gitignore': 'lib/*\n!lib/x.ts' }],
  ['that an inner .gitignore takes back', true, 'lib/x.ts', { '.gitignore': 'x.ts', 'lib/.gitignore': '!x.ts' }],
  ['that an anchored pattern does not reach', true, 'lib/old/x.ts', { '.gitignore': '/old' }],
  ['whose name differs in case from a pattern', true, 'lib/x.ts', { '.gitignore': 'LIB' }],
  ['that is built in place', true, 'lib/x.ts', { 'tsconfig.json': outDir('lib', { include: ['lib'], exclude: [] }) }],
])('a file %s', (_, isSource, file, settings) => {
  const files = { ...cycleWith(file), ...settings };

  test(isSource ? 'is wired by keelson-wire' : 'is left alone by keelson-wire', () => {
    const folder = projectWith(files);
    expect([wire(folder).status, listIn(folder, file)]).toEqual([0, isSource ? '[Db]' : undefined]);
  });

  test(isSource ? 'is a way into a cycle' : 'is no way into a cycle', async () => {
    expect((await load(files)).warnings).toHaveLength(isSource ? 1 : 0);
  });
});

describe('the check on cycles', () => {
  test("gives the same after a build into the bundler's own folder", async () => {
    const folder = projectWith(cycleWith('unused.txt'));
    const options = { entryPoints: ['*.ts'], outdir: 'out', write: true, bundle: false, external: [], format: 'esm' };
    const warnings = async () => (await build(buildOptions(folder, [pluginFor('esbuild')()], options))).warnings;
    expect([await warnings(), await warnings()]).toEqual([[], []]);
  });

  test('counts an ignored file that the source imports', async () => {
    const files = { ...cycleWith('made/routes.ts'), '.gitignore': 'made', 'server.ts': `import './made/routes';` };
    expect((await load(files)).warnings).toEqual([expect.stringContaining('import cycle')]);
  });

  test.each([
    ['unused.txt', 0],
    ['other/x.ts', 1],
  ])('judges a program that lies in an ignored folder by its own files: %s', async (other, count) => {
    const files = Object.entries(cycleWith(other)).map(([file, text]) => [`trial/${file}`, text]);
    const project = { ...Object.fromEntries(files), '.gitignore': 'trial' };
    expect((await load(project, { entryPoints: ['trial/main.ts'] })).warnings).toHaveLength(count);
  });
});

describe('keelson-wire', () => {
  const FILES = {
    '.gitignore': 'made\n*.old.ts',
    'app/user.ts': USER,
    'app/user.old.ts': USER,
    'app/made/user.ts': USER,
  };
  const wiredIn = (folder) => Object.keys(FILES).filter((file) => listIn(folder, file));

  test.each([
    ['.', ['app'], ['app/user.ts']],
    ['.', ['**/*.ts'], ['app/user.ts']],
    ['app', [], ['app/user.ts']],
    ['.', ['app/user.old.ts'], ['app/user.old.ts']],
    ['.', ['app/made'], ['app/made/user.ts']],
    ['.', ['app/made/*.ts'], ['app/made/user.ts']],
    ['app/made', [], ['app/made/user.ts']],
  ])('takes an ignored file only if it or its folder is named: in %s, %j', (cwd, paths, expected) => {
    const folder = projectWith(FILES);
    expect([wire(`${folder}/${cwd}`, ...paths).status, wiredIn(folder)]).toEqual([0, expected]);
  });

  test('says why it finds nothing where all is ignored', () => {
    const { status, stderr } = wire(projectWith(FILES), '*/made/*.ts');
    expect([status, stderr]).toEqual([2, expect.stringContaining('what git ignores')]);
  });

  test('takes the files that git does', () => {
    const sources = ['a', 'b/a', 'b/c/a', 'b/c/d', 'c/a', 'c/[id]', 'd/b/c/a', 'e f/a', '#g/a'].map(
      (one) => `${one}.ts`,
    );
    const folder = projectWith({
      ...Object.fromEntries(sources.map((file) => [`repository/${file}`, USER])),
      '.gitignore': 'a.ts',
      'repository/.gitignore': 'c/\n\\#g\ne f/*.ts\n',
      'repository/b/.gitignore': '!c/\nd.ts',
    });
    const cwd = `${folder}/repository`;
    const git = (...args) =>
      execFileSync('git', args, { cwd, encoding: 'utf8', env: { PATH: process.env.PATH }, stdio: 'pipe' });
    git('init');
    wire(cwd);
    const expected = git('ls-files', '--others', '--exclude-standard', '*.ts').trim().split('\n');
    expect(sources.filter((file) => listIn(cwd, file))).toEqual(expected);
  });
});
