// Runs a framework's own commands, as a user would, and talks to the servers that they start.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { exec, here } from './workspace.js';

const refusedIn = (folder) => join(folder, 'refused-hosts.txt');

const offline = (folder) => ({
  NEXT_TELEMETRY_DISABLED: '1',
  NODE_OPTIONS: `--require ${JSON.stringify(here('loopback-only.cjs'))}`,
  REFUSED_HOSTS: refusedIn(folder),
});

export function assertStayedLocal(folder) {
  assert.equal(existsSync(refusedIn(folder)) ? readFileSync(refusedIn(folder), 'utf8') : '', '');
}

export const run = (folder, ...args) => exec(folder, ['node', ...args], offline(folder));

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}

/** Tries until the answer is truthy. For what a server does in its own time, with no event to say so. */
export async function eventually(attempt) {
  const deadline = Date.now() + 60_000;
  while (!(await attempt())) {
    assert.ok(Date.now() < deadline, `This never came true: ${attempt}`);
    await setTimeout(100);
  }
}

/** Starts a server. `argsFor` is given its port. */
export async function serve(folder, database, argsFor) {
  const port = await freePort();
  const env = { ...process.env, ...offline(folder), NO_COLOR: '1', HOST: '127.0.0.1', PORT: port };
  const child = spawn('node', argsFor(port), { cwd: folder, env: { ...env, DATABASE_URL: database.url } });
  const exited = once(child, 'exit');
  const server = {
    output: '',
    origin: `http://127.0.0.1:${port}`,
    fetch: (path, user, { headers, ...init } = {}) =>
      fetch(server.origin + path, { ...init, headers: { cookie: `user=${user}`, ...headers } }),
    text: async (...args) => (await server.fetch(...args)).text(),
    /** Gives the exit status. */
    stop: async () => (child.kill(), (await exited)[0]),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (server.output += chunk));
  await eventually(() => {
    assert.equal(child.exitCode, null, server.output);
    return server.fetch('/none').then(
      (response) => response.text().then(() => true),
      () => false,
    );
  }).catch((error) => (child.kill(), Promise.reject(error)));
  return server;
}

/** Gives a function that reads a response on until it has had some text, or to its end, and gives all that it has read. */
export function reader(response) {
  const chunks = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  return async (wanted) => {
    while (wanted === undefined || !text.includes(wanted)) {
      const { done, value } = await chunks.read();
      if (done) return (assert.equal(wanted, undefined, text), text);
      text += value;
    }
    return text;
  };
}

export function edit(file, from, to) {
  const source = readFileSync(file, 'utf8');
  assert.ok(source.includes(from));
  writeFileSync(file, source.replace(from, to));
}
