import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { blocksOf } from './markdown.js';
import { attempt, folderWith, run, tsconfig } from './project.js';

const blocksIn = (wanted) =>
  blocksOf('docs/reference/functions.md')
    .filter(({ language }) => language === wanted)
    .map(({ code }) => code);

const source = blocksIn('ts').join('\n');
const [compile, check] = blocksIn('sh')[0].trim().split('\n');

const cwd = folderWith('functions', {
  'app.ts': `${source}\nexport { AuditLog, Log };`,
  'tsconfig.json': tsconfig({ experimentalDecorators: false, emitDecoratorMetadata: false }),
  'client.js': `import { once } from 'node:events';
    import container, { AuditLog, Log, server } from './app.js';
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const answers = [];
    async function ask(path, init) {
      const response = await fetch('http://127.0.0.1:' + server.address().port + path, { redirect: 'manual', ...init });
      answers.push([response.status, response.headers.get('location') ?? (await response.text())]);
    }
    const posts = [['ada', 'https://a.test'], ['bo', 'https://b.test'], ['cy', 'https://a.test'], ['di', 'ftp://c.test']];
    for (const [from, body] of posts) await ask('/', { method: 'POST', headers: { from }, body });
    for (const path of ['/1', '/2']) await ask(path);
    server.close().closeAllConnections();
    console.log(JSON.stringify({ answers, audit: container.make(AuditLog).lines, log: container.make(Log).lines }));`,
});

beforeAll(() => void run(cwd, 'sh', '-c', compile));

test('the service has no class and no decorator', () => {
  const isFound = (node) => ts.isClassLike(node) || ts.isDecorator(node) || ts.forEachChild(node, isFound);
  expect(isFound(ts.createSourceFile('app.ts', source, ts.ScriptTarget.Latest))).toBeFalsy();
});

test('it passes keelson check --strict', () => {
  expect(check).toContain('--strict');
  expect(run(cwd, 'sh', '-c', check)).toBe('0 problems, 0 warnings.\n');
});

test.each([
  ['a binding that is missing', /^container\.singleton\(Store.*/m, '', /NOT_BOUND.*Store/],
  ["a singleton that keeps a request's value", 'scoped(Links', 'singleton(Links', /CAPTIVE.*User/s],
  ['a function with no list', 'injecting([], makeLog)', 'makeLog', /UNCHECKED/],
  ['a handler that needs what nobody bound', '[Links, HttpRequest', "[token('Other'), HttpRequest", /NOT_BOUND.*Other/],
])('the check fails on %s', (name, from, to, message) => {
  const { outputText } = ts.transpileModule(source.replace(from, to), {
    compilerOptions: { target: ts.ScriptTarget.ES2022 },
  });
  const { status, stdout } = attempt(
    folderWith(`functions-${name.replace(/\W/g, '-')}`, { 'app.js': outputText }),
    'sh',
    '-c',
    check,
  );
  expect(stdout).toMatch(message);
  expect(status).toBe(1);
});

test('it serves each user, and its rule reaches one function alone', () => {
  expect(JSON.parse(run(cwd, 'node', 'client.js'))).toEqual({
    answers: [
      [201, '0'],
      [201, '1'],
      [400, ''],
      [400, ''],
      [302, 'https://b.test'],
      [404, ''],
    ],
    audit: ['ada added https://a.test', 'bo added https://b.test'],
    log: [],
  });
});
