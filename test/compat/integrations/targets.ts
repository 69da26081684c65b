// More targets for test/servers/rule.test.ts: other runtimes, and frameworks that a telemetry library has patched.
import { asProcess } from '../../servers/runtimes.js';
import { express, fastify, fetch, hono, koa } from '../../servers/targets.js';
import { bun } from '../workspace.js';
import { workerd } from './workerd.js';

const under = (telemetry, target) => ({ ...target, telemetry, home: import.meta.dirname });
const onBun = (target) => ({ ...target, runtime: (settings) => asProcess([bun], settings) });
const onWorkerd = (target) => ({
  ...target,
  runtime: workerd,
  lacks: [...(target.lacks ?? []), 'signals', 'a heap to measure'],
});

export const targets = {
  'Express under OpenTelemetry': under('opentelemetry', express),
  'Express under Sentry': under('sentry', express),
  'Fastify under OpenTelemetry': under('opentelemetry', fastify),
  'Fastify under Sentry': under('sentry', fastify),
  'Koa under Sentry': under('sentry', koa),
  'Hono on Bun': onBun(hono),
  'Hono on workerd': onWorkerd(hono),
  'keelson/fetch on Bun': onBun(fetch),
  'keelson/fetch on workerd': onWorkerd(fetch),
};
