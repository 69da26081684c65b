// Starts the service of ./service on one of the targets, and gives a client for it.
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { inject } from 'vitest';
import { http1Client, http2Client } from './clients.js';

/** Those of ./targets.ts, unless the Vitest project names another list. */
export const { targets } = await import(inject('targets') ?? './targets.js');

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
