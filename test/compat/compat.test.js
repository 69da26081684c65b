import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { after, describe, test } from 'node:test';
import { closeBrowser } from './browser.js';
import { plainToolchains } from './toolchains.js';
import { wiredToolchains } from './wired-toolchains.js';
import { createProject, here, settings } from './workspace.js';

// The tables of these pages are the expectations: a row for toolchains that behave alike, a column for each program.
const page = ['../../docs/reference/tested-toolchains.md', 'import-cycles.md']
  .map((path) => readFileSync(here(path), 'utf8'))
  .join('\n');

const toolchains = { ...wiredToolchains, ...plainToolchains };

const COLUMNS = {
  JavaScript: 'static.js',
  'Static list': 'erasable.ts',
  'Decorator lists': 'lists.ts',
  'Emitted types': 'emitted.ts',
  'Typed default': 'defaulted.ts',
  Parameters: 'parameters.ts',
  'Erased types': 'erased.ts',
  Names: 'names.js',
  'By type': 'cycle-type/shop.ts',
  'By list': 'cycle-list/shop.ts',
  Thunk: 'cycle-thunk/shop.ts',
  'Thunk, wrapped type': 'cycle-wrapped/shop.ts',
  'Thunk on a parameter': 'cycle-parameter/shop.ts',
};

/** What each word in a cell stands for. An error of Keelson's must also name its fix. */
const WORDS = {
  ok: /^ok$/,
  'no types': /^NO_METADATA: Cannot resolve parameter 1 .*the compiler emitted no types[^]*@injectable\(\[A, B\]\)/,
  erased:
    /^NO_METADATA: Cannot resolve parameter 1 .*emitted as (Object|Function)[^]*@inject\(Key\)[^]*@inject\(\(\) => /,
  cycle: /^NO_METADATA: Cannot resolve parameter 1 .* undefined[^]*import each other.*@inject\(\(\) => /,
  renamed: /^BAD_PARAMETER: .* no parameter named timeout[^]*Minifiers rename parameters; tokens and positions/,
  default: /^WRONG: it kept its default$/,
  'load error': /^STOPPED: [^]*ReferenceError: Cannot access '\w+' before initialization/,
  syntax: new RegExp(
    `^STOPPED: [^]*(${[
      'Decorators are not valid here',
      'Decorators cannot be used to decorate parameters',
      'Parameter decorators only work when experimental decorators are enabled',
      'SyntaxError: Invalid or unexpected token',
    ].join('|')})`,
  ),
};

/** The programs that are about a runtime rather than a compiler. Each must be `ok`. */
const RUNTIMES = {
  'Node 20, no compiler': ['runtime.js', 'formats.js'],
  'Node 24, no compiler': ['runtime.js', 'formats.js'],
  'Bun, legacy': ['runtime.js', 'formats.js'],
  'Deno, legacy': ['runtime.js', 'formats.js'],
  'Vitest, legacy': ['runtime.js', 'formats.js'],
  'Jest, legacy, CommonJS': ['runtime.js'],
  'Vite, legacy, in Chromium': ['csp.js'],
};

/** `Plugin: a; b` stands for `Plugin: a` and `Plugin: b`. */
function toolchainsIn(cell) {
  const [, way = '', names] = /^(\w+: )?(.*)/.exec(cell);
  return names.split('; ').map((name) => way + name);
}

/** The page's cells, by toolchain and then by column. */
function documented() {
  const rows = {};
  for (const [table] of page.matchAll(/^\| Toolchains .*\n(\|.*\n)+/gm)) {
    const cellsOf = (line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim());
    const [[, ...columns], , ...lines] = table.trim().split('\n').map(cellsOf);
    for (const [names, ...cells] of lines) {
      for (const name of toolchainsIn(names)) {
        const row = (rows[name] ??= {});
        assert.ok(!(columns[0] in row), `${name} is in one table twice`);
        cells.forEach((cell, at) => (row[columns[at]] = cell));
      }
    }
  }
  return rows;
}

/** The one word for how all the cases of a program ended. Without one, all that there is to know. */
async function wordFor(run) {
  const outcomes = await run().then(
    (printed) => JSON.parse(/outcomes (\{.*\})/.exec(printed)?.[1] ?? assert.fail(`No outcomes in: ${printed}`)),
    (error) => ({ program: `STOPPED: ${error.message}` }),
  );
  const ends = Object.values(outcomes);
  assert.notEqual(ends.length, 0);
  return Object.keys(WORDS).find((word) => ends.every((end) => WORDS[word].test(end))) ?? outcomes;
}

describe('toolchains', { concurrency: 2 }, () => {
  after(closeBrowser);

  for (const [name, toolchain] of Object.entries(toolchains)) {
    test(name, async () => {
      const project = createProject(name, toolchain);
      const complaints = new Set(await toolchain.build?.(project));
      const run = async (program) => {
        const own = [...complaints].filter((line) => line.startsWith(`src/${program.split('/')[0]}`));
        own.forEach((line) => complaints.delete(line));
        if (own.length > 0) throw new Error(own.join('\n'));
        return toolchain.run(project, program);
      };

      const row = {};
      // The plugin and the command touch only decorated classes.
      const isWired = name in wiredToolchains;
      for (const [column, program] of Object.entries({ ...COLUMNS, ...(isWired && { Names: 'named.ts' }) })) {
        row[column] = toolchain.only?.test(program) === false ? 'n/a' : await wordFor(() => run(program));
      }
      for (const program of RUNTIMES[name] ?? (isWired ? ['wired.ts'] : [])) {
        assert.deepEqual({ [program]: await wordFor(() => run(program)) }, { [program]: 'ok' });
      }
      assert.deepEqual([...complaints], []);
      assert.deepEqual(row, documented()[name]);
    });
  }
});

describe('the manual', () => {
  test('lists the toolchains that are run, and no others', () => {
    assert.deepEqual(Object.keys(documented()).sort(), Object.keys(toolchains).sort());
    assert.deepEqual(
      Object.keys(RUNTIMES).filter((name) => !toolchains[name]),
      [],
    );
  });

  test('shows the settings that are used, and no others', () => {
    const manual = readFileSync(here('../../docs/reference/toolchains.md'), 'utf8');
    const shown = [...manual.matchAll(/^```json\n([^`]*)```/gm)].map(([, json]) => JSON.parse(json));
    const used = readdirSync(here('settings')).map((file) => settings(file.replace('.json', '')));
    assert.deepEqual(new Set(shown), new Set(used));
  });
});
