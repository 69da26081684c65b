import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blocksOf, deadLinksIn, linksOf, pages, subpages, walkthroughs } from './markdown.js';
import { folderWith, project, run, tool, tsconfig } from './project.js';

/** A page's samples make one program, in order. A line that ends in `// => value` asserts that value. */
function programOf(page) {
  const samples = blocksOf(page).filter(({ language }) => /^(ts|typescript)$/.test(language));
  const asserted = samples
    .map(({ code }) => code)
    .join('\n')
    .replace(/^( *)(.+); \/\/ => (.+)$/gm, '$1docsAssert.deepStrictEqual<unknown>($2, $3);');
  return samples.length > 0 && `import docsAssert from 'node:assert';\n${asserted}`;
}

test('every TypeScript sample compiles in the recommended set-up, runs, and gives what it says', () => {
  const programs = pages
    .filter((page) => !walkthroughs.includes(page))
    .map((page) => [page.replace(/\W/g, '-'), programOf(page)])
    .filter(([, program]) => program);
  const cwd = folderWith('docs', {
    ...Object.fromEntries(programs.map(([name, program]) => [`${name}.ts`, program])),
    'tsconfig.json': tsconfig(),
  });
  run(cwd, tool('tsc'));
  for (const [name] of programs) run(cwd, 'node', `${name}.js`);
  expect(programs.length).toBeGreaterThan(12);
});

test.each([
  ['the repository', '.'],
  ['the installed package', join(project, 'node_modules/keelson')],
])('every link leads to a file and a heading in %s', (_, root) => {
  expect(deadLinksIn(root)).toEqual([]);
});

test('the index lists every page', () => {
  const listed = ['docs/README.md', ...linksOf('docs/README.md').map((link) => join('docs', link.split('#')[0]))];
  expect([...pages, ...subpages].filter((page) => !listed.includes(page))).toEqual([]);
});

test('both packages, the changelog and every tarball that the manual names have one version', () => {
  const read = (file) => readFileSync(file, 'utf8');
  const versions = [
    JSON.parse(read('plugin/package.json')).version,
    /^## (.+)/m.exec(read('CHANGELOG.md'))[1],
    ...pages.flatMap((page) => read(page).match(/(?<=keelson-)[\d.]+(?=\.tgz)/g) ?? []),
  ];
  expect([...new Set(versions)]).toEqual([JSON.parse(read('package.json')).version]);
});
