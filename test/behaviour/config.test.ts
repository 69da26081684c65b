import fc from 'fast-check';
import { Config, configured, fromConfig, graph, optional, validate } from 'keelson';
import * as v from 'valibot';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { fails, failsAsync, fresh, freshApp, runs, thrown } from '../support/helpers.js';

describe('Config', () => {
  test('reads and writes dotted paths, and leaves its source alone', () => {
    const source = { db: { port: 0, user: null, hosts: ['a'] } };
    const config = new Config(source).set('db.hosts.1', 'b').set('db.port.deep', 1);
    expect([config.get('db.user', 'x'), config.get('none', 'x'), config.has('db.user'), config.has('db.none')]).toEqual(
      [null, 'x', true, false],
    );
    expect(config.all()).toEqual({ db: { port: { deep: 1 }, user: null, hosts: ['a', 'b'] } });
    expect(source).toEqual({ db: { port: 0, user: null, hosts: ['a'] } });
  });

  test.each(['__proto__.x', 'constructor.prototype.x', 'toString', 'type.prototype', 'list.map'])(
    'reaches no prototype by %s',
    (path) => {
      const config = new Config({ type: Date, list: [] });
      expect([config.has(path), config.set(path, 1).get(path)]).toEqual([false, 1]);
      expect([{}.x, config.all().x]).toEqual([undefined, undefined]);
    },
  );
});

test('a key with a dot is found at any depth', () => {
  const config = new Config({ 'app.name': 'shop', hosts: { 'a.example.com': { 'tls.port': 443, user: null } } });
  const paths = ['app.name', 'hosts.a.example.com.tls.port', 'hosts.a.example.com.user', 'app', 'hosts.a.example'];
  expect(paths.map((path) => config.get(path, 'none'))).toEqual(['shop', 443, null, 'none', 'none']);
  expect(paths.map((path) => config.has(path))).toEqual([true, true, true, false, false]);
});

test('nesting wins over a key with a dot, unless it leads nowhere', () => {
  const config = new Config({ a: { b: { c: 'nested' } }, 'a.b': { c: 'dotted', d: 'only dotted' } });
  expect([config.get('a.b.c'), config.get('a.b.d')]).toEqual(['nested', 'only dotted']);
});

test('set writes under a key with a dot, and leaves its source alone', () => {
  const source = { 'app.name': 'shop', hosts: { 'example.com': { port: 80 } } };
  const config = new Config(source).set('app.name', 'till').set('hosts.example.com.tls.on', true).set('new.key', 1);
  expect(config.all()).toEqual({
    'app.name': 'till',
    hosts: { 'example.com': { port: 80, tls: { on: true } } },
    new: { key: 1 },
  });
  expect(source).toEqual({ 'app.name': 'shop', hosts: { 'example.com': { port: 80 } } });
});

test('setting undefined clears a path that could be read in two ways', () => {
  expect(new Config({ a: { b: 1 }, 'a.b': 2 }).set('a.b', undefined).has('a.b')).toBe(false);
});

test('a key with a dot leads to no prototype', () => {
  const config = new Config({ 'a.b': Object.create({ 'c.d': 1 }), 'e.f': Date });
  expect(['a.b.c.d', 'a.b.__proto__', 'e.f.prototype'].map((path) => config.has(path))).toEqual([false, false, false]);
});

test('fromConfig finds a key with a dot in the config of an application', () => {
  expect(freshApp({ config: { hosts: { 'example.com': 80 } } }).make(fromConfig('hosts.example.com'))).toBe(80);
});

test('whatever the keys, get gives what was set, and a nested value comes first', () => {
  const dotted = (maxLength) =>
    fc.array(fc.constantFrom('a', 'b'), { minLength: 1, maxLength }).map((segments) => segments.join('.'));
  const items = (depth) => fc.dictionary(dotted(2), depth > 0 ? fc.oneof(fc.nat(), items(depth - 1)) : fc.nat());
  fc.assert(
    fc.property(items(2), dotted(4), fc.constantFrom('new', null, undefined), (source, path, value) => {
      const config = new Config(source);
      const nested = path.split('.').reduce((from, key) => from?.[key], source);
      if (nested !== undefined) expect(config.get(path)).toBe(nested);
      config.set(path, value);
      expect([config.get(path), config.has(path)]).toEqual([value, value !== undefined]);
    }),
    runs(300),
  );
});

describe.each([
  ['zod', z.object({ PORT: z.coerce.number(), DB_URL: z.url(), MODE: z.enum(['a', 'b']).default('a') })],
  [
    'valibot',
    v.object({
      PORT: v.pipe(v.string(), v.decimal(), v.transform(Number)),
      DB_URL: v.pipe(v.string(), v.url()),
      MODE: v.optional(v.picklist(['a', 'b']), 'a'),
    }),
  ],
])('configured with %s', (_, schema) => {
  const Env = configured('env', schema);
  const withEnv = (env) => {
    for (const [name, text] of Object.entries(env)) vi.stubEnv(name, text);
    return freshApp({ config: { env: process.env } });
  };
  afterEach(() => vi.unstubAllEnvs());

  test('gives what the schema makes of process.env, and follows a change', () => {
    const app = withEnv({ PORT: '80', DB_URL: 'db://host', MODE: undefined });
    expect(app.make(Env)).toEqual({ PORT: 80, DB_URL: 'db://host', MODE: 'a' });
    app.make(Config).set('env.PORT', '81');
    expect(app.createScope().make(optional(Env)).PORT).toBe(81);
    expect(validate(app, [Env])).toMatchObject({ ok: true, warnings: [] });
    expect(graph(app, [Env]).nodes[0].key).toBe("configured('env')");
  });

  test('lists every path at fault and no value, in make and in validate', () => {
    const app = withEnv({ PORT: 'hunter2', DB_URL: 'pw', MODE: 'hunter2' });
    fails(() => app.make(Env), 'BAD_CONFIG', [Env], /env\.PORT: .*env\.DB_URL: .*env\.MODE: /s);
    const { message } = thrown(() => app.make(Env));
    expect(message).not.toMatch(/hunter2|pw/);
    expect(validate(app, [Env]).problems).toEqual([{ code: 'BAD_CONFIG', path: [Env], message }]);
  });
});

test('configured takes an async schema, the whole config, or a binding in its place', async () => {
  const Even = configured(
    'n',
    z.number().refine(async (n) => n % 2 === 0),
  );
  const c = fresh();
  c.instance('config', { n: 2 });
  fails(() => c.make(Even), 'ASYNC');
  expect([await c.makeAsync(Even), c.make(configured('', z.object({ n: z.number() })))]).toEqual([2, { n: 2 }]);
  c.instance('config', { n: 1 });
  await failsAsync(c.makeAsync(Even), 'BAD_CONFIG');
  expect(c.bind(Even, () => 4).make(Even)).toBe(4);
  expect(fresh().make(configured('absent', z.number().default(5)))).toBe(5);
  fails(() => configured('n', {}), 'BAD_ARGUMENT');
});
