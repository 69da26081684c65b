import { readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { attempt, folderWith, run, tool, tsconfig } from './project.js';

const samples = Object.fromEntries(
  readdirSync('test/package/types').map((name) => [name, readFileSync(`test/package/types/${name}`, 'utf8')]),
);

// To write a declaration, the compiler must be able to name the type of whatever a sample exports.
const declaring = { declaration: true, emitDeclarationOnly: true, outDir: 'out' };

test.each([
  ['legacy decorators', { exclude: ['standard-only.ts'], ...tsconfig(declaring) }],
  [
    'standard decorators and exact optional properties',
    tsconfig({
      ...declaring,
      experimentalDecorators: false,
      emitDecoratorMetadata: false,
      exactOptionalPropertyTypes: true,
    }),
  ],
])('what must compile does, and what must not does not, with %s', (name, settings) => {
  const cwd = folderWith(`types-${name.split(' ')[0]}`, {
    ...samples,
    'tsconfig.json': settings,
    'node_modules/.keep': '',
  });
  for (const schemas of ['zod', 'valibot']) {
    symlinkSync(resolve('node_modules', schemas), join(cwd, 'node_modules', schemas));
  }
  expect(run(cwd, tool('tsc'))).toBe('');
});

test('an adapter’s token serves as the type of the parameter that it is injected into', { tags: 'slow' }, () => {
  const cwd = folderWith('token-types', {
    'main.ts': `import { Container, inject, injectable } from 'keelson';
      import { HttpRequest } from 'keelson/fastify';
      @injectable() class Orders { constructor(@inject(HttpRequest) readonly request: HttpRequest) {} }
      const scope = new Container().createScope();
      scope.instance(HttpRequest, { url: '/orders' } as HttpRequest);
      console.log(scope.make(Orders).request.url);`,
    'tsconfig.json': tsconfig({ isolatedModules: true }),
  });
  expect(run(cwd, tool('tsc'))).toBe('');
  expect(run(cwd, 'node', 'main.js').trim()).toBe('/orders');
});

test.each(['mts', 'cts'])(
  'a .%s file that imports only an adapter can declare the types of the core',
  { tags: 'slow' },
  (extension) => {
    const cwd = folderWith(`adapter-alone-${extension}`, {
      [`main.${extension}`]: `import { HttpRequest } from 'keelson/fetch'; export const key = HttpRequest;`,
      'tsconfig.json': tsconfig({ ...declaring, types: [] }),
    });
    run(cwd, tool('tsc'));
    expect(readFileSync(join(cwd, `out/main.d.${extension}`), 'utf8')).toContain('import("keelson").Token<Request>');
  },
);

test.each([true, false])(
  'a list that does not fit names the parameter (legacy decorators: %s)',
  { tags: 'slow' },
  (isLegacy) => {
    const misfits = [
      ['@injectable([Db, Db]) class A { constructor(db: Db, log: Log) {} }', 'does not fit parameter 2'],
      ['@singleton([Log, Db]) class B<T> { constructor(db: Db, log: Log) {} }', 'does not fit parameter 1'],
      ['@singleton([optional(Db)]) class C { constructor(db: Db) {} }', 'does not fit parameter 1'],
      ['@singleton([optional(Db), Db]) class D { constructor(db?: Db, log?: Log) {} }', 'does not fit parameter 2'],
      ['@singleton([Db, Log, Db]) class E { constructor(db: Db, ...logs: Log[]) {} }', 'does not fit parameter 3'],
      ['@singleton([Db]) class F { constructor(db: Db, log: Log) {} }', 'has nothing for parameter 2'],
      ['@singleton([Db, Log]) class G { constructor(db: Db) {} }', 'is too long: there is no parameter 2'],
      ['class H { @injectable([Db, Db]) run(db: Db, log: Log) {} }', 'does not fit parameter 2'],
      ['injecting([Db, Db], (db: Db, log: Log) => {});', 'does not fit parameter 2'],
      ['injecting([Db], (db: Db, log: Log) => {});', 'has nothing for parameter 2'],
    ];
    const cwd = folderWith(`misfits-${isLegacy}`, {
      'main.ts': `${misfits.map(([code]) => code).join('\n')}
      import { injectable, injecting, optional, singleton } from 'keelson';
      import { Db, Log } from './services.js';`,
      'services.ts': 'export class Db { rows = 0 } export class Log { lines = 0 }',
      'tsconfig.json': tsconfig({
        noEmit: true,
        types: [],
        experimentalDecorators: isLegacy,
        emitDecoratorMetadata: isLegacy,
      }),
    });
    const errors = attempt(cwd, tool('tsc')).stdout.split(/^(?=main\.ts)/m);
    expect(errors).toEqual(misfits.map(([, fault]) => expect.stringContaining(`The list ${fault}`)));
  },
);

test('the work of type-checking grows no faster than the number of bindings', { tags: 'slow' }, () => {
  const instantiations = (count) => {
    const each = (line) => Array.from({ length: count }, (_, at) => line(at)).join('\n');
    const cwd = folderWith(`types-${count}`, {
      'main.ts': `import { Container, injectable, token } from 'keelson';
        declare module 'keelson' { interface Bindings { ${each((at) => `s${at}: C${at};`)} } }
        const container = new Container();
        ${each(
          (at) => `const T${at} = token<{ n${at}: number }>('T');
          @injectable([T${at}]) class C${at} { n${at} = 1; constructor(_: { n${at}: number }) {} }
          container.bind(T${at}, C${at}).singleton('s${at}', () => container.make(C${at})).make('s${at}').n${at};
          container.make<C${at}>('untyped').n${at};`,
        )}`,
      'tsconfig.json': tsconfig({ noEmit: true, types: [] }),
    });
    return Number(/Instantiations:\s+(\d+)/.exec(run(cwd, tool('tsc'), '--extendedDiagnostics'))[1]);
  };
  expect(instantiations(500) / instantiations(50)).toBeLessThan(10.5);
});
