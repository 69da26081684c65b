// The plugin runs no type checker. Here TypeScript's own says whether each key is the one that the parameter's type names.
import { join } from 'node:path';
import fc from 'fast-check';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { BARRELS, DECLARATIONS, HOMES, IMPORTS, application } from './layouts.js';
import { projectWith, transformer, wire, write } from './project.js';

const nameIn = (table) => fc.constantFrom(...Object.keys(table));
const route = fc.record({
  declaration: nameIn(DECLARATIONS),
  barrels: fc.array(nameIn(BARRELS), { maxLength: 2 }),
  form: nameIn(IMPORTS),
});

/** Some routes from each home. */
function routesFrom(seed) {
  const homes = Object.keys(HOMES);
  const routes = fc.sample(route, { seed, numRuns: homes.length * 6, unbiased: true });
  return routes.map((one, at) => ({ ...one, home: homes[at % homes.length], id: `p${at}` }));
}

/** A workspace whose application has a class for each route. Gives the application's folder. */
function workspaceOf(routes, compilerOptions) {
  const files = {};
  const references = [];
  for (const { id, declaration, home, barrels, form } of routes) {
    const place = HOMES[home](id, DECLARATIONS[declaration]);
    Object.assign(files, place.files);
    if (place.reference) references.push(place.reference);

    let [from, name, member] = [place.from, 'Thing', DECLARATIONS[declaration].member ?? ''];
    for (const [at, barrel] of barrels.entries()) {
      // `export *` leaves out the default.
      const [text, exported, inner = ''] = BARRELS[name === 'default' ? 'named' : barrel](name, from);
      files[`src/${id}-barrel${at}.ts`] = text;
      [from, name, member] = [`./${id}-barrel${at}.js`, exported, inner + member];
    }
    const [statement, type] = IMPORTS[form]('Wanted', name, from);
    files[`src/${id}-user.ts`] = `import { injectable } from 'keelson';\n${statement}
      @injectable() export class User { constructor(thing: ${type}${member}) {} }`;
  }
  const all = Object.entries({ ...files, ...application(compilerOptions, references) });
  return join(projectWith(Object.fromEntries(all.map(([path, content]) => [join('app', path), content]))), 'app');
}

/** As an editor does, it reads the source of a project that is referred to. */
function programIn(app) {
  const config = ts.getParsedCommandLineOfConfigFile(join(app, 'tsconfig.json'), {}, ts.sys);
  const host = { ...ts.createCompilerHost(config.options, true), useSourceOfProjectReferenceRedirect: () => true };
  return ts.createProgram({ ...config, rootNames: config.fileNames, host });
}

const find = (node, test) => (test(node) ? node : ts.forEachChild(node, (child) => find(child, test)));

/** For each route, where the checker finds the key that its type calls for, and the key that was written. */
function verdicts(app, routes, keyIn) {
  const program = programIn(app);
  const checker = program.getTypeChecker();
  function placeOfKey(name) {
    const symbol = checker.getSymbolAtLocation(name);
    if (!symbol) return `${name.getText()} means nothing`;
    const { valueDeclaration: node } = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    const isKey = node && (ts.isClassDeclaration(node) || ts.isVariableDeclaration(node));
    return isKey ? `${node.getSourceFile().fileName}:${node.pos}` : 'none';
  }
  return routes.map((one) => {
    const file = program.getSourceFile(join(app, `src/${one.id}-user.ts`));
    const { type } = find(file, ts.isConstructorDeclaration).parameters[0];
    const key = keyIn(file);
    return {
      ...one,
      errors: program.getSemanticDiagnostics(file).map(({ messageText }) => messageText),
      expected: placeOfKey(type.typeName ?? type.qualifier),
      written: key ? placeOfKey(key) : 'none',
    };
  });
}

function expectAgreement(all) {
  const wrong = all.filter(({ errors, expected, written }) => errors.length > 0 || expected !== written);
  expect(wrong).toEqual([]);
  expect(all.filter(({ expected }) => expected !== 'none').length).toBeGreaterThan(all.length / 2);
}

describe.each([
  ['nodenext', 1, { module: 'nodenext' }],
  ['bundler', 2, { module: 'esnext', moduleResolution: 'bundler' }],
])("each key is the one that TypeScript's checker finds, with %s resolution", (_, seed, compilerOptions) => {
  const routes = routesFrom(seed + Number(process.env.KEELSON_SEED ?? 0));

  test('in the lists of keelson-wire', () => {
    const app = workspaceOf(routes, compilerOptions);
    const { status, stderr } = wire(app);
    expect(status, stderr).toBe(0);
    expectAgreement(
      verdicts(app, routes, (file) => {
        const [entry] = find(file, ts.isArrayLiteralExpression).elements;
        return !ts.isCallExpression(entry) && (entry.body ?? entry);
      }),
    );
    expect(wire(app, '--check').stdout).toBe('');
  });

  test('in the records of the plugin', async () => {
    const app = workspaceOf(routes, compilerOptions);
    const transform = transformer();
    const files = routes.map(({ id }) => `src/${id}-user.ts`);
    const wired = await Promise.all(files.map(async (file) => [file, await transform(join(app, file))]));
    write(app, Object.fromEntries(wired));
    expectAgreement(verdicts(app, routes, (file) => find(file, ts.isArrowFunction)?.body));
  });
});
