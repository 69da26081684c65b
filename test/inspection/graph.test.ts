import { Container, explain, graph, inject, injectable, lazy, scoped, singleton, tagged, token } from 'keelson';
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
