import { build, context } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { buildOptions, evaluate, keelson, load, node, pluginFor, projectWith, user, wire, write } from './project.js';

/** As `load`, with keelson-wire in place of the plugin. */
async function loadWired(files) {
  const folder = projectWith(files);
  const { stderr } = wire(folder);
  expect(wire(folder, '--check')).toMatchObject({ status: 0, stderr });
  return { ...evaluate(await build(buildOptions(folder, []))), warnings: stderr.split('\n').filter(Boolean) };
}

const A = `${user(`import type { B } from './b';`, 'public b?: B')} export const FIVE = Number('5');`;
const MAIN = `export * from './a'; export * from './b';`;
const withB = (code) => ({
  'a.ts': A,
  'b.ts': `import { FIVE, User } from './a'; import { inject, injectable, optional } from 'keelson';\n${code}`,
  'main.ts': MAIN,
});
const READS = withB('export const five = FIVE; export class B {}');

/** The program starts in the file that reads, so the class's own file has run by then. */
const STARTS_IN_READER = {
  'a.ts': A.replace(`'./b'`, `'./main'`),
  'main.ts': `import { Container } from 'keelson'; import { FIVE, User } from './a';
    export class B {} export const five = FIVE, user = new Container().bind(B).make(User);`,
};

describe.each([
  ['the plugin', load, (folder) => node(folder, ['--import', 'unplugin-keelson/register', 'main.ts'])],
  [
    'keelson-wire',
    loadWired,
    (folder) => ({ stderr: wire(folder).stderr, stdout: node(folder, ['--import', 'tsx', 'main.ts']).stdout }),
  ],
])('under %s', (_, run, execute) => {
  test.each([
    ['a constant', READS],
    ['by a plain import of a type', { ...READS, 'a.ts': A.replace('import type', 'import') }],
    ['by an inline import', { ...READS, 'a.ts': A.replace(/import type.*/, '').replace(': B', `: import('./b').B`) }],
    [
      'a function that is called',
      withB('const get = () => ({ FIVE }); export const five = get().FIVE; export class B {}'),
    ],
    ['a callback', withB('export const [five] = [1].map(() => FIVE); export class B {}')],
    ['a static field', withB('export class B { static n = FIVE } export const five = B.n;')],
    ['an instance', withB('export class B { n = FIVE } export const five = new B().n;')],
    ['a list', withB('@injectable([User]) export class B {} export const five = 5;')],
    [
      'a file further on',
      {
        ...READS,
        'b.ts': `export * from './c'; export class B {}`,
        'c.ts': `import * as a from './a'; export const five = a.FIVE;`,
      },
    ],
    [
      'a file that imports the class',
      {
        'a.ts': A,
        'b.ts': `import { N } from './c'; export const five = N; export class B {}`,
        'c.ts': `export * from './a'; export const N = Number('5');`,
        'main.ts': `export * from './c'; export * from './b';`,
      },
    ],
    [
      'past another wired class',
      {
        'a.ts': A,
        'b.ts': user(`import type { C } from './c';`, 'c: C').replace('User', 'B'),
        'c.ts': `import { FIVE } from './a'; export const five = FIVE; export class C {}`,
        'main.ts': `${MAIN} export * from './c';`,
      },
    ],
  ])('no key is imported that would make a file read too soon: %s', async (_, files) => {
    const { five, warnings } = await run(files);
    expect(five).toBe(5);
    expect(warnings).toEqual([
      expect.stringMatching(/^a.ts:5:.* import cycle, in which .*[bc].ts:\d could read .* Move/),
    ]);
  });

  test.each([
    ['constructors', withB('@injectable() export class B { constructor(user: User | null = null) {} }')],
    ['methods and fields', withB('export class B { n = FIVE; make() { return new User() } } export { User as U };')],
    ['thunks', withB('@injectable([optional(() => FIVE && Date)]) export class B { static other = [() => User] }')],
    ['types and other names', withB('export class B implements User { static FIVE: User = { User: 1 } as User }')],
    [
      'a barrel that a subclass reads',
      {
        'a.ts': user(`import { B } from './main';`, 'public b: B'),
        'b.ts': `import { Base } from './main'; export class B extends Base {}`,
        'base.ts': 'export class Base {}',
        'main.ts': `export * from './base'; ${MAIN}`,
      },
    ],
  ])('a cycle that reads nothing too soon is wired: %s', async (_, files) => {
    const { User, B, warnings } = await run(files);
    expect(warnings).toEqual([]);
    expect(new keelson.Container().make(User).b).toBeInstanceOf(B);
  });

  test.each([
    ['it is the first file', STARTS_IN_READER],
    [
      'an unused copy in a dot folder does not count',
      {
        ...STARTS_IN_READER,
        'tsconfig.json': {},
        '.history/b.ts': `import { FIVE } from '../a'; export const n = FIVE;`,
      },
    ],
    [
      'only it is imported from outside the cycle',
      {
        ...withB('export class B {} export const five = FIVE; export { User };'),
        'main.ts': `import { Container } from 'keelson'; import { B, User } from './b'; export * from './b';
          export const user = new Container().bind(B).make(User);`,
      },
    ],
  ])('a cycle is wired if the file that reads always starts first: %s', async (_, files) => {
    const { five, user, B, warnings } = await run(files);
    expect([five, warnings]).toEqual([5, []]);
    expect(user.b).toBeInstanceOf(B);
  });

  test.each([
    ['a test', { 'test/a.test.ts': `import '../a';` }],
    ['a component', { 'App.vue': `<script setup>import { User } from './a';</script>` }],
    ['a dynamic import', { 'later.js': `export const later = () => import('./a');` }],
    ['a script in a dot folder', { '.scripts/seed.ts': `import { User } from '../a'; console.log(User);` }],
    ['a file in a dot folder', { '.server/b.ts': `export * from '../a';`, 'route.ts': `import './.server/b';` }],
    [
      'a dot folder that tsconfig.json includes',
      { '.server/b.ts': `export * from '../a';`, 'tsconfig.json': { include: ['*', '.server/*'] } },
    ],
    ['the file itself', { 'a.ts': `${STARTS_IN_READER['a.ts']} console.assert(new User());` }],
  ])('a cycle is not wired if another program could start with the class: %s', async (_, files) => {
    const { five, warnings } = await run({ ...STARTS_IN_READER, ...files });
    expect([five, warnings]).toEqual([5, [expect.stringMatching(/import cycle, in which .*main.ts:2 could read/)]]);
  });

  test.each([
    ['alone', `await import('./a.js');`],
    ['for its exports', `const { User } = await import('./a.js');`],
    ['among others', `if (B) await Promise.all([import('node:os'), import('./far.js')]);`],
  ])('no key is imported from a file that waits for the class as it loads: %s', (_, waiting) => {
    const folder = projectWith({
      'a.ts': A.replace(`'./b'`, `'./main.js'`),
      'far.ts': `export * from './a.js';`,
      'main.ts': `export class B {}\n${waiting}\nconsole.log('loaded');`,
    });
    const { stdout, stderr } = execute(folder);
    expect([stdout, stderr]).toEqual(['loaded\n', expect.stringMatching(/main.ts:2 would wait forever.* Move B /)]);
  });

  test('a key is imported from a file that imports the class later', () => {
    const main = `export class B {} const later = async () => (await import('./a.js')).FIVE; later().then((five) => console.log('got ' + five));`;
    const folder = projectWith({ 'a.ts': A.replace(`'./b'`, `'./main.js'`), 'main.ts': main });
    expect(execute(folder)).toMatchObject({ stdout: 'got 5\n', stderr: '' });
  });

  test('a library whose index holds the class keeps its order', async () => {
    const { warnings } = await run({
      'index.ts': A.replace(`'./b'`, `'./main'`),
      'main.ts': STARTS_IN_READER['main.ts'].replace(`'./a'`, `'./index'`),
    });
    expect(warnings).toEqual([expect.stringContaining('import cycle')]);
  });
});

test('a rebuild sees a read come and go', async () => {
  const harmless = withB('export class B { n = FIVE }');
  const folder = projectWith(harmless);
  const builder = await context(buildOptions(folder, [pluginFor('esbuild')()]));
  onTestFinished(() => builder.dispose());
  const counts = [];
  for (const files of [harmless, READS, harmless]) {
    write(folder, files);
    counts.push((await builder.rebuild()).warnings.length);
  }
  expect(counts).toEqual([0, 1, 0]);
});

test('the loader keeps the order too', () => {
  const folder = projectWith({ ...READS, 'run.ts': `import { five } from './main'; console.log(five);` });
  const { stdout, stderr } = node(folder, ['--import', 'unplugin-keelson/register', 'run.ts'], { FORCE_COLOR: '0' });
  expect([stdout, stderr]).toEqual(['5\n', expect.stringContaining('b.ts:2 could read FIVE')]);
});
