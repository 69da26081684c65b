import { Config, configured, graph, optional, validate } from 'keelson';
import * as v from 'valibot';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { fails, failsAsync, fresh, freshApp, thrown } from '../support/helpers.js';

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
