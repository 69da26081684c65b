import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import babel from '@babel/core';
import esbuild from 'esbuild';
import { NODE_20, createProject, exec, here, tool, write } from './workspace.js';

/** Metro takes the one for `import`, or the one for `require`. */
const BUILDS = { ES: 'index.js', CommonJS: 'index.cjs' };

/** The last Hermes that its makers ship as a program. It has no class syntax, so it takes the default profile alone. */
const HERMES = tool(`hermes-engine-cli/${process.platform === 'darwin' ? 'osx-bin' : 'linux64-bin'}/hermes`);

/** What React Native adds to the bare engine, and the built-ins that Hermes has gained since that version. */
const FOR_HERMES = `
  import 'core-js/modules/es.array.at.js';
  import 'core-js/modules/es.string.at-alternative.js';
  import 'core-js/modules/es.aggregate-error.js';
  import 'core-js/modules/es.promise.all-settled.js';
  import 'core-js/modules/es.array.to-reversed.js';
  globalThis.console = { log: print };
  // The bare engine's throws if it is given no timer. React Native's, like the web's, does nothing.
  const clear = clearTimeout;
  globalThis.clearTimeout = (timer) => timer === undefined || clear(timer);`;

/** React Native puts all code through its preset, that of packages too, so Keelson's own classes are lowered. */
async function outcomesOf({ build, profile, runtime, prelude = '' }) {
  const project = createProject(`React Native ${build} ${profile}`, { files: { 'src/prelude.js': prelude } });
  const { outputFiles } = await esbuild.build({
    stdin: {
      contents: "import './prelude.js'; import './static.js'; import './native.js';",
      resolveDir: `${project}/src`,
    },
    alias: { keelson: here('.tmp/node_modules/keelson/dist', BUILDS[build]) },
    bundle: true,
    write: false,
  });
  const options = { unstable_transformProfile: profile, dev: false, enableBabelRuntime: false, compact: false };
  const presets = [['@react-native/babel-preset', options]];
  const { code } = babel.transformSync(outputFiles[0].text, {
    filename: 'app.js',
    presets,
    cwd: here(),
    configFile: false,
  });
  write(project, { 'app.cjs': code });
  const printed = await exec(project, [...runtime, 'app.cjs']);
  return [...printed.matchAll(/^outcomes (.*)/gm)].map(([, json]) => JSON.parse(json));
}

/** Hermes keeps no source text, so a default or a rest parameter cannot be seen. Keelson must then refuse, not guess. */
const REFUSED_ON_HERMES = {
  'default and rest': 'NOT_BOUND',
  // This version counts a lone rest parameter in `length`, and Babel gives one to a subclass that has a field.
  'inherited list': 'NO_METADATA',
};

async function assertOutcomes(setting, refusals = {}) {
  const programs = await outcomesOf(setting);
  assert.equal(programs.length, 2, 'Both programs run to their end.');
  const failures = programs.flatMap(Object.entries).filter(([, outcome]) => outcome !== 'ok');
  const codes = Object.fromEntries(failures.map(([name, outcome]) => [name, outcome.split(':')[0]]));
  assert.deepEqual(codes, refusals, failures.join('\n'));
}

for (const build of Object.keys(BUILDS)) {
  describe(`the ${build} build under React Native's Babel preset`, () => {
    for (const profile of ['default', 'hermes-stable']) {
      test(`runs with the ${profile} profile`, () => assertOutcomes({ build, profile, runtime: [NODE_20] }));
    }
    test('runs on Hermes', () =>
      assertOutcomes({ build, profile: 'default', runtime: [HERMES, '-w'], prelude: FOR_HERMES }, REFUSED_ON_HERMES));
  });
}
