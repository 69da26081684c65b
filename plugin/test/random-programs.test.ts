// Random programs full of import cycles are compiled by TypeScript and loaded by Node, before and after wiring.
import { join } from 'node:path';
import fc from 'fast-check';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { node, projectWith, read, transformer, wire, write } from './project.js';

const SIZE = 5;
const RUNS = Number(process.env.KEELSON_RUNS ?? 120);

/** How a file may depend on another: its import, and what it adds to its constructor or to the rest of the file. */
const TIES = {
  type: (n, from) => ({ head: `import type { C${n} } from '${from}';`, parameter: `p${n}?: C${n}` }),
  inline: (n, from) => ({ head: `import { type C${n} } from '${from}';`, parameter: `p${n}?: C${n}` }),
  plain: (n, from) => ({ head: `import { C${n} } from '${from}';`, parameter: `p${n}?: C${n}` }),
  unused: (n, from) => ({ head: `import { type C${n} } from '${from}';`, tail: `export type T${n} = C${n};` }),
  passed: (n, from) => ({ head: `export { type C${n} } from '${from}';` }),
  later: (n, from) => ({ head: `import { V${n} } from '${from}';`, tail: `const later${n} = () => V${n};` }),
  early: (n, from) => ({ head: `import { V${n} } from '${from}';`, tail: `const early${n} = V${n};` }),
  both: (n, from) => ({
    head: `import { C${n}, V${n} } from '${from}';`,
    parameter: `p${n}?: C${n}`,
    tail: `() => V${n};`,
  }),
  parent: (n, from) => ({ head: `import { C${n} } from '${from}';`, tail: `class Child${n} extends C${n} {}` }),
  effect: (_, from) => ({ head: `import '${from}';` }),
};

const place = fc.nat(SIZE - 1);
const tie = fc.record({
  kind: fc.constantFrom('type', 'type', 'type', 'plain', 'later', 'early', ...Object.keys(TIES)),
  target: place,
  isByBarrel: fc.constantFrom(false, false, false, false, true),
});
const program = fc.record({
  files: fc.array(fc.uniqueArray(tie, { maxLength: 2, selector: ({ target }) => target }), {
    minLength: SIZE,
    maxLength: SIZE,
  }),
  starts: fc.uniqueArray(place, { minLength: 1, maxLength: SIZE }),
});

function sourcesOf({ files, starts }) {
  const sources = files.map((ties, at) => {
    const parts = ties
      .filter(({ target }) => target !== at)
      .map(({ kind, target, isByBarrel }) => TIES[kind](target, isByBarrel ? './all.js' : `./f${target}.js`));
    const all = (name) => parts.flatMap((part) => part[name] ?? []);
    const text = `import { injectable } from 'keelson';\n${all('head').join('\n')}
      export const V${at} = 1;
      @injectable() export class C${at} { constructor(${all('parameter').join()}) {} }\n${all('tail').join('\n')}`;
    return [`f${at}.ts`, text];
  });
  return {
    ...Object.fromEntries(sources),
    'all.ts': files.map((_, at) => `export { C${at}, V${at} } from './f${at}.js';`).join('\n'),
    'main.ts': starts.map((at) => `import './f${at}.js';`).join('\n'),
  };
}

const LOAD_ALL = `const failed = [];
for (let at = 0; at < ${RUNS}; at++) await import(\`./\${process.argv[1]}/\${at}/main.js\`).catch(() => failed.push(at));
console.log(JSON.stringify(failed));`;

test.each([
  ['imports of types are dropped', {}],
  ['verbatimModuleSyntax keeps them', { verbatimModuleSyntax: true }],
  ['emitDecoratorMetadata keeps some', { emitDecoratorMetadata: true }],
  ['emitDecoratorMetadata is set, and ignored', { emitDecoratorMetadata: true }, { emitDecoratorMetadata: false }],
])('a program that loads still does once it is wired, where %s', async (_, settings, ignored = {}) => {
  const compilerOptions = { experimentalDecorators: true, target: 'es2022', module: 'esnext', ...settings };
  const programs = fc
    .sample(program, { seed: Number(process.env.KEELSON_SEED ?? 22), numRuns: RUNS, unbiased: true })
    .map(sourcesOf);
  const home = projectWith({});
  programs.forEach((sources, at) => {
    write(join(home, `src/${at}`), {
      ...sources,
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions },
    });
  });

  const outputs = new Map();
  function compiled(text) {
    const options = { compilerOptions: { ...compilerOptions, ...ignored } };
    if (!outputs.has(text)) outputs.set(text, ts.transpileModule(text, options).outputText);
    return outputs.get(text);
  }

  let keys = 0;
  async function failures(out, textOf) {
    for (const file of programs.flatMap((sources, at) => Object.keys(sources).map((name) => `${at}/${name}`))) {
      const text = await textOf(`src/${file}`);
      keys += text.match(/key: |optional\(/g)?.length ?? 0;
      write(home, { [`${out}/${file.replace('.ts', '.js')}`]: compiled(text) });
    }
    return JSON.parse(node(home, ['--input-type=module', '-e', LOAD_ALL, out]).stdout);
  }
  const before = await failures('before', (file) => read(home, file));
  const broken = (failed) => failed.filter((at) => !before.includes(at)).map((at) => programs[at]);
  const transform = transformer();
  expect(broken(await failures('plugin', (file) => transform(join(home, file))))).toEqual([]);
  expect(wire(home, 'src').status).toBe(0);
  expect(broken(await failures('wired', (file) => read(home, file)))).toEqual([]);
  expect(wire(home, 'src', '--check').stdout).toBe('');

  // Refusing every key would pass too.
  const parameters = JSON.stringify(programs).match(/p\d\?/g).length;
  expect(keys / 2 / parameters).toBeGreaterThan(0.8);
});
