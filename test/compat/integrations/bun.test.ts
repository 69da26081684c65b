import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { bundling } from '../../servers/runtimes.js';
import { bun } from '../workspace.js';

test('Hono on Bun, with another name for the events of a WebSocket, is refused', async () => {
  const contents = `
    import { Hono } from 'hono';
    import { upgradeWebSocket, websocket } from 'hono/bun';
    import { Container } from 'keelson';
    import { requestScope } from 'keelson/hono';
    const hono = new Hono().use(requestScope(new Container())).get('/', upgradeWebSocket(() => ({ onOpen() {} })));
    hono.onError((error) => (console.log(error.message), process.exit()));
    const { port } = Bun.serve({ fetch: hono.fetch, websocket, port: 0, hostname: '127.0.0.1' });
    new WebSocket('ws://127.0.0.1:' + port).onopen = () => process.exit();`;
  const rename = ({ path }) => ({ contents: readFileSync(path, 'utf8').replace(/\bevents\b/g, 'listeners') });
  const { outputFiles } = await build({
    ...bundling,
    stdin: { contents, resolveDir: '.' },
    plugins: [{ name: 'rename', setup: (bundler) => bundler.onLoad({ filter: /bun.websocket\.js$/ }, rename) }],
    platform: 'node',
    write: false,
  });
  const output = execFileSync(bun, ['-'], { input: outputFiles[0].text, encoding: 'utf8' });
  expect(output).toMatch(/^keelson\/hono cannot follow requests in this version .* cannot find \w/);
});

/** What a program prints on Bun. It may call `textFrom` to serve a fetch handler and ask it once. */
async function printedBy(program) {
  const contents = `
    import { Container } from 'keelson';
    async function textFrom(handler) {
      const server = Bun.serve({ fetch: handler, port: 0, hostname: '127.0.0.1' });
      return fetch(server.url).then((response) => response.text()).finally(() => server.stop(true));
    }
    ${program}`;
  const stdin = { contents, resolveDir: '.' };
  const { outputFiles } = await build({ ...bundling, stdin, platform: 'node', write: false });
  return execFileSync(bun, ['-'], { input: outputFiles[0].text, encoding: 'utf8' }).trim();
}

test('keelson/fetch sends a direct stream once if its pull closes it', async () => {
  const output = await printedBy(`
    import { requestScope } from 'keelson/fetch';
    async function pull(out) {
      for (const chunk of 'ab') out.write(chunk), await out.flush(), await Bun.sleep(1);
      out.close();
    }
    const respond = () => new Response(new ReadableStream({ type: 'direct', pull }));
    console.log(await textFrom((request) => requestScope(new Container())(request, respond)));`);
  expect(output).toBe('ab');
});

test('an action of Hono sends each kind of bytes from a tenant', async () => {
  const output = await printedBy(`
    import { Hono } from 'hono';
    import { action, requestScope } from 'keelson/hono';
    const root = new Container();
    const { buffer } = new TextEncoder().encode('ab');
    for (const bytes of [buffer, new DataView(buffer), new Blob([buffer]), new File([buffer], 'name')]) {
      const container = async () => root.createChild().singleton('files', () => ({ read: () => bytes }));
      console.log(await textFrom(new Hono().use(requestScope(root, { container }), action(['files', 'read'])).fetch));
    }`);
  expect(output.split('\n')).toEqual(['ab', 'ab', 'ab', 'ab']);
});

test('a query that a WebSocket’s listener happens to return is not run again', async () => {
  const output = await printedBy(`
    import { Hono } from 'hono';
    import { upgradeWebSocket, websocket } from 'hono/bun';
    import { requestScope } from 'keelson/hono';
    let runs = 0;
    const query = { exec: () => (runs++, query), then: () => void runs++ };
    const events = () => ({ onOpen: (_, socket) => (socket.send('saved'), query.exec()) });
    const { fetch: handler } = new Hono().use(requestScope(new Container())).get('/', upgradeWebSocket(events));
    const { port } = Bun.serve({ fetch: handler, websocket, port: 0, hostname: '127.0.0.1' });
    new WebSocket('ws://127.0.0.1:' + port).onmessage = () => (console.log(String(runs)), process.exit());`);
  expect(output).toBe('1');
});
