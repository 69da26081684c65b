import fs from 'node:fs';
import Module, { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { wire } from './source.js';
import { watch } from './watch.js';

const require = createRequire(import.meta.url);

/** A compiler that came first would hand over source with no types left in it. Node itself never claims `.tsx`. */
export function assertNoCompilerYet(): void {
  if (!require.extensions['.tsx']) return;
  throw new Error(
    'unplugin-keelson/register was loaded after tsx or another compiler, which strips the types that it reads.\n' +
      '  Run node --import unplugin-keelson/register app.ts, with no other loader. It brings tsx in by itself.',
  );
}

/**
 * Which kind of hook tsx uses depends on its version and on Node's, and only hooks of one kind keep their order. So
 * `beforeThread` is called if tsx is about to register the kind that runs on another thread.
 */
export async function registerTsx(entry: string, beforeThread: () => void): Promise<void> {
  const { register } = Module;
  const restore = (): unknown => Object.assign(Module, { register });
  Object.assign(Module, {
    register(...args: Parameters<typeof register>) {
      restore();
      beforeThread();
      Module.register(...args);
    },
  });
  await import(pathToFileURL(entry).href).finally(restore);
  for (const extension of ['.ts', '.tsx', '.cts', '.mts']) wrapRequire(extension);
}

/** For CommonJS, tsx reads the file itself and calls no hook. Its one read is answered with the wired text. */
function wrapRequire(extension: string): void {
  const compile = require.extensions[extension];
  if (!compile) return;
  require.extensions[extension] = (module, file): unknown => {
    const { readFileSync } = fs;
    const restore = (): unknown => Object.assign(fs, { readFileSync });
    Object.assign(fs, {
      readFileSync(...args: Parameters<typeof readFileSync>) {
        const content = readFileSync(...args);
        if (args[0] !== file || typeof content !== 'string') return content;
        restore();
        return wire(file, content, watch);
      },
    });
    try {
      return compile(module, file);
    } finally {
      restore();
    }
  };
}
