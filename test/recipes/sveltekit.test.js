import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { assertStayedLocal, edit, eventually, reader, run, serve } from './framework.js';
import { startDatabase } from './socket-database.js';
import { here, tool } from './workspace.js';

const root = here('.tmp/sveltekit');
const vite = tool('vite/bin/vite.js');

const commands = {
  built: () => ['build/index.js'],
  'in development': (port) => [vite, 'dev', '--host', '127.0.0.1', '--port', port, '--strictPort'],
};

for (const [mode, command] of Object.entries(commands)) {
  describe(`SvelteKit, ${mode}`, () => {
    let database, server;

    before(async () => {
      if (mode === 'built') {
        await run(root, tool('@sveltejs/kit/svelte-kit.js'), 'sync');
        await run(root, tool('typescript/bin/tsc'));
        await run(root, vite, 'build');
      }
      database = await startDatabase();
      server = await serve(root, database, command);
    });
    after(async () => {
      await server?.stop();
      database?.close();
    });

    test('requests that overlap each keep their scope until their load has streamed', async () => {
      const users = ['ada', 'bo'];
      const releases = users.map((user) => database.hold(`select ${user}`));
      const pages = await Promise.all(users.map(async (user) => reader(await server.fetch('/', user))));
      for (const [at, user] of users.entries()) {
        await Promise.all([pages[at](`Basket of ${user}`), database.asked(`select ${user}`)]);
        assert.deepEqual(database.about(user), [`select ${user}`]);
        releases[at]();
        assert.ok((await pages[at]()).includes(`["${user}"]`));
        await database.asked(`update ${user}`);
      }
      assert.equal(database.opened, 1);
    });

    test('a load whose client leaves is finished before its scope is disposed', async () => {
      const release = database.hold('select gone');
      const client = new AbortController();
      await reader(await server.fetch('/', 'gone', { signal: client.signal }))('Loading');
      client.abort();
      // By the time that a later request has been served and disposed, the server has seen this one go.
      await server.text('/', 'later');
      await database.asked('update later');
      assert.deepEqual(database.about('gone'), ['select gone']);
      release();
      await database.asked('update gone');
    });

    if (mode === 'built') {
      test('SIGTERM closes the pool', async () => {
        assert.equal(await server.stop(), 0);
        assert.equal(database.log.at(-1), 'quit');
      });
    } else {
      test('an edit takes effect, and closes the pool of the code before it', async () => {
        for (const [from, to] of [
          ['[this.user]', "['first']"],
          ["['first']", "['second']"],
        ]) {
          edit(`${root}/src/lib/server/basket.ts`, from, to);
          await eventually(async () => (await server.text('/', 'cy')).includes(to.replaceAll("'", '"')));
          await database.until(() => database.open === 1);
        }
        assert.ok(database.opened >= 3);
      });
    }

    test('it logged no error of Keelson, and stayed on this machine', () => {
      assert.doesNotMatch(server.output, /ContainerError|Keelson/);
      assertStayedLocal(root);
    });
  });
}
