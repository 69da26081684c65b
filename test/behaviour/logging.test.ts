import { Application, token, validate } from 'keelson';
import { runInScope } from 'keelson/node';
import pino from 'pino';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { fails, fresh, freshApp, gate, needing, thrown, tick } from '../support/helpers.js';

// Minifiers keep: Orders

const failure = new Error('mail is down');
let written;
beforeEach(() => {
  written = [];
  for (const level of ['warn', 'error']) {
    vi.spyOn(console, level).mockImplementation((...args) => written.push([level, ...args]));
  }
});
afterEach(() => vi.restoreAllMocks());

function withPino() {
  const lines = [];
  const logger = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
  return { lines, logger, log: ({ level, message, error }) => logger[level]({ err: error }, message) };
}

test.each([
  ['a scope', (app) => app.createScope()],
  ['a child', (app) => app.createChild()],
  ['a fork', (app) => app.fork()],
  ["a child's fork", (app) => app.createChild().fork()],
])("a rejected waitUntil of %s reaches the application's logger", async (_, derive) => {
  const { lines, log } = withPino();
  const container = derive(freshApp({ log }));
  container.waitUntil(Promise.reject(failure));
  await container.dispose();
  expect(lines).toMatchObject([
    { level: 50, msg: expect.stringContaining('waitUntil'), err: { message: failure.message } },
  ]);
  expect(written).toEqual([]);
});

test('warnings and failures that nobody can be told of all go to the logger', async () => {
  const { lines, log } = withPino();
  const app = freshApp({ log }).scoped('bad', () => ({}));
  app.disposing('bad', () => Promise.reject(failure));
  await runInScope(app, (job) => (job.make('bad'), Promise.reject(new Error('own')))).catch(() => {});
  app.instance('port', 1);
  app.rebinding('port', () => Promise.reject(failure));
  app.instance('port', 2);
  void runInScope(app, () => gate().opened);
  await app.terminate({ timeout: 0 });
  expect(lines.map(({ level }) => level)).toEqual([50, 50, 40]);
  expect(written).toEqual([]);
});

test.each([
  ['is not given', undefined],
  ['throws', () => JSON.parse('')],
  ['rejects', () => Promise.reject(new Error('no logger'))],
])('if log %s, the entry goes to the console', async (_, log) => {
  const c = fresh({ log });
  c.waitUntil(Promise.reject(failure));
  await c.dispose();
  await tick();
  expect(written).toEqual([['error', 'Keelson: A promise given to waitUntil() was rejected:', failure]]);
});

test('log must be a function', () => {
  fails(() => new Application({ log: console }), 'BAD_ARGUMENT', undefined, /log/);
});

test('a path holds keys, and is logged by name', () => {
  const { lines, logger } = withPino();
  const Db = token('Db');
  class Orders extends needing('repo') {}
  const c = fresh()
    .bind('repo', Db)
    .bind('made', () => 1);
  const error = thrown(() => c.make(Orders));
  logger.error({ err: error, ...validate(c) });
  expect(error.path).toStrictEqual([Orders, 'repo', Db]);
  expect(lines).toMatchObject([
    { err: { path: ['Orders', 'repo', 'Db'] }, problems: [{ path: ['repo', 'Db'] }], warnings: [{ path: ['made'] }] },
  ]);
  expect(
    JSON.stringify(
      validate(
        c.bind(Orders, () => 1),
        [Orders],
      ).warnings[0].path,
    ),
  ).toBe('["Orders"]');
});
