// Starts the service of ./service on one framework, with a MySQL server for its driver, and gives a client for it.
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { createServer } from 'node:net';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { build } from 'esbuild';
import mysql from 'mysql2';

const node = [process.execPath, '--expose-gc'];

export const targets = {
  'Express 4': { runtime: node, file: 'express', args: ['express4'] },
  'Express 5': { runtime: node, file: 'express', args: ['express'] },
  Fastify: { runtime: node, file: 'fastify' },
  'Hono on Node': { runtime: node, file: 'hono' },
  'Hono on Bun': { runtime: [resolve('node_modules/.bin/bun')], file: 'hono' },
  Koa: { runtime: node, file: 'koa' },
};

/** It speaks MySQL's protocol, and knows one statement. */
async function startDatabase() {
  const server = createServer((stream) => {
    const config = new mysql.ConnectionConfig({ stream, isServer: true });
    // The service hangs up without a word when it exits.
    const connection = new mysql.Connection({ config }).on('error', () => {});
    const handshake = { protocolVersion: 10, serverVersion: '8.0.0', connectionId: 1, statusFlags: 2, characterSet: 8 };
    const answered = () => void (connection.sequenceId = 0);
    const authCallback = (_, accept) => (accept(null), answered());
    connection.serverHandshake({ ...handshake, capabilityFlags: 0xfff7df, authCallback });
    connection.on('query', (sql) => {
      if (sql === 'select 1') connection.writeOk();
      else connection.writeError({ code: 1064, message: 'Bad statement' });
      answered();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

async function bundle(file) {
  mkdirSync('test/servers/.tmp', { recursive: true });
  const folder = mkdtempSync('test/servers/.tmp/');
  await build({
    entryPoints: [`test/servers/service/${file}.ts`],
    outdir: folder,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'es2022',
    packages: 'external',
    alias: {
      keelson: './src/index.ts',
      'keelson/node': './src/node/index.ts',
      [`keelson/${file}`]: `./src/http/${file}.ts`,
    },
  });
  return folder;
}

export async function launch({ runtime: [command, ...flags], file, args = [] }) {
  const [database, folder] = await Promise.all([startDatabase(), bundle(file)]);
  const child = spawn(command, [...flags, `${folder}/${file}.js`, ...args], {
    env: { ...process.env, DATABASE_PORT: database.address().port },
  });
  const [errors, exited] = [text(child.stderr), once(child, 'close')];
  const agent = new Agent({ keepAlive: true });
  /** What each request has told, and all of it in order. */
  const [journals, everything, news] = [new Map(), [], new EventEmitter().setMaxListeners(0)];
  createInterface(child.stdout).on('line', (line) => {
    const [id, event] = JSON.parse(line);
    journals.set(id, [...(journals.get(id) ?? []), event]);
    everything.push([id, event]);
    news.emit(id);
  });
  child.on('close', () => news.eventNames().forEach((id) => id === 'error' || news.emit(id)));

  /** Gives a request's journal once it has this event, or any event. */
  async function until(id, event?) {
    while (!journals.get(id)?.some((each) => each === (event ?? each))) {
      if (child.stdout.closed) throw new Error(`The service ended before ${id} told "${event}". ${await errors}`);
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
    const outgoing = request({ host: '127.0.0.1', port, path, agent, headers: { 'x-id': id, ...headers }, ...options });
    const head = new Promise((resolve) => outgoing.on('response', resolve).on('error', () => resolve(undefined)));
    outgoing.end(body);
    const answer = async () => {
      const response = await head;
      if (response === undefined) throw new Error(`There was no response to ${path}.`);
      return [response.statusCode, await text(response)];
    };
    return { id, head, answer, abort: () => void outgoing.destroy() };
  }

  /** A whole request after an event gives the service time to act on that event, if it is going to. */
  async function roundTrip() {
    const { id, answer } = send('/plain');
    await Promise.all([answer(), until(id, 'disposed')]);
  }

  await roundTrip();
  return {
    ...{ port, bare, child, exited, journals, everything, newId, send, until, roundTrip },
    command: (line) => void child.stdin.write(`${line}\n`),
    /** Gives what the service wrote to stderr. */
    async stop() {
      child.kill('SIGKILL');
      agent.destroy();
      database.close();
      rmSync(folder, { recursive: true });
      return errors;
    },
  };
}
