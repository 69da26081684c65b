// Ways to run the service of ./service. Each gives its output, a way to send it a command, and a way to stop it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import mysql from 'mysql2';

const adapters = ['fetch', 'http', 'express', 'fastify', 'hono', 'koa'];

/** Options for esbuild that bundle Keelson from its source. */
export const bundling = {
  bundle: true,
  format: 'esm',
  target: 'es2022',
  alias: {
    keelson: './src/index.ts',
    'keelson/node': './src/node/index.ts',
    ...Object.fromEntries(adapters.map((name) => [`keelson/${name}`, `./src/http/${name}.ts`])),
  },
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

/** `home` has the target's telemetry module, if any, and the packages that this imports are found from there. */
export async function asProcess([program, ...flags], { file, args = [], alias, telemetry, home = 'test/servers' }) {
  mkdirSync(join(home, '.tmp'), { recursive: true });
  const folder = resolve(mkdtempSync(join(home, '.tmp/')));
  const entryPoints = {
    [file]: `test/servers/service/${file}.ts`,
    ...(telemetry && { [telemetry]: join(home, `${telemetry}.ts`) }),
  };
  await build({
    ...bundling,
    alias: { ...bundling.alias, ...alias },
    entryPoints,
    outdir: folder,
    platform: 'node',
    packages: 'external',
  });
  const database = await startDatabase();
  if (telemetry) flags.push('--import', `${folder}/${telemetry}.js`);
  const child = spawn(program, [...flags, `${folder}/${file}.js`, ...args], {
    env: { ...process.env, DATABASE_PORT: database.address().port },
  });
  const exited = once(child, 'close');
  return {
    ...{ child, exited, stdout: child.stdout, stderr: child.stderr },
    command: (line) => void child.stdin.write(`${line}\n`),
    async stop() {
      child.kill('SIGKILL');
      await exited;
      database.close();
      rmSync(folder, { recursive: true });
    },
  };
}

export const node = (target) => asProcess([process.execPath, '--expose-gc'], target);
