import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, run, tool, tsconfig } from './project.js';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** A page's samples make one program, in order. A line that ends in `// => value` asserts that value. */
function programOf(page) {
  const samples = [...readFileSync(page, 'utf8').matchAll(/^```(?:ts|typescript)\n([^]*?)^```/gm)].map(
    ([, code]) => code,
  );
  const asserted = samples
    .join('\n')
    .replace(/^( *)(.+); \/\/ => (.+)$/gm, '$1docsAssert.deepStrictEqual<unknown>($2, $3);');
  return samples.length > 0 && `import docsAssert from 'node:assert';\n${asserted}`;
}

test('every TypeScript sample compiles, runs, and gives what it says', () => {
  const programs = pages.map((page) => [page.replace(/\W/g, '-'), programOf(page)]).filter(([, program]) => program);
  const cwd = folderWith('docs', {
    ...Object.fromEntries(programs.map(([name, program]) => [`${name}.ts`, program])),
    'tsconfig.json': tsconfig(),
  });
  run(cwd, tool('tsc'));
  for (const [name] of programs) run(cwd, 'node', `${name}.js`);
  expect(programs.length).toBeGreaterThan(12);
});

test('every link leads to a file, and the README lists every page', () => {
  const linksOf = (page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!http|#)([^)#\s]+)[^)\s]*\)/g)].map(([, path]) =>
      join(dirname(page), path),
    );
  expect(pages.flatMap(linksOf).filter((path) => !existsSync(path))).toEqual([]);
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(pages.slice(1)));
});
