// Each framework on Node. The targets that need Bun, workerd or a telemetry library are in test/compat/integrations.
import { node } from './runtimes.js';

export const express = { runtime: node, file: 'express', args: ['express'] };
export const fastify = { runtime: node, file: 'fastify' };
export const hono = { runtime: node, file: 'hono' };
export const koa = { runtime: node, file: 'koa', args: ['koa'] };
// A fetch handler ends by giving its response, and leaves WebSockets to its server.
export const fetch = { runtime: node, file: 'fetch', lacks: ['code after the response', 'WebSockets'] };

export const targets = {
  'Express 4': { ...express, args: ['express4'] },
  'Express 5': express,
  Fastify: fastify,
  'Fastify over HTTP/2': { ...fastify, args: ['http2'], http2: true, lacks: ['WebSockets'] },
  'Hono 4 on Node': hono,
  'Hono 5 on Node': { ...hono, alias: { hono: 'hono5' } },
  'Koa 2': { ...koa, args: ['koa2'] },
  'Koa 3': koa,
  'keelson/http': { runtime: node, file: 'http' },
  'keelson/fetch on Node': fetch,
};
