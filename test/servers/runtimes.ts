// Ways to run the service of ./service. Each gives its output, a way to send it a command, and a way to stop it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, resolve } from 'node:path';
import { build } from 'esbuild';
import mysql from 'mysql2';
import { bundling, startWorkers } from './workerd.js';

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

async function asProcess([program, ...flags], { file, args = [], telemetry }) {
  mkdirSync('test/servers/.tmp', { recursive: true });
  const folder = resolve(mkdtempSync('test/servers/.tmp/'));
  const entryPoints = [file, telemetry].filter(Boolean).map((name) => `test/servers/service/${name}.ts`);
  await build({ ...bundling, entryPoints, outdir: folder, platform: 'node', packages: 'external' });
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
export const bun = (target) => asProcess([resolve('node_modules/.bin/bun')], target);

export async function workerd({ file }, hear) {
  const paused = new Map();
  const TEST = (request) =>
    new Promise((resolve) => {
      const id = request.headers.get('x-id');
      paused.set(id, () => resolve(new Response()));
      hear(id, 'paused');
    });
  const platform = { path: resolve('test/servers/service/platform-workerd.ts') };
  const replace = ({ resolveDir }) => (resolveDir === dirname(platform.path) ? platform : undefined);
  const setup = (bundler) => bundler.onResolve({ filter: /^\.\/platform\.js$/ }, replace);
  const { ports, ...running } = await startWorkers(
    { entryPoints: [`test/servers/service/${file}.ts`], plugins: [{ name: 'platform', setup }] },
    [{ serviceBindings: { TEST } }, { bindings: { IS_BARE: true } }],
  );
  hear('ports', { port: ports[0], bare: ports[1] });
  return { ...running, command: (id) => paused.get(id)() };
}
