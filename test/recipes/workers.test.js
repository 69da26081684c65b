import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { build } from 'esbuild';
import { Miniflare } from 'miniflare';
import ts from 'typescript';
import { startDatabase } from './socket-database.js';
import { exec, here, range, tool } from './workspace.js';

const root = here('.tmp/workers');
const { config } = ts.readConfigFile(`${root}/wrangler.jsonc`, ts.sys.readFile);

/** Bundles the Worker as Wrangler does, and runs it in workerd. */
async function start(t, change = (source) => source) {
  const { outputFiles } = await build({
    stdin: {
      contents: change(readFileSync(`${root}/${config.main}`, 'utf8')),
      loader: 'ts',
      resolveDir: `${root}/src`,
    },
    tsconfig: `${root}/tsconfig.json`,
    bundle: true,
    format: 'esm',
    target: 'es2024',
    conditions: ['workerd', 'worker', 'browser'],
    external: ['node:*'],
    write: false,
  });
  const database = await startDatabase();
  const worker = new Miniflare({
    // Otherwise it fetches a sample of `request.cf` from Cloudflare.
    cf: false,
    host: '127.0.0.1',
    modules: [{ type: 'ESModule', path: 'index.js', contents: outputFiles[0].text }],
    compatibilityDate: config.compatibility_date,
    compatibilityFlags: config.compatibility_flags,
    bindings: { DATABASE_URL: database.url },
  });
  t.after(() => worker.dispose().finally(database.close));
  const origin = await worker.ready;
  return { database, get: (path) => fetch(new URL(path, origin)) };
}

describe('Cloudflare Workers', () => {
  test('the sample type-checks', () => exec(root, ['node', tool('typescript/bin/tsc')]));

  test('requests that overlap each have a connection, which is closed', async (t) => {
    const { database, get } = await start(t);
    const paths = range(10).map((at) => `/${at}`);
    const releases = paths.map((path) => database.hold(`select ${path}`));
    const answers = Promise.all(paths.map(async (path) => (await (await get(path)).json())[0]));
    await database.until(() => database.log.length === 10);
    for (const release of releases) release();
    assert.deepEqual(await answers, paths);
    await database.asked('quit', 10);
    assert.equal(database.opened, 10);
  });

  test('the response does not wait for waitUntil, and the disposer does', async (t) => {
    const { database, get } = await start(t);
    const release = database.hold('insert /home');
    assert.deepEqual(await (await get('/home')).json(), ['/home']);
    await database.asked('insert /home');
    assert.deepEqual(database.log, ['select /home', 'insert /home']);
    release();
    await database.asked('quit');
  });

  test('a connection that is a singleton fails the second request, as the page warns', async (t) => {
    const { database, get } = await start(t, (source) =>
      source
        .replace(/container\.scoped\([^;]+;/, 'let url; container.singleton(Connection, () => connect(url));')
        .replace('scope.instance(Env, env);', 'url = env.DATABASE_URL;'),
    );
    assert.equal((await get('/first')).status, 200);
    await database.asked('insert /first');
    const second = await get('/second');
    assert.equal(second.status, 500);
    assert.match(await second.text(), /on behalf of a different request/);
  });
});
