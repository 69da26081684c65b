import { instance } from '@viz-js/viz';
import { JSDOM } from 'jsdom';
import { Container, graph, tagged, toDot, toMermaid, token } from 'keelson';
import { expect, test } from 'vitest';

const NAMES = [
  'say "hi"',
  'a]-->b[c',
  'two\nlines',
  '<b>&amp;</b>',
  '\\N\\',
  '`md` *x*',
  '%%{init}%%',
  'end',
  'Twin',
  'Twin',
  '名前;#35;',
];
function awkward() {
  const tokens = NAMES.map((name) => token(name));
  const c = new Container()
    .bind('top', Object.assign(class Top {}, { inject: [tagged('a"|b'), 'missing'] }))
    .tag(tokens, 'a"|b');
  for (const each of tokens) c.singleton(each, () => 1);
  return graph(c);
}
const shown = NAMES.map((name) => name.replace('\n', ' '));

test('Graphviz reads every name as text', async () => {
  const svg = (await instance()).renderString(toDot(awkward()), { format: 'svg' });
  const { document } = new JSDOM(svg, { contentType: 'image/svg+xml' }).window;
  const labels = [...document.querySelectorAll('.node')].map((node) =>
    [...node.querySelectorAll('text')].map(({ textContent }) => textContent),
  );
  const edges = document.querySelectorAll('.edge');
  expect(labels.filter((lines) => lines[1] === 'singleton factory').map(([name]) => name)).toEqual(shown);
  expect(labels).toContainEqual(["'missing'", 'missing', 'NOT_BOUND']);
  expect(edges).toHaveLength(NAMES.length + 2);
});

test('Mermaid reads every name as text', async () => {
  const { window } = new JSDOM();
  Object.assign(globalThis, { window, document: window.document });
  const { default: mermaid } = await import('mermaid');
  const source = toMermaid(awkward());
  await mermaid.parse(source);
  const { db } = await mermaid.mermaidAPI.getDiagramFromText(source);
  // Mermaid holds each entity in a form of its own until it draws.
  const decoded = (text) => text.replace(/ﬂ°°(\d+)¶ß/g, (_, code) => String.fromCodePoint(code));
  const vertices = [...db.getVertices().values()];
  expect(
    vertices
      .filter(({ classes }) => classes.includes('singleton'))
      .map(({ text }) => decoded(text.split(/<br\/?>/)[0])),
  ).toEqual(shown);
  expect([vertices.filter(({ classes }) => classes.includes('fault')).length, db.getEdges().length]).toEqual([
    1,
    NAMES.length + 2,
  ]);
});
