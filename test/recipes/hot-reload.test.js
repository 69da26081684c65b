import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import react from '@vitejs/plugin-react';
import { chromium } from 'playwright-core';
import { createServer } from 'vite';
import { here } from './workspace.js';

const root = here('.tmp/hot');
const errors = [];
let server, browser, page;

function launch() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
  if (!executablePath) throw new Error('There is no chromium on PATH.');
  return chromium.launch({ executablePath, args: ['--disable-gpu'], chromiumSandbox: process.getuid() !== 0 });
}

/** Runs in the page. The samples open, use and close a channel, so that is where their life shows. */
function recordChannels() {
  let count = 0;
  globalThis.events = [];
  globalThis.BroadcastChannel = class extends BroadcastChannel {
    number = ++count;
    constructor(name) {
      super(name);
      events.push(`open ${this.number}`);
    }
    postMessage(message) {
      super.postMessage(message);
      events.push(`draft closed on ${this.number}`);
    }
    close() {
      super.close();
      events.push(`close ${this.number}`);
    }
  };
}

/** The events since the last call, once the page has this title. A full reload would begin again at `open 1`. */
async function eventsUntil(title) {
  await page.getByRole('heading', { name: title, exact: true }).waitFor();
  assert.deepEqual(errors, []);
  return page.evaluate(() => globalThis.events.splice(0));
}

/** Edits a file and tells Vite, since a real watcher may merge or repeat changes that come close together. */
function save(name, from, to) {
  const file = join(root, 'src', name);
  const source = readFileSync(file, 'utf8');
  assert.ok(source.includes(from));
  writeFileSync(file, source.replace(from, to));
  server.watcher.emit('change', file);
}

describe('hot reload under Vite', () => {
  before(async () => {
    for (const name of ['src', 'index.html', 'tsconfig.json']) {
      cpSync(here('.tmp', name), join(root, name), { recursive: true });
    }
    server = await createServer({
      root,
      configFile: false,
      cacheDir: join(root, 'cache'),
      logLevel: 'error',
      plugins: [react()],
      server: { host: '127.0.0.1', port: 0, watch: null },
    });
    await server.listen();
    browser = await launch();
    page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    await page.addInitScript(recordChannels);
    await Promise.all([
      page.waitForEvent('console', (message) => message.text() === '[vite] connected.'),
      page.goto(server.resolvedUrls.local[0]),
    ]);
    assert.deepEqual(await eventsUntil('Document 1'), ['open 1']);
  });

  after(() => Promise.all([browser?.close(), server?.close()]));

  test('saving a service disposes the old scope and singleton, then uses the new class', async () => {
    save('draft.ts', '`Document ', '`Page ');
    assert.deepEqual(await eventsUntil('Page 1'), ['draft closed on 1', 'close 1', 'open 2']);
    save('draft.ts', '`Page ', '`Sheet ');
    assert.deepEqual(await eventsUntil('Sheet 1'), ['draft closed on 2', 'close 2', 'open 3']);
  });

  test('saving a component keeps the container and the scope', async () => {
    save('editor.tsx', '<h1>', '<h1>Editing ');
    assert.deepEqual(await eventsUntil('Editing Sheet 1'), []);
  });
});
