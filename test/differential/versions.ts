/** The two versions of Keelson that are compared, each bundled from its source in the same way. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';
import { buildSync } from 'esbuild';

/** The commit of the last release. After a release, move it on and empty the list in `corrections.ts`. */
export const RELEASE = '4a29aa9';

const repository = fileURLToPath(new URL('../..', import.meta.url));
const require = createRequire(import.meta.url);
/** The globals that have a name. What copies of Keelson share is kept under symbols. */
const globals = Object.fromEntries(Object.entries(Object.getOwnPropertyDescriptors(globalThis)));

export const workingTree = () => bundle(repository);

export function release(commit = RELEASE) {
  const archive = spawnSync('git', ['archive', commit, 'src', 'tsconfig.json'], { cwd: repository, maxBuffer: 1e8 });
  if (archive.status !== 0) {
    throw new Error(
      `The differential test builds the release ${commit} from git history, and could not read it. ` +
        `Run it in a full clone, or run "git fetch --unshallow".\n${archive.error ?? archive.stderr}`,
    );
  }
  const folder = mkdtempSync(join(tmpdir(), 'keelson-release-'));
  try {
    execFileSync('tar', ['-x'], { cwd: folder, input: archive.stdout });
    return bundle(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * Gives a function that loads a new copy. Copies of Keelson share state through `globalThis`, so each gets its own, and
 * nothing passes from one version or program to the next.
 */
function bundle(folder) {
  const contents = `export * from './src/index.js'; export { runInScope } from './src/node/ambient.js';`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: folder },
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    write: false,
  });
  const evaluate = compileFunction(outputFiles[0].text, ['module', 'require', 'globalThis', 'console']);

  return (console) => {
    // Before Node 24, each storage that is left on slows every later promise.
    const storages = [];
    class Storage extends AsyncLocalStorage {
      constructor() {
        super();
        storages.push(this);
      }
    }
    const load = (id) => (id === 'node:async_hooks' ? { AsyncLocalStorage: Storage } : require(id));
    const ownProcess = Object.create(process, { getBuiltinModule: { value: load } });
    const module = {};
    evaluate(module, load, Object.create(null, { ...globals, process: { value: ownProcess } }), console);
    return { keelson: module.exports, unload: () => storages.forEach((storage) => storage.disable()) };
  };
}
