// Vite plugins that minify the behaviour tests, a module at a time, once they have been compiled to JavaScript.
//
// A test that passes a parameter by name, or expects a class's name in a message, says so in a comment above it:
//
//     // Minifiers keep: year, Report
//
// Those names are then left alone in that file. All else is still minified, and no test is skipped.
import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { transform } from 'esbuild';
import MagicString from 'magic-string';
import { minify } from 'terser';

function keptIn(file) {
  const comments = readFileSync(file, 'utf8').matchAll(/^ *\/\/ Minifiers keep: (.*)/gm);
  return [...comments].flatMap(([, names]) => names.split(', '));
}

const step = (name, change) => ({
  name,
  enforce: 'post',
  transform: (code, file) => (file.includes('/test/behaviour/') ? change(code, file) : undefined),
});

function terser() {
  return step('terser', (code, file) => {
    const reserved = keptIn(file);
    const keep_classnames = new RegExp(`^(${reserved.join('|')})$`);
    return minify(code, { module: true, sourceMap: true, mangle: { reserved }, keep_classnames });
  });
}

/** esbuild cannot be told to spare a name, so a second step puts each back where the source map shows it. */
function esbuild() {
  const maps = new Map();
  return [
    step('esbuild', async (code, file) => {
      const result = await transform(code, { minify: true, format: 'esm', sourcemap: true, sourcefile: file });
      maps.set(file, new SourceMap(JSON.parse(result.map)));
      return result;
    }),
    step('kept names', (code, file) => {
      const [kept, restored] = [keptIn(file), new MagicString(code)];
      let [line, start] = [0, 0];
      for (const { 0: word, index } of code.matchAll(/[\w$]+|\n/g)) {
        if (word === '\n') [line, start] = [line + 1, index + 1];
        const { name, generatedColumn } = maps.get(file).findEntry(line, index - start);
        if (generatedColumn === index - start && kept.includes(name)) restored.update(index, index + word.length, name);
      }
      return { code: restored.toString(), map: restored.generateMap({ hires: 'boundary' }) };
    }),
  ];
}

export const minifiers = { esbuild, terser };
