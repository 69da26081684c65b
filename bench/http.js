// Requests a second of one Fastify route, on loopback: a process for each way of wiring it, loaded in turn.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { summarise, table, withSpread } from './statistics.js';

const ROUNDS = 25;

async function rate(port, pipelining) {
  const options = {
    connections: 32,
    pipelining,
    duration: 1,
    headers: { 'x-user': 'ada' },
    expectBody: '{"user":"ada","from":"pool"}',
  };
  const { requests, duration, errors, mismatches } = await autocannon({ url: `http://127.0.0.1:${port}`, ...options });
  assert.equal(errors + mismatches, 0);
  return requests.total / duration;
}

export async function reportHttp() {
  return `${await measure(1)}\n\n${await measure(8)}`;
}

/** With pipelining the connection costs least, so the container's share is at its highest. */
async function measure(pipelining) {
  const servers = [];
  try {
    for (const name of [
      'by hand',
      'by hand, in AsyncLocalStorage',
      'keelson',
      'keelson, ambient: false',
      '@fastify/awilix',
    ]) {
      const server = { name, child: fork(new URL('http-server.js', import.meta.url), [name]), samples: [] };
      servers.push(server);
      [server.port] = await once(server.child, 'message');
    }
    for (let round = -2; round < ROUNDS; round++) {
      for (const { port, samples } of servers) {
        const sample = await rate(port, pipelining);
        if (round >= 0) samples.push(sample);
      }
    }
  } finally {
    for (const { child } of servers) child.kill();
  }
  const rows = servers.map(({ name, samples }) => {
    const summary = summarise(samples);
    // Round by round, since the machine's speed drifts.
    const share = summarise(samples.map((sample, round) => sample / servers[0].samples[round])).median;
    return [
      name,
      withSpread(summary, (value) => Math.round(value).toLocaleString('en')),
      `${Math.round(100 * share)}%`,
    ];
  });
  return table(
    [pipelining > 1 ? `Route, ${pipelining} requests pipelined` : 'Route', 'Requests a second', 'Of by hand'],
    rows,
  );
}
