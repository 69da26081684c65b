// Writes src/resolution/built-in-names.ts. Name the runtimes to ask, the oldest supported Node first:
//   node plugin/scripts/built-ins.js /path/to/node20 /path/to/node24 node_modules/.bin/bun
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { builtinModules, createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const [, script, ...runtimes] = process.argv;

/** The dotted names of the classes that an object holds, and that its members hold. */
function classesIn(owner, depth = 2) {
  return Object.getOwnPropertyNames(owner).flatMap((name) => {
    if (!/^([A-Z]\w*|promises)$/.test(name) || /^(Object|Function)$/.test(name)) return [];
    const value = owner[name];
    if (typeof value === 'function') return value.prototype ? [name] : [];
    return depth > 1 && value && typeof value === 'object' ? classesIn(value, 1).map((one) => `${name}.${one}`) : [];
  });
}

function ownClasses() {
  const isBun = 'bun' in process.versions;
  const names = isBun ? ['bun', 'bun:ffi', 'bun:sqlite'] : builtinModules.filter((name) => !name.startsWith('_'));
  const modules = names.map((name) => {
    const exports = require(name);
    const isClass = typeof exports === 'function' && /^[A-Z]/.test(exports.name);
    return [name, [...(isClass ? ['default'] : []), ...classesIn(exports)]];
  });
  const globals = classesIn(globalThis).filter((name) => !name.startsWith('Bun.'));
  return { globals, modules };
}

/** The classes that TypeScript declares for browsers. */
function browserClasses() {
  const text = ['dom', 'webworker']
    .map((name) => readFileSync(require.resolve(`typescript/lib/lib.${name}.d.ts`)))
    .join('');
  return [...text.matchAll(/^declare var ([A-Z]\w*): \{\s+prototype: \1\b/gm)].map(([, name]) => name);
}

if (runtimes.length === 0) console.log(JSON.stringify(ownClasses()));
else {
  const env = { ...process.env, NODE_NO_WARNINGS: '1' };
  const answers = runtimes.map((runtime) => JSON.parse(execFileSync(runtime, [script], { env })));
  const sorted = (names) => [...new Set(names)].sort();
  const words = (names) =>
    `words(\`\n${sorted(names)
      .join(' ')
      .replace(/(.{1,116})(?: |$)/g, '  $1\n')}\`)`;
  const [{ globals: everywhere }] = answers;
  const others = [...answers.flatMap(({ globals }) => globals), ...browserClasses()];
  const modules = answers.flatMap((answer) => answer.modules);
  const exported = modules.flatMap(([name, classes]) => classes.map((one) => `${name}#${one}`));
  writeFileSync(
    new URL('../src/resolution/built-in-names.ts', import.meta.url),
    `// Written by plugin/scripts/built-ins.js, so that no result depends on the runtime that runs the build.
const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\\s+/));

/** The global classes of every supported Node. */
export const COMMON_CLASSES = ${words(everywhere)};

/** The global classes that only browsers, Bun or a newer Node have. */
export const PLATFORM_CLASSES = ${words(others.filter((name) => !everywhere.includes(name)))};

/** The modules of Node and Bun. Node's may also be written with \`node:\`. */
export const MODULES = ${words(modules.map(([name]) => name))};

/** Their classes, each as \`module#name\`. */
export const MODULE_CLASSES = ${words(exported)};
`,
  );
}
