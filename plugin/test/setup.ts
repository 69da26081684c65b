// Packs the plugin once, and unpacks it where the tests' projects find it as a user's would.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';

export default function setup({ provide }) {
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'unplugin-keelson-')));
  const installed = (...path) => join(home, 'node_modules', ...path);
  const { name, version, dependencies } = JSON.parse(readFileSync('plugin/package.json', 'utf8'));
  const tarball = join(home, `${name}-${version}.tgz`);
  execFileSync('npm', ['pack', '--silent', '--pack-destination', home], { cwd: 'plugin' });
  mkdirSync(installed(name), { recursive: true });
  execFileSync('tar', ['-xzf', tarball, '--strip-components=1'], { cwd: installed(name) });
  for (const other of [...Object.keys(dependencies), 'tsx']) {
    symlinkSync(resolve('node_modules', other), installed(other));
  }

  // Keelson's own build is slow, and is tested elsewhere.
  buildSync({ entryPoints: ['src/index.ts'], bundle: true, platform: 'node', outfile: installed('keelson/index.js') });
  writeFileSync(installed('keelson/package.json'), '{ "name": "keelson" }');
  writeFileSync(installed('keelson/index.d.ts'), `export * from ${JSON.stringify(resolve('src/index.js'))};`);
  provide('pluginHome', home);
  provide('pluginTarball', tarball);
  return () => rmSync(home, { recursive: true, force: true });
}
