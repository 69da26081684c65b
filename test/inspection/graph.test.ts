import { instance } from '@viz-js/viz';
import { JSDOM } from 'jsdom';
import {
  Container,
  explain,
  graph,
  inject,
  injectable,
  lazy,
  scoped,
  singleton,
  tagged,
  toDot,
  toMermaid,
  token,
} from 'keelson';
import { expect, test } from 'vitest';

const Mailer = token('Mailer');
class Smtp {}
class Fast {}
@singleton()
class Db {}
@scoped()
class Users {
  constructor(public db: Db) {}
}
@injectable()
class Signup {
  @inject(tagged('audits')) audits;
  constructor(
    public users: Users,
    @inject(Mailer) public mailer,
    @inject('queue') public queue,
    @inject(lazy('gone')) public later,
    public retries: number = 3,
  ) {}
}

function wired() {
  const c = new Container().singleton(Mailer, Smtp).alias(Users, 'users').tag('users', 'audits');
  c.when(Signup).needs('queue').give(Fast);
  return c;
}

test('a graph is plain data, with the reason for each edge', () => {
  const data = graph(wired(), [Signup]);
  const name = (id) => data.nodes.find((node) => node.id === id).key;
  expect(JSON.parse(JSON.stringify(data))).toStrictEqual(data);
  expect(data.nodes.find(({ key }) => key === 'Mailer')).toMatchObject({
    lifetime: 'singleton',
    source: 'key',
    concrete: 'Smtp',
  });
  expect(data.edges.map(({ from, to, reason }) => `${name(from)} ${reason} ${name(to)}`)).toEqual([
    'Signup type Users',
    'Signup declared Mailer',
    'Signup rule Fast',
    "Signup declared 'gone'",
    'Signup default (nothing)',
    'Signup declared Users',
    'Users type Db',
    'Mailer concrete Smtp',
  ]);
});

test('explain prints what would be injected, and why', () => {
  expect(explain(wired(), Signup).split('\n').slice(0, 12).join('\n')).toBe(`Signup (transient)
├─ users = Users (scoped): by its type
│  └─ db = Db (singleton): by its type
├─ mailer = Mailer (singleton): as declared
│  └─ Smtp (transient): by the binding
├─ queue = Fast (transient): by a contextual rule
├─ later = 'gone' (missing): as declared, lazy ✗ NOT_BOUND
├─ retries = (nothing): its default value
└─ audits = Users (scoped): as declared, tagged 'audits', alias 'users' (see above)

Nothing is bound to 'gone'.
  Path: Signup → 'gone'`);
});

test('a loop is drawn closed, and marked', () => {
  const { nodes, edges } = graph(new Container().bind('a', 'b').bind('b', 'a'));
  expect([nodes.map(({ faults }) => faults), edges.map(({ from, to }) => from + to)]).toEqual([
    [['CIRCULAR'], []],
    ['n0n1', 'n1n0'],
  ]);
});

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
