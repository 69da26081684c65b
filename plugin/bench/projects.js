import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const below = (at, size) => [at * 2 + 1, at * 2 + 2].filter((other) => other < size);
const around = (at, size) =>
  [(at + 1) % size, (at * 7 + 3) % size].filter((other, place, all) => other !== at && all.indexOf(other) === place);
const direct = (other) => `import type { Service${other} } from './service${other}.js';`;

/** How a project's files import each other: which services each needs, and by what statement. */
export const SHAPES = {
  plain: { needs: below, statement: direct },
  barrel: { needs: below, statement: (other) => `import type { Service${other} } from './main.js';` },
  cycle: { needs: around, statement: direct },
  // Here the check on cycles has work to do, since every file reads from the cycle as it loads.
  'barrel of subclasses': {
    needs: below,
    statement: (other) => `import { Service${other} } from './main.js';`,
    parent: "import { Base } from './main.js';",
  },
};

const method = (at) => `
  async find${at}(id: string, options: { limit?: number } = {}): Promise<string[]> {
    const rows = [id, String(options.limit ?? ${at})].filter((row) => row !== '');
    if (rows.length === 0) throw new Error(\`Nothing for \${id}\`);
    return rows.map((row) => row.toUpperCase());
  }
`;

/** A service of about 50 lines, which needs up to two classes and an interface from other files. */
function service(at, needs, { statement, parent }, isDecorated) {
  const parameters = [...needs.map((other) => `private s${other}: Service${other}`), 'private log?: Log'];
  return `${isDecorated ? "import { injectable } from 'keelson';" : ''}
import type { Log } from './log.js';
${[...needs.map(statement), parent ?? ''].join('\n')}
${isDecorated ? '@injectable()' : ''}
export class Service${at} ${parent ? 'extends Base ' : ''}{
  constructor(${parameters.join(', ')}) {${parent ? ' super(); ' : ''}}
${[0, 1, 2, 3, 4, 5, 6].map(method).join('')}}
`;
}

/** `main.ts` is a barrel of all the services. */
export function writeProject(folder, size, shape, isDecorated = () => true) {
  const all = Array.from({ length: size }, (_, at) => at);
  const files = {
    'package.json': '{}',
    'base.ts': 'export class Base {}',
    'log.ts': "import { token } from 'keelson';\nexport interface Log {}\nexport const Log = token<Log>('Log');",
    'main.ts': ['base', ...all.map((at) => `service${at}`)].map((name) => `export * from './${name}.js';`).join('\n'),
  };
  for (const at of all) files[`service${at}.ts`] = service(at, shape.needs(at, size), shape, isDecorated(at));
  mkdirSync(folder);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

export const median = (runs) => runs.map(({ ms }) => ms).sort((one, other) => one - other)[runs.length >> 1];
