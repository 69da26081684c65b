import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'acorn';
import { full } from 'acorn-walk';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
// The one test that reaches past the public API: most of these classes cannot be evaluated, only read.
import { readParameters } from '../../src/source/parameters.js';
import { runs } from '../support/helpers.js';

const sources = vi.hoisted(() => new WeakMap());
vi.mock('../../src/source/text.js', async (original) => ({
  ...(await original()),
  sourceOf: (fn) => sources.get(fn),
}));

/** Keelson's reading of a class, and acorn's. A constructor that only forwards has no parameters either way. */
function readings(source, node) {
  const standIn = class {};
  sources.set(standIn, source);
  const reading = readParameters(standIn);
  const parameters = node.body.body.find(({ kind }) => kind === 'constructor')?.value.params ?? [];
  const expected = parameters.map(({ type, name, left, argument }) => ({
    name: name ?? (left ?? argument)?.name,
    hasDefault: type === 'AssignmentPattern',
    isRest: type === 'RestElement',
  }));
  return [reading === 'inherited' ? [] : reading, expected];
}

const pick = fc.constantFrom;
const gap = pick('', ' ', '\n', '/* ) , constructor(x) { */', '// }, (\n', '/***/');
const expression = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 3 },
    pick(
      '1',
      '.5',
      '1..x',
      '"),\\""',
      "'(\\''",
      '/[/)]\\/,/g',
      '/=/',
      '/`/',
      'a / b / c',
      'a++ / 2',
      'a.in / 2',
      'a.if(1) / 2',
      '(a) / 2',
      'a[0] / 2',
      'typeof /}/',
      'é / 2',
      '`\\${,$}`',
      'a < b',
      'a.static',
      'a ? /,/ : /"/',
    ),
    tie('any').map((inner) => `\`,\${${inner}})\${${inner}}\``),
    fc.tuple(tie('any'), tie('any')).map(([a, b]) => `[${a}, { k: ${b} }]`),
    tie('any').map((inner) => `(p, q) => { if (p) /[)}]/.test(q); return ${inner}; }`),
    tie('any').map((inner) => `class { constructor(decoy = ${inner}) {} }`),
    pick('function constructor(decoy) {}', 'function* constructor(decoy) {}', '{ constructor(decoy) {} }'),
  ),
})).any;
const names = fc.shuffledSubarray([
  'db',
  '$',
  '_x',
  'größe',
  '名前',
  '𐐀',
  '\\u0061b',
  '\\u{62}c',
  'of',
  'async',
  'constructor',
]);
const parameters = fc
  .tuple(
    names,
    fc.array(fc.tuple(gap, pick('%', '%', '{ k: % }', '[%]'), fc.option(expression)), { maxLength: 4 }),
    pick('', ',', ', ...rest'),
  )
  .map(([all, shapes, tail]) => {
    const written = shapes
      .slice(0, all.length)
      .map(
        ([space, shape, value], at) =>
          `${space}${shape.replace('%', () => all[at])}${space}${value ? `= ${value}` : ''}`,
      );
    return written.length > 0 ? written.join() + tail : '';
  });
const member = fc.oneof(
  expression.map((value) => `field = ${value};`),
  expression.map((value) => `method(decoy) { return ${value}; }`),
  pick(
    'static constructor(decoy) {}',
    'static async constructor(decoy) {}',
    'static *constructor(decoy) {}',
    'static set constructor(decoy) {}',
    '["constructor"](decoy) {}',
    'static { a.constructor(decoy); }',
  ),
);
const members = fc.array(member, { maxLength: 3 }).map((all) => all.join('\n'));
const heritage = pick(
  '',
  'extends Base',
  'extends mix({ constructor(decoy) {} })',
  'extends class { constructor(decoy) {} }',
);
const constructor = fc.option(
  fc
    .tuple(
      pick('constructor', 'x = a.static\nconstructor', 'async\nconstructor', '"constructor"', "'constructor'"),
      gap,
      parameters,
    )
    .map(([name, space, list]) => `${name}${space}(${list})${space}{}`),
);

test('the reader agrees with acorn on generated classes', () => {
  const generated = fc
    .tuple(heritage, members, constructor, members)
    .map(([base, before, own, after]) => `class A ${base} { ${before};\n${own ?? ''}\n${after} }`);
  fc.assert(
    fc.property(generated, (source) => {
      const [reading, expected] = readings(source, parse(source, { ecmaVersion: 'latest' }).body[0]);
      expect(reading).toEqual(expected);
    }),
    runs(2000),
  );
});

test('it gives no answer where a slash could be either of two things', () => {
  const source = 'class A { m() { x = {} / 1; y = "/" } constructor(a) {} }';
  expect(readings(source, parse(source, { ecmaVersion: 'latest' }).body[0])[0]).toBeUndefined();
});

test('it is never wrong about a class in node_modules, and reads nearly all of them', { tags: 'slow' }, () => {
  const counts = { read: 0, unread: 0 };
  const packages = [
    'eslint/lib',
    'fastify/lib',
    'vitest/dist',
    'hono/dist',
    'jsdom/lib',
    'fast-check/lib',
    'rollup/dist',
    'prettier/plugins',
    '@microsoft/api-extractor',
  ];
  for (const folder of packages.map((name) => join('node_modules', name))) {
    for (const file of readdirSync(folder, { recursive: true }).filter(
      (name) => /\.[cm]?js$/.test(name) && !name.includes('node_modules'),
    )) {
      const text = readFileSync(join(folder, file), 'utf8');
      if (!/\bclass\b/.test(text)) continue;
      const sourceType = /^(import|export)\b|\bexport\s*\{/m.test(text) ? 'module' : 'script';
      full(parse(text, { ecmaVersion: 'latest', sourceType, allowReturnOutsideFunction: true }), (node) => {
        if (!node.type.startsWith('Class') || node.type === 'ClassBody') return;
        const [reading, expected] = readings(text.slice(node.start, node.end), node);
        if (reading) expect(reading, `${folder}/${file}`).toEqual(expected);
        counts[reading ? 'read' : 'unread']++;
      });
    }
  }
  expect(counts.read).toBeGreaterThan(1000);
  expect(counts.unread).toBeLessThan(counts.read / 200);
});
