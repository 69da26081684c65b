import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

// Playwright adds --headless and a fresh profile.
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

let browser;

function launch() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
  if (!executablePath) throw new Error('There is no chromium on PATH.');
  return chromium.launch({ executablePath, args: FLAGS, chromiumSandbox: process.getuid() !== 0 });
}

export async function newPage() {
  return (await (browser ??= launch())).newPage();
}

/** Runs a script in a page whose policy forbids eval, and gives the first line that it logs. */
export async function runInBrowser(file) {
  const script = await readFile(file);
  const page = await newPage();
  const server = createServer(({ url }, response) => {
    const isScript = url === '/main.js';
    response.setHeader('Content-Security-Policy', "default-src 'none'; script-src 'self'");
    response.setHeader('Content-Type', isScript ? 'text/javascript' : 'text/html');
    response.end(isScript ? script : '<!doctype html><script type="module" src="/main.js"></script>');
  });
  try {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const [message] = await Promise.all([
      Promise.race([
        page.waitForEvent('console', (message) => message.type() === 'log'),
        page.waitForEvent('pageerror').then((error) => Promise.reject(new Error(`${error.name}: ${error.message}`))),
      ]),
      page.goto(`http://127.0.0.1:${server.address().port}/`),
    ]);
    return message.text();
  } finally {
    await page.close();
    server.close();
  }
}

export async function closeBrowser() {
  await (await browser)?.close();
}
