import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folderWith, run } from './project.js';

describe('discoverProviders', () => {
  const esm = (name) =>
    `import { ServiceProvider } from 'keelson'; export class ${name} extends ServiceProvider {} export default ${name};`;
  const listing = (...providers) => ({ type: 'module', exports: {}, keelson: { providers } });
  const discover = (cwd, options = {}) => {
    const program = `require('keelson/node').discoverProviders(${JSON.stringify(options)}).then((all) => all.map(({ name }) => name).join(), (error) => error.code + ' ' + error.message).then(console.log)`;
    return run(cwd, 'node', '-e', program).trim();
  };

  test('loads what direct dependencies list: plain, scoped, linked, CommonJS, and with a byte-order mark', () => {
    const cwd = folderWith('discovery', {
      'package.json': {
        dependencies: { plain: '1', '@acme/scoped': '1', linked: '1', common: '1', quiet: '1' },
        optionalDependencies: { absent: '1' },
      },
      'node_modules/plain/package.json': `\uFEFF${JSON.stringify(listing('./a.js'), null, 2).replaceAll('\n', '\r\n')}`,
      'node_modules/plain/a.js': esm('Plain'),
      'node_modules/@acme/scoped/package.json': listing('./a.js#Scoped'),
      'node_modules/@acme/scoped/a.js': esm('Scoped'),
      'elsewhere/package.json': listing('./a.js'),
      'elsewhere/a.js': esm('Linked'),
      'node_modules/common/package.json': { keelson: { providers: ['./a.js'] } },
      'node_modules/common/a.js': `exports.default = class Common extends require('keelson').ServiceProvider {};`,
      'node_modules/quiet/package.json': {},
      'node_modules/indirect/package.json': listing('./never.js'),
    });
    symlinkSync(join(cwd, 'elsewhere'), join(cwd, 'node_modules/linked'));
    expect(discover(cwd)).toBe('Plain,Scoped,Linked,Common');
    expect(discover(join(cwd, 'elsewhere'), { cwd, except: ['plain', 'linked'] })).toBe('Scoped,Common');
  });

  test.each([
    ['bad JSON', { 'package.json': '{' }, 'cannot be read'],
    ['a bad entry', { 'package.json': { keelson: { providers: 'a.js' } } }, 'not a list of files'],
    ['a missing file', { 'package.json': listing('./a.js') }, 'cannot be loaded'],
    ['a wrong export', { 'package.json': listing('./a.js'), 'a.js': 'export default 1;' }, 'does not export'],
    ['no install', {}, 'not installed'],
  ])('names the package with %s', (name, files, reason) => {
    const inPackage = Object.entries(files).map(([path, content]) => [`node_modules/broken/${path}`, content]);
    const cwd = folderWith(`discovery ${name}`, {
      'package.json': { dependencies: { broken: '1' } },
      ...Object.fromEntries(inPackage),
    });
    expect(discover(cwd)).toMatch(new RegExp(`^BAD_ARGUMENT Cannot discover the providers of broken: .*${reason}`));
  });
});

test.each([
  ['exits with 0 once all is closed', 'SIGTERM', `console.log('closed')`, 0],
  ['exits with 1 if something fails to close', 'SIGINT', `console.log('closed'); throw new Error('no')`, 1],
  [
    'exits at a second signal',
    'SIGINT',
    `console.log('closed'); process.kill(process.pid, 'SIGINT'); return new Promise(() => {})`,
    130,
  ],
])('terminateOnSignals %s', async (name, signal, closing, status) => {
  const cwd = folderWith(name, {
    'main.js': `import { Application } from 'keelson';
      import { terminateOnSignals } from 'keelson/node';
      terminateOnSignals(new Application().terminating(() => { ${closing} }));
      setInterval(() => {}, 1000);
      console.log('ready');`,
  });
  const child = spawn('node', ['main.js'], { cwd });
  let output = '';
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(
    child.stdout.on('data', (text) => (output += text)),
    'data',
  );
  child.kill(signal);
  expect([(await once(child, 'close'))[0], output]).toEqual([status, 'ready\nclosed\n']);
});
