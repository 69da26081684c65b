// The program that one library starts. It prints the time of each stage, and then checks what it built.
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { classesOf, libraries } from './libraries.js';
import { writeModule } from './modules.js';
import { startUps } from './workloads.js';

/** What a program times, in the order that it prints them. */
export const STAGES = { import: 'Import', start: 'Import, bind and make', again: 'A second container' };

/** The classes as TypeScript, put through the real plugin. */
async function wiredClassesOf(workload) {
  const { default: keelson } = await import('../plugin/dist/esbuild.js');
  const file = fileURLToPath(writeModule('wired classes', classesOf(workload, { isTyped: true }), 'ts'));
  const plugins = [keelson({ classes: file })];
  const { outputFiles } = await build({ entryPoints: [file], plugins, write: false, tsconfigRaw: {} });
  assert.equal(outputFiles[0].text.split('keelson.wiring').length - 1, workload.services.length);
  return outputFiles[0].text;
}

/** Writes the program, and gives its path. */
export async function writeProgram(name, id) {
  const [library, workload] = [libraries[name], startUps[id]];
  const load = workload.isRequired ? 'require' : 'await import';
  const imports = Object.entries(library.imports).map(([from, names]) => `const { ${names} } = ${load}('${from}');`);
  // The classes are defined before the clock starts. The parentheses have the rest compiled before it too.
  const source = `${workload.cold === 'plugin' ? await wiredClassesOf(workload) : classesOf(workload)}
    (async function () {
      const request = undefined;
      let hooks = 0;
      const hook = () => { hooks++; };
      const began = process.hrtime.bigint();
      ${imports.join('\n')}
      const imported = process.hrtime.bigint();
      ${library.declare?.(workload) ?? ''}
      const start = (function () {
        ${library.wire(workload)}
        return [${workload.roots.map(library.key)}].map((key) => ${library.get('root', 'key', workload)});
      });
      const first = start();
      const started = process.hrtime.bigint();
      const second = start();
      const ended = process.hrtime.bigint();
      console.log(JSON.stringify([imported - began, started - began, ended - started].map(Number)));

      const { checkStartUp } = await import('../check.js');
      checkStartUp('${id}', [first, second], hooks);
    })();`;
  return fileURLToPath(writeModule(`${name} start ${id}`, source, workload.isRequired ? 'cjs' : 'js'));
}
