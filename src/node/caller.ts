import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import type { Format } from './package-entries.js';

/** The file of the nearest code that led to `callee`. An ES module's is a URL. */
function callerOf(callee: (...args: never[]) => unknown): string | undefined {
  // eslint-disable-next-line @typescript-eslint/unbound-method
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: NodeJS.CallSite[] } = {};
  try {
    Object.assign(Error, { prepareStackTrace: (_: Error, sites: NodeJS.CallSite[]) => sites, stackTraceLimit: 5 });
    Error.captureStackTrace(trace, callee);
    return (
      trace.stack?.map((site) => site.getFileName()).find((file) => file && !file.startsWith('node:')) ?? undefined
    );
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/**
 * Whether the code that is calling `callee` loads packages by `import` or by `require`. Neither the manifest's `type` nor
 * the main module can say: test runners, loaders and `keelson check` all run an application in their own way.
 */
export function formatOfCaller(callee: (...args: never[]) => unknown): Format {
  const file = callerOf(callee) ?? '';
  if (/\.c[jt]s$|^\[(eval|stdin)\]$/.test(file)) return 'require';
  // Bun keeps ES modules in this cache too.
  return isAbsolute(file) && !process.versions.bun && file in createRequire(file).cache ? 'require' : 'import';
}
