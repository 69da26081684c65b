// Starts the service of ./service on one of the targets, and gives a client for it.
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { http1Client, http2Client } from './clients.js';
import { bun, node, workerd } from './runtimes.js';

const express = { runtime: node, file: 'express', args: ['express'] };
const fastify = { runtime: node, file: 'fastify' };
const hono = { runtime: node, file: 'hono' };
const koa = { runtime: node, file: 'koa', args: ['koa'] };
// A fetch handler ends by giving its response, and leaves WebSockets to its server.
const fetch = { runtime: node, file: 'fetch', lacks: ['code after the response', 'WebSockets'] };
const onWorkerd = (target) => ({
  ...target,
  runtime: workerd,
  lacks: [...(target.lacks ?? []), 'signals', 'broken responses', 'a heap to measure'],
});

export const targets = {
  'Express 4': { ...express, args: ['express4'] },
  'Express 5': express,
  'Express under OpenTelemetry': { ...express, telemetry: 'opentelemetry' },
  'Express under Sentry': { ...express, telemetry: 'sentry' },
  Fastify: fastify,
  'Fastify over HTTP/2': { ...fastify, args: ['http2'], http2: true, lacks: ['WebSockets'] },
  'Fastify under OpenTelemetry': { ...fastify, telemetry: 'opentelemetry' },
  'Fastify under Sentry': { ...fastify, telemetry: 'sentry' },
  'Hono on Node': hono,
  'Hono on Bun': { ...hono, runtime: bun },
  'Hono on workerd': onWorkerd(hono),
  'Koa 2': { ...koa, args: ['koa2'] },
  'Koa 3': koa,
  'Koa under Sentry': { ...koa, telemetry: 'sentry' },
  'keelson/http': { runtime: node, file: 'http' },
  'keelson/fetch on Node': fetch,
  'keelson/fetch on Bun': { ...fetch, runtime: bun },
  'keelson/fetch on workerd': onWorkerd(fetch),
};

export async function launch(target) {
  /** What each request has told, and all of it in order. */
  const [journals, everything, news] = [new Map(), [], new EventEmitter().setMaxListeners(0)];
  function hear(id, event) {
    journals.set(id, [...(journals.get(id) ?? []), event]);
    everything.push([id, event]);
    news.emit(id);
  }
  const { stdout, stderr, stop, ...controls } = await target.runtime(target, hear);
  const errors = text(stderr);
  const client = target.http2 ? http2Client() : http1Client();
  let hasEnded = false;
  createInterface(stdout)
    .on('line', (line) => hear(...JSON.parse(line)))
    .on('close', () => ((hasEnded = true), news.eventNames().forEach((id) => id === 'error' || news.emit(id))));

  /** Gives a request's journal once it has this event, or any event. */
  async function until(id, event?) {
    while (!journals.get(id)?.some((each) => each === (event ?? each))) {
      if (hasEnded) throw new Error(`The service ended before ${id} told "${event}". ${await errors}`);
      // Well inside the adapters' grace period, so that a scope which only that would end counts as a leak.
      await once(news, id, { signal: AbortSignal.timeout(20_000) }).catch(() => {
        throw new Error(`${id} never told "${event}", only: ${journals.get(id)}`);
      });
    }
    return journals.get(id);
  }

  const [{ port, bare }] = await until('ports');
  let count = 0;
  const newId = (pauseAt?) => [++count, pauseAt].filter(Boolean).join(':');

  function send(path, { pauseAt, body, headers, ...options } = {}) {
    const id = newId(pauseAt);
    const { head, abort } = client.send({ port, path, headers: { 'x-id': id, ...headers }, ...options }, body);
    const answer = async () => {
      const response = await head;
      if (response === undefined) throw new Error(`There was no response to ${path}.`);
      return [response.statusCode, await text(response)];
    };
    return { id, head, answer, abort };
  }

  /** A whole request after an event gives the service time to act on that event, if it is going to. */
  async function roundTrip() {
    const { id, answer } = send('/plain');
    await Promise.all([answer(), until(id, 'disposed')]);
  }

  await roundTrip();
  if (target.telemetry) await until('telemetry', target.file);
  let stopping;
  return {
    ...{ port, bare, journals, everything, newId, send, until, roundTrip, ...controls },
    /** Gives what the service wrote to stderr. */
    stop: () => (stopping ??= stop().then(() => (client.close(), errors))),
  };
}
