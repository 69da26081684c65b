import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { assertStayedLocal, edit, eventually, reader, run, serve } from './framework.js';
import { startDatabase } from './socket-database.js';
import { here, range, tool } from './workspace.js';

const root = here('.tmp/nextjs');
const next = tool('next/dist/bin/next');

for (const command of ['start', 'dev']) {
  describe(`Next.js under next ${command}`, () => {
    let database, server;

    before(async () => {
      if (command === 'start') await run(root, next, 'build');
      database = await startDatabase();
      server = await serve(root, database, (port) => [next, command, '--hostname', '127.0.0.1', '--port', port]);
    });
    after(async () => {
      await server?.stop();
      database?.close();
    });

    test('each call of a route handler has a scope, which is disposed', async () => {
      const users = range(5).map((at) => `route-${at}`);
      const releases = users.map((user) => database.hold(`select ${user}`));
      const answers = Promise.all(users.map(async (user) => JSON.parse(await server.text('/api/basket', user))[0]));
      await Promise.all(users.map((user) => database.asked(`select ${user}`)));
      for (const release of releases) release();
      assert.deepEqual(await answers, users);
      await Promise.all(users.map((user) => database.asked(`update ${user}`)));
    });

    test('renders that overlap each have one scope, until their last component has streamed', async () => {
      const release = database.hold('select');
      const users = ['ada', 'bo'];
      const pages = await Promise.all(users.map(async (user) => reader(await server.fetch('/', user))));
      await Promise.all(pages.map((read) => read('Loading')));
      assert.deepEqual(users.map(database.about), [['select ada'], ['select bo']]);
      release();
      for (const [at, user] of users.entries()) {
        assert.match(await pages[at](), new RegExp(`0 offers for \\[&quot;${user}&quot;]`));
        await database.asked(`update ${user}`);
        assert.deepEqual(database.about(user), [`select ${user}`, `update ${user}`]);
      }
    });

    test('a render whose client leaves finishes its work before its scope is disposed', async () => {
      const release = database.hold('select');
      const client = new AbortController();
      await reader(await server.fetch('/', 'gone', { signal: client.signal }))('Loading');
      client.abort();
      // By the time that a later request has been served and disposed, the server has seen this one go.
      await server.text('/api/basket', 'later');
      await database.asked('update later');
      assert.deepEqual(database.about('gone'), ['select gone']);
      release();
      await database.asked('update gone');
    });

    test('a server action has one scope, and the render that follows has another', async () => {
      const [action] = /\$ACTION_ID_\w+/.exec(await server.text('/', 'reader'));
      const body = new FormData();
      body.set(action, '');
      body.set('item', 'rope');
      await server.text('/', 'cy', { method: 'POST', body, headers: { origin: server.origin } });
      await database.asked('update cy', 2);
      assert.deepEqual(database.about('cy'), ['insert cy rope', 'update cy', 'select cy', 'update cy']);
    });

    if (command === 'dev') {
      test('edits to a service and to the container take effect', async () => {
        const shows = async (text) =>
          (await server.text('/', 'di')).includes(text) && (await server.text('/api/basket', 'di')).includes(text);
        edit(`${root}/lib/basket.ts`, "owner = $1', [this.user]", "owner = $1', [this.user + '-first']");
        await eventually(() => shows('di-first'));
        edit(`${root}/lib/container.ts`, "?.value ?? 'guest'", "?.value + '-second'");
        await eventually(() => shows('di-second-first'));
      });
    }

    test('all of that took one pool, logged no error of Keelson, and stayed on this machine', () => {
      assert.equal(database.opened, 1);
      assert.doesNotMatch(server.output, /ContainerError|Keelson/);
      assertStayedLocal(root);
    });
  });
}
