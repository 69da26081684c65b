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
