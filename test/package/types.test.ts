import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith, run, tool, tsconfig } from './project.js';

test.each([true, false])('what must compile does, and what must not does not (legacy decorators: %s)', (isLegacy) => {
  const cwd = folderWith(`types-${isLegacy}`, {
    'main.ts': readFileSync('test/package/types/either-standard.ts', 'utf8'),
    'tsconfig.json': tsconfig({ noEmit: true, experimentalDecorators: isLegacy, emitDecoratorMetadata: isLegacy }),
  });
  expect(run(cwd, tool('tsc'))).toBe('');
});

test('the work of type-checking grows no faster than the number of bindings', { tags: 'soak' }, () => {
  const instantiations = (count) => {
    const each = (line) => Array.from({ length: count }, (_, at) => line(at)).join('\n');
    const cwd = folderWith(`types-${count}`, {
      'main.ts': `import { Container, injectable, token } from 'keelson';
        declare module 'keelson' { interface Bindings { ${each((at) => `s${at}: C${at};`)} } }
        const container = new Container();
        ${each(
          (at) => `const T${at} = token<{ n${at}: number }>('T');
          @injectable([T${at}]) class C${at} { n${at} = 1; constructor(_: { n${at}: number }) {} }
          container.bind(T${at}, C${at}).singleton('s${at}', () => container.make(C${at})).make('s${at}').n${at};`,
        )}`,
      'tsconfig.json': tsconfig({ noEmit: true, types: [] }),
    });
    return Number(/Instantiations:\s+(\d+)/.exec(run(cwd, tool('tsc'), '--extendedDiagnostics'))[1]);
  };
  expect(instantiations(500) / instantiations(50)).toBeLessThan(10.5);
});
