// Requests a second of one route, on loopback: a process for each host and way of wiring it, loaded in turn.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import autocannon from 'autocannon';
import { summarise, table, withSpread } from './statistics.js';
import { isTiny } from './tiny.js';

const usual = ['by hand', 'by hand, in AsyncLocalStorage', 'keelson'];
const hosts = {
  fastify: { title: 'Fastify', ways: [...usual, 'keelson, ambient: false', '@fastify/awilix'] },
  node: { title: 'node:http', ways: usual },
  fetch: { title: "Fetch handler on Hono's Node server", ways: usual },
  'fetch-native': { title: "Fetch handler with Node's own Response", ways: usual },
};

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

/** `names` are those of hosts. With none, all are measured. */
export async function reportHttp(names = [], rounds = 25) {
  const unknown = names.find((name) => !Object.hasOwn(hosts, name));
  if (unknown) throw new Error(`There is no host ${unknown}. There are: ${Object.keys(hosts).join(', ')}`);
  const tables = [];
  for (const host of names.length > 0 ? names : Object.keys(hosts)) {
    for (const pipelining of isTiny ? [1] : [1, 8]) tables.push(await measure(host, pipelining, rounds));
  }
  return tables.join('\n\n');
}

/** With pipelining the connection costs least, so the container's share is at its highest. */
async function measure(host, pipelining, rounds) {
  const { title, ways } = hosts[host];
  const servers = [];
  try {
    for (const name of ways) {
      const server = { name, child: fork(new URL('http-server.js', import.meta.url), [host, name]), samples: [] };
      servers.push(server);
      [server.port] = await once(server.child, 'message');
    }
    for (let round = isTiny ? 0 : -2; round < rounds; round++) {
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
    const shareOf = (other) => summarise(samples.map((sample, round) => sample / other.samples[round])).median;
    return [
      name,
      withSpread(summary, (value) => Math.round(value).toLocaleString('en')),
      ...servers.slice(0, 2).map((other) => `${Math.round(100 * shareOf(other))}%`),
    ];
  });
  return table(
    [
      pipelining > 1 ? `${title}, ${pipelining} requests pipelined` : title,
      'Requests a second',
      'Of by hand',
      'Of AsyncLocalStorage',
    ],
    rows,
  );
}
