// The application and the provider must get the same build of a package, or the provider binds a class that nobody asks for.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { bun, tool as compatTool } from '../compat/workspace.js';
import { folderWith, project, run, tool } from './project.js';

const build = (name) => `class Mailer { build = 'unconfigured' }
  class Provider extends ServiceProvider { register() { this.app.singleton(Mailer, () => ({ build: '${name}' })); } }`;
const esm = (name) => `import { ServiceProvider } from 'keelson'; ${build(name)}; export { Mailer, Provider };`;
const cjs = (name) =>
  `const { ServiceProvider } = require('keelson'); ${build(name)}; module.exports = { Mailer, Provider };`;
const dual = { import: './esm/mail.mjs', require: './cjs/mail.cjs' };

function mailPackage(folder, entry, exports) {
  const keelson = { providers: [`${entry}#Provider`] };
  return {
    [`${folder}/package.json`]: {
      name: 'mail',
      version: '1.0.0',
      exports,
      keelson,
      peerDependencies: { keelson: '*' },
    },
    [`${folder}/esm/mail.mjs`]: esm('import'),
    [`${folder}/cjs/mail.cjs`]: cjs('require'),
    [`${folder}/custom.cjs`]: cjs('custom'),
  };
}

function applications(specifier) {
  const show = `discoverProviders().then((providers) => console.log(new Application({ providers }).make(Mailer).build));`;
  const imports = Object.entries({ Application: 'keelson', discoverProviders: 'keelson/node', Mailer: specifier });
  const asModule = imports.map(([name, from]) => `import { ${name} } from '${from}';`).join('') + show;
  const asScript = imports.map(([name, from]) => `const { ${name} } = require('${from}');`).join('') + show;
  return { 'app.mjs': asModule, 'app.js': asScript, 'app.ts': asModule };
}

let count = 0;
const installed = (entry, exports, specifier = 'mail') =>
  folderWith(`builds-${++count}`, {
    'package.json': { dependencies: { mail: '1' } },
    ...mailPackage('node_modules/mail', entry, exports),
    ...applications(specifier),
  });

test.each([
  ['the main entry', '.', dual],
  ['a subpath', './mail', { './mail': { node: dual } }, 'mail/mail'],
  ['the file of one build', './esm/mail.mjs', { '.': dual }],
  ['a file under a pattern', 'cjs/mail.cjs', { './*': { import: './esm/*.mjs', require: './cjs/*.cjs' } }, 'mail/mail'],
])('a package that lists %s gives each application its own build', (_, ...details) => {
  const cwd = installed(...details);
  expect([run(cwd, 'node', 'app.mjs'), run(cwd, 'node', 'app.js')]).toEqual(['import\n', 'require\n']);
});

test('the conditions of the process apply', () => {
  const cwd = installed('.', { custom: './custom.cjs', ...dual });
  for (const file of ['app.mjs', 'app.js']) expect(run(cwd, 'node', '--conditions=custom', file)).toBe('custom\n');
});

test('the build is the one that a loader or another runtime gives the application', { tags: 'slow' }, () => {
  const cwd = installed('.', dual);
  expect([run(cwd, tool('tsx'), 'app.ts'), run(cwd, bun, 'app.ts')]).toEqual(['require\n', 'import\n']);
});

test('a CommonJS application gets a package that can only be imported', () => {
  const program = `require('keelson/node').discoverProviders().then(async ([provider]) => console.log(provider === (await import('mail')).Provider))`;
  expect(run(installed('.', { import: dual.import }), 'node', '-e', program)).toBe('true\n');
});

test('a subpath that is not exported is an error that names it', () => {
  const program = `require('keelson/node').discoverProviders().catch((error) => console.log(error.message))`;
  expect(run(installed('./nope', dual), 'node', '-e', program)).toMatch(
    /of mail: \.\/nope#Provider cannot be loaded.*"exports"/s,
  );
});

test('packages are found in the archives of Yarn’s Plug’n’Play', { tags: 'slow' }, () => {
  const cwd = folderWith('plug-and-play', {
    'package.json': {
      dependencies: { keelson: `file:${inject('tarball')}`, mail: 'file:./mail' },
      resolutions: { 'reflect-metadata': 'file:./reflect-metadata' },
    },
    'yarn.lock': '',
    '.yarnrc.yml': `{ enableNetwork: false, enableTelemetry: false, enableImmutableInstalls: false, globalFolder: ./.yarn/global, pnpEnableEsmLoader: true }`,
    ...mailPackage('mail', '.', dual),
    ...applications('mail'),
  });
  cpSync(join(project, 'node_modules/reflect-metadata'), join(cwd, 'reflect-metadata'), { recursive: true });
  const yarn = (...args) => run(cwd, 'node', compatTool('@yarnpkg/cli-dist/bin/yarn.js'), ...args);
  yarn('install');
  expect(['app.mjs', 'app.js'].map((file) => yarn('node', file))).toEqual(['import\n', 'require\n']);
});
