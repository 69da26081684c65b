// One service, compiled by tsc, with one fault of wiring at a time. None may wait for a request to show itself.
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { attempt, folderWith, project, run, tool, tsconfig } from './project.js';

const service = `
import fastify from 'fastify';
import { Application, configured, inject, injectable, injecting, scoped, singleton, token } from 'keelson';
import { HttpRequest, action, requestScope } from 'keelson/fastify';
import { z } from 'zod';

const Tenant = token<string>('Tenant');
const Job = token<{ order: number }>('Job');
const Mailer = token<object>('Mailer');
const Db = token<object>('Db');
const DbSettings = configured('db', z.object({ url: z.string() }));
const Limits = configured('limits', z.object({ items: z.number() }).refine(async ({ items }) => items > 0));

@scoped()
class Session { constructor(@inject(HttpRequest) request: HttpRequest) {} }
@singleton()
class Stock { constructor(@inject(Db) db: object) {} }
@injectable()
class Prices { constructor(@inject(Tenant) readonly tenant: string, stock: Stock) {} }
@injectable()
class Orders {
  constructor(session: Session, readonly prices: Prices, @inject(Limits) limits: object) {}
  @injectable()
  place(@inject(Mailer) mailer: object) { return this.prices.tenant; }
}
class Health {
  @injectable()
  show(@inject(Db) pool: object) { return 'up'; }
}
@injectable()
class Ship { constructor(@inject(Job) job: object, stock: Stock) {} }

const config = { db: { url: 'postgres:' }, limits: { items: 5 } };
const app = new Application({ config }).supplied(Job).supplied(Tenant);
app.singleton(Db, injecting([DbSettings], async (settings) => ({ settings })));
app.instance(Mailer, {});
const acme = app.createChild().singleton(Prices);
acme.instance(Tenant, 'acme');

export const server = fastify();
await server.register(requestScope(app, { container: () => acme }));
server.post('/orders', action([Orders, 'place'])).get('/health', action([Health, 'show']));

export const roots = [[Orders, 'place']] as const;
export const checks = [{ roots: [Ship], supplied: [Job] }];
export default app;`;

const start = `
import { warmUp } from 'keelson';
const { default: app, roots, server } = await import(process.argv[2]);
try {
  await warmUp(app, roots);
  console.log((await server.inject({ method: 'POST', url: '/orders' })).body);
} catch ({ errors }) {
  for (const { code, message } of errors) console.log(code + ': ' + message);
}`;

const unbound = "@inject(token('Unbound')) unbound: object";
const refuse = "Promise.reject(Object.assign(new Error('no database'), { code: 'ECONNREFUSED' }))";

// What is wrong, the text to replace, its replacement, and the finding.
const foundByCheck = [
  ['an unbound key in a constructor', 'session: Session', unbound, /error NOT_BOUND: .*Unbound/],
  ['an unbound key in an action', 'app.instance(Mailer, {});', '', /error NOT_BOUND: .*Mailer/],
  ['an unbound key in an action that is no root', '@inject(Db) pool: object', unbound, /UNCHECKED: .*Unbound/],
  ['an interface with no key', '@inject(Db) db', 'db', /error NO_METADATA: .*Stock/],
  ['a cycle', '[DbSettings]', '[Stock]', /error CIRCULAR: .*Stock/],
  ['a singleton that needs a request', '@inject(Db) db: object', 'session: Session', /error CAPTIVE: .*Session/],
  ['a job that needs a request', 'job: object,', 'job: object, session: Session,', /error NOT_BOUND: .*HttpRequest/],
  ['a tenant that lacks a value', "acme.instance(Tenant, 'acme');", '', /error CAPTIVE: .*Tenant/],
  ['a singleton that passes over a tenant', 'singleton(Prices)', '$&.singleton(Db, Health)', /SHARED_ANYWAY: .*Stock/],
  ['bad settings', "url: 'postgres:'", 'url: 5432', /error BAD_CONFIG: .*db\.url/s],
] as const;
const foundByWarmUp = [
  ['bad settings of a transient, in an async schema', 'items: 5', 'items: 0', /^BAD_CONFIG: .*limits/s],
  ['a singleton that cannot connect', '({ settings })', refuse, /^ECONNREFUSED: no database\n$/],
] as const;

describe('a service with actions, a job, a tenant and checked settings', { tags: 'slow' }, () => {
  const seeded = [...foundByCheck, ...foundByWarmUp].map(([name, from, to]) => [
    `${name}.ts`,
    service.replace(from, to),
  ]);
  const files = { ...Object.fromEntries(seeded), 'sound.ts': service, 'start.js': start, 'tsconfig.json': tsconfig() };
  const cwd = folderWith('wiring', files);
  const check = (name) =>
    attempt(cwd, join(project, 'node_modules/.bin/keelson'), 'check', `${name}.js`, '--all', '--strict');
  const warmUp = (name) => run(cwd, 'node', 'start.js', `./${name}.js`);

  // The compiler accepts every one of the faults.
  beforeAll(() => void run(cwd, tool('tsc')));

  test('gets no finding when it is sound, and serves its tenant', () => {
    expect(check('sound')).toMatchObject({ status: 0, stdout: '0 problems, 0 warnings.\n' });
    expect(warmUp('sound')).toBe('acme\n');
  });

  test.each(foundByCheck)('fails keelson check with %s', (name, _from, _to, finding) => {
    expect(check(name)).toMatchObject({ status: 1, stdout: expect.stringMatching(finding) });
  });

  test.each(foundByWarmUp)('fails warmUp with %s', (name, _from, _to, finding) => {
    expect(warmUp(name)).toMatch(finding);
  });
});
